package files

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Draft is a hidden folder inside the target, where outputs wait until all are written.
type Draft struct {
	// Dir is where to write.
	Dir    string
	target string
	owner  *owner
	made   bool // whether the target was made for this draft
}

// NewDraft makes the target if need be, and a draft in it. Discard it when done.
func NewDraft(target string) (*Draft, error) {
	d := &Draft{target: target, made: !exists(target)}
	err := d.create()
	if errors.Is(err, fs.ErrNotExist) {
		err = d.create() // another draft had made the target, and took it along
	}
	if err != nil {
		d.Discard()
		return nil, fault.Input("cannot write to %s: %w; name another folder with --out", target, err)
	}
	return d, nil
}

func (d *Draft) create() (err error) {
	if err := os.MkdirAll(d.target, 0o755); err != nil {
		return err
	}
	if d.owner, err = newOwner(d.target); err != nil {
		return err
	}
	d.Dir = filepath.Join(d.workspace(), newTree)
	return errors.Join(os.MkdirAll(d.Dir, 0o755), os.Mkdir(filepath.Join(d.workspace(), oldTree), 0o755))
}

// workspace is what becomes the folder of the draft's move.
func (d *Draft) workspace() string {
	return filepath.Join(draftFolder(d.target, d.owner.id), d.owner.id)
}

// Discard removes what is left of the draft.
func (d *Draft) Discard() {
	if d.owner != nil {
		_ = os.RemoveAll(draftFolder(d.target, d.owner.id)) // what stays is hidden, and the next Commit clears it
		d.owner.end(d.target)
	}
	if d.made {
		_ = os.Remove(d.target) // fails unless it is empty
	}
}

// Names lists what the draft holds, as sorted paths with slashes.
func (d *Draft) Names() ([]string, error) { return list(d.Dir) }

// Claims is Names with the digests.
func (d *Draft) Claims() ([]Claim, error) {
	names, err := d.Names()
	if err != nil {
		return nil, err
	}
	claims := make([]Claim, len(names))
	for i, name := range names {
		claims[i].Name = name
		if claims[i].SHA256, err = Digest(filepath.Join(d.Dir, name)); err != nil {
			return nil, err
		}
	}
	return claims, nil
}

// list returns the files below a folder, as paths with slashes.
func list(dir string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	return names, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
