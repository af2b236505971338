package files

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const (
	draftPrefix = ".tailfield-draft-"
	lockSuffix  = ".lock"
	// forgotten is the age at which a draft counts as abandoned, if no lock can tell.
	forgotten = 7 * 24 * time.Hour
)

// An owner shows by a lock that the process of a draft is alive. That only saves
// others from waiting: nothing is mixed where the file system has no locks.
type owner struct {
	id   string
	lock *flock.Flock
}

func draftFolder(target, id string) string { return filepath.Join(target, draftPrefix+id) }

// lockFile lies beside the draft, since Windows cannot rename a folder that holds an open file.
func lockFile(target, id string) string { return draftFolder(target, id) + lockSuffix }

// hostMark names the host of a lock, as some cluster file systems show a lock only there.
func hostMark(target, id string) string {
	host, _ := os.Hostname() // all hosts without a name then count as one
	return draftFolder(target, id) + "." + digestOf([]byte(host))[:12]
}

func newOwner(target string) (*owner, error) {
	id := strings.ToLower(rand.Text()[:12])
	path := lockFile(target, id)
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		return nil, err
	}
	o := &owner{id: id, lock: flock.New(path, flock.SetFlag(os.O_RDWR))}
	if held, _ := o.lock.TryLock(); held {
		_ = os.WriteFile(hostMark(target, id), nil, 0o644) // without it, others only wait longer
	}
	return o, nil
}

func (o *owner) end(target string) {
	_ = o.lock.Close()                    // the lock ends with the process in any case
	_ = os.Remove(lockFile(target, o.id)) // what stays is hidden, and the next Commit clears it
	_ = os.Remove(hostMark(target, o.id))
}

// ended reports whether an owner is known to be gone.
func ended(target, id string) bool {
	info, err := os.Stat(lockFile(target, id))
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	if !exists(hostMark(target, id)) {
		return time.Since(info.ModTime()) > forgotten
	}
	lock := flock.New(lockFile(target, id), flock.SetFlag(os.O_RDWR))
	defer func() { _ = lock.Close() }()
	free, _ := lock.TryLock() // an error proves nothing
	return free
}

// sweep removes what ended owners have left of their drafts.
func sweep(target string) {
	entries, _ := os.ReadDir(target) // litter is no reason to fail
	for _, entry := range entries {
		rest, isDraft := strings.CutPrefix(entry.Name(), draftPrefix)
		id, _, _ := strings.Cut(rest, ".")
		if isDraft && ended(target, id) {
			_ = os.Remove(lockFile(target, id)) // from here on it has plainly ended
			_ = os.RemoveAll(filepath.Join(target, entry.Name()))
		}
	}
}
