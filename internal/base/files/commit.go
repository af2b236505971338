package files

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
)

// patience is how long a move may take before another writer undoes it. Moves take milliseconds.
var patience = 30 * time.Second

// Commit puts the draft's files in the place of the earlier ones, all or none. The
// file named last is the first to go and the last to come, so it marks a whole set.
//
// An earlier file is deleted only if its claim is proved. One that must go without
// proof is set aside, and a warning says where. Commit refuses to replace any other.
func (d *Draft) Commit(ctx context.Context, last string, earlier Earlier) (warnings []string, err error) {
	arrivals, err := d.Claims()
	if err != nil {
		return nil, err
	}
	end := slices.IndexFunc(arrivals, func(c Claim) bool { return c.Name == last })
	if end < 0 || !exists(filepath.Join(d.workspace(), oldTree)) {
		return nil, fmt.Errorf("the draft in %s was removed while it was written; run the command again", d.target)
	}
	arrivals = slices.Concat(arrivals[:end], arrivals[end+1:], arrivals[end:end+1])
	m, err := d.begin(ctx, arrivals)
	if err != nil {
		return nil, err
	}
	kept, err := m.advance(earlier)
	_ = m.settle() // what it leaves, readers look through and the next writer settles
	if fault.IsInput(err) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s keeps what it had, as the new files could not be moved in: %w", d.target, err)
	}
	sweep(d.target)
	if len(kept) > 0 {
		warnings = append(warnings, fmt.Sprintf("what may have been edited since Tailfield wrote it was not deleted, but moved to %s: %s",
			m.keptFolder(), words.List(kept, 5)))
	}
	return warnings, nil
}

// Check says before long work whether files of these names could be committed, and leaves nothing behind.
func Check(ctx context.Context, target string, names []string, earlier Earlier) error {
	d, err := NewDraft(target)
	if err != nil {
		return err
	}
	defer d.Discard()
	m, err := d.begin(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = m.settle() }() // an empty move that stays does no harm
	claims, err := earlier()
	if err != nil {
		return err
	}
	return cmp.Or(checkClashes(target, names, digestsByName(claims)), checkFolders(target, names))
}

// checkFolders makes sure that the folders of some names take new files, as far as they exist.
func checkFolders(target string, names []string) error {
	tried := map[string]bool{".": true}
	for _, name := range names {
		dir := path.Dir(name)
		if tried[dir] || !exists(filepath.Join(target, dir)) {
			continue
		}
		tried[dir] = true
		probe, err := NewDraft(filepath.Join(target, dir))
		if err != nil {
			return err
		}
		probe.Discard()
	}
	return nil
}

// Mend settles the move of a process that was killed, if there is one and the folder can be written.
func Mend(target string) {
	id := moverOf(target)
	if id == "" || !ended(target, id) {
		return
	}
	d, err := NewDraft(target)
	if err != nil {
		return // Locate finds the files all the same
	}
	defer d.Discard()
	_ = d.takeOver(id) // likewise
	sweep(target)
}

// begin makes the draft the target's one move, and waits for its turn if need be.
func (d *Draft) begin(ctx context.Context, arrivals []Claim) (*move, error) {
	plan, err := json.Marshal(arrivals)
	if err != nil {
		return nil, err
	}
	if err := WriteBytes(filepath.Join(d.workspace(), planFile), plan); err != nil {
		return nil, err
	}
	var other string
	since := time.Now()
	for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		err := Rename(draftFolder(d.target, d.owner.id), filepath.Join(d.target, moveFolder))
		if err == nil {
			return &move{d.target, d.owner.id, arrivals}, nil
		}
		if !errors.Is(err, os.ErrExist) && !exists(filepath.Join(d.target, moveFolder)) {
			return nil, err
		}
		if id := moverOf(d.target); id != other {
			other, since = id, time.Now()
		}
		if err := d.clearWay(other, time.Since(since) > patience); err != nil {
			return nil, fmt.Errorf("cannot undo an unfinished move in %s: %w", d.target, err)
		}
	}
	return nil, ctx.Err()
}

// clearWay ends another owner's move, if that owner is gone or overdue.
func (d *Draft) clearWay(other string, overdue bool) error {
	if other == "" {
		if err := removeMoveFolder(d.target); overdue {
			return err
		}
		return nil
	}
	if overdue || ended(d.target, other) {
		return d.takeOver(other)
	}
	return nil
}

// takeOver settles another owner's move. It first renames the move's folder, which
// makes every further step of that owner fail, should it be alive after all.
func (d *Draft) takeOver(other string) error {
	theirs, ours := move{target: d.target, id: other}, move{target: d.target, id: d.owner.id}
	err := Rename(theirs.folder(), ours.folder())
	if errors.Is(err, os.ErrNotExist) {
		return nil // it has ended meanwhile
	} else if err != nil {
		return err
	}
	if ours.readPlan() != nil {
		return Rename(ours.folder(), ours.keptFolder()) // with no plan, nothing says what may be deleted
	}
	return ours.settle()
}
