package files

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// A move is under way while the target holds
//
//	.tailfield-move/ID/plan.json   the files that are to come, in order
//	.tailfield-move/ID/new/        those of them that have not come yet
//	.tailfield-move/ID/old/        earlier files, to be deleted
//	.tailfield-move/ID/kept/       earlier files, to be set aside
//
// Only one draft can be renamed to .tailfield-move, so writers take turns. All the
// earlier files go before any new one comes, so the target never shows both. The
// move counts once its last file has come; until then it is undone after a failure.
type move struct {
	target, id string
	arrivals   []Claim
}

const (
	moveFolder = ".tailfield-move"
	keptPrefix = ".tailfield-kept-"
	planFile   = "plan.json"
	newTree    = "new"
	oldTree    = "old"
	keptTree   = "kept"
)

// Rename takes every step of a move. Tests replace it, to fail or to stop at one.
var Rename = os.Rename

func (m *move) folder() string { return filepath.Join(m.target, moveFolder, m.id) }

func (m *move) keptFolder() string { return filepath.Join(m.target, keptPrefix+m.id) }

func (m *move) in(tree, name string) string { return filepath.Join(m.folder(), tree, name) }

func (m *move) place(name string) string { return filepath.Join(m.target, name) }

func (m *move) readPlan() error {
	text, err := os.ReadFile(filepath.Join(m.folder(), planFile))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &m.arrivals); err != nil {
		return err
	}
	if len(digestsByName(m.arrivals)) != len(m.arrivals) {
		return errors.New("the plan names a file twice, or one outside its folder")
	}
	return nil
}

func (m *move) last() string { return m.arrivals[len(m.arrivals)-1].Name }

func (m *move) complete() bool { return len(m.arrivals) == 0 || m.arrived(m.last()) }

func (m *move) arrived(name string) bool {
	_, err := os.Lstat(m.in(newTree, name))
	return errors.Is(err, fs.ErrNotExist)
}

// advance takes all the steps, and returns the files that it has set aside.
func (m *move) advance(earlier Earlier) (kept []string, err error) {
	claims, err := earlier()
	if err != nil {
		return nil, err
	}
	claimed := digestsByName(claims)
	var coming []string
	for _, c := range m.arrivals {
		coming = append(coming, c.Name)
	}
	if err := checkClashes(m.target, coming, claimed); err != nil {
		return nil, err
	}
	// Reading the files takes longest, so it is done while the target is still whole.
	fates := map[string]string{}
	for name, digests := range claimed {
		if tree := fateOf(m.place(name), digests, slices.Contains(coming, name)); tree != "" {
			fates[name] = tree
		}
	}
	for _, name := range m.inOrderOfLeaving(fates) {
		if err := m.takeOut(name, fates[name]); err != nil {
			return nil, err
		}
		if fates[name] == keptTree {
			kept = append(kept, name)
		}
	}
	for _, name := range coming {
		if err := m.putIn(name, newTree); err != nil {
			return nil, err
		}
	}
	return kept, nil
}

// inOrderOfLeaving sorts the names, but for the one that marks a whole set, which leaves first.
func (m *move) inOrderOfLeaving(trees map[string]string) []string {
	names := slices.Sorted(maps.Keys(trees))
	if i := slices.Index(names, m.last()); i >= 0 {
		return slices.Concat(names[i:i+1], names[:i], names[i+1:])
	}
	return names
}

// takeOut moves a file from the target to a tree.
func (m *move) takeOut(name, tree string) error {
	// Unlike os.MkdirAll, this cannot bring back the folder of a move that was taken over.
	root, err := os.OpenRoot(m.folder())
	if err != nil {
		return err
	}
	if err := errors.Join(root.MkdirAll(path.Join(tree, path.Dir(name)), 0o755), root.Close()); err != nil {
		return err
	}
	return Rename(m.place(name), m.in(tree, name))
}

// putIn moves a file from a tree to the target, and never over another.
func (m *move) putIn(name, tree string) error {
	if exists(m.place(name)) {
		return &fs.PathError{Op: "write", Path: m.place(name), Err: fs.ErrExist}
	}
	if err := os.MkdirAll(filepath.Dir(m.place(name)), 0o755); err != nil {
		return err
	}
	return Rename(m.in(tree, name), m.place(name))
}

// departed returns the tree of each earlier file that has left the target.
func (m *move) departed() (map[string]string, error) {
	trees := map[string]string{}
	for _, tree := range []string{oldTree, keptTree} {
		names, err := list(m.in(tree, ""))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, name := range names {
			trees[name] = tree
		}
	}
	return trees, nil
}

// settle undoes the move unless it is complete, and ends it. After a kill it can be called again.
func (m *move) settle() error {
	departed, err := m.departed()
	if err != nil {
		return err
	}
	if !m.complete() {
		if err := m.undo(departed); err != nil {
			return err
		}
	}
	for name := range departed {
		m.prune(name)
	}
	if kept, _ := list(m.in(keptTree, "")); len(kept) > 0 {
		if err := Rename(m.in(keptTree, ""), m.keptFolder()); err != nil {
			return err
		}
	}
	trash := draftFolder(m.target, m.id) + ".done"
	if err := Rename(m.folder(), trash); err != nil {
		return err
	}
	_ = removeMoveFolder(m.target) // fails if the next move has begun
	return os.RemoveAll(trash)
}

// undo takes the steps backwards. A file that the user has put in a place since stays there.
func (m *move) undo(departed map[string]string) error {
	for _, c := range slices.Backward(m.arrivals) {
		if m.arrived(c.Name) && proves(m.place(c.Name), c.SHA256) {
			if err := m.takeOut(c.Name, newTree); err != nil {
				return err
			}
		}
		m.prune(c.Name)
	}
	for _, name := range slices.Backward(m.inOrderOfLeaving(departed)) {
		if err := m.putIn(name, departed[name]); err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return nil
}

// prune removes the folders of a name, as far as they are empty.
func (m *move) prune(name string) {
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		if info, err := os.Lstat(m.place(dir)); err == nil && info.IsDir() {
			_ = os.Remove(m.place(dir)) // fails unless it is empty
		}
	}
}

// moverOf returns the owner of the move that is under way in a folder, or nothing.
func moverOf(target string) (id string) {
	entries, _ := os.ReadDir(filepath.Join(target, moveFolder)) // mostly there is none
	for _, entry := range entries {
		if entry.IsDir() {
			return entry.Name()
		}
	}
	return ""
}

// removeMoveFolder fails if a move is under way. It clears what a file manager has left there.
func removeMoveFolder(target string) error {
	dir := filepath.Join(target, moveFolder)
	entries, _ := os.ReadDir(dir) // Remove reports what is wrong
	for _, entry := range entries {
		if !entry.IsDir() {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	return os.Remove(dir)
}
