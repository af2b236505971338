package files

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Locate returns the path of a file of the set that a folder holds. While a move is
// unfinished that is the earlier set. A move may go on meanwhile, so check what is read.
func Locate(target, name string) string {
	m := move{target: target, id: moverOf(target)}
	if m.id == "" || m.readPlan() != nil || m.complete() {
		return m.place(name)
	}
	for _, tree := range []string{oldTree, keptTree} {
		if exists(m.in(tree, name)) {
			return m.in(tree, name)
		}
	}
	if slices.ContainsFunc(m.arrivals, func(c Claim) bool { return c.Name == name }) && m.arrived(name) {
		return m.in(oldTree, name) // the earlier set had none
	}
	return m.place(name)
}

// Retry reads a folder until that succeeds, or fails while no file was moved.
func Retry(target string, read func() error) error {
	const longest = 10 * time.Second
	// A step in the same tick of the file system's clock as the one before shows only at the next try.
	const quietFailures, pause = 2, 15 * time.Millisecond
	deadline := time.Now().Add(longest)
	for failures := 1; ; failures++ {
		before := stamp(target)
		err := read()
		if stamp(target) != before {
			failures = 0
		}
		if err == nil || failures == quietFailures || time.Now().After(deadline) {
			return err
		}
		time.Sleep(pause)
	}
}

// stamp changes with every step of a move.
func stamp(target string) string {
	var changed time.Time
	if info, err := os.Stat(target); err == nil {
		changed = info.ModTime()
	}
	waiting, _ := list(filepath.Join(target, moveFolder)) // mostly there is none
	return fmt.Sprint(changed, waiting)
}
