package files

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// A set is some files' contents by name. Its index, which comes last, holds its version.
type set map[string]string

func version(v string) set {
	return set{"index": v, "both/a": "a" + v, "same": "same", "only" + v + "/deep/b": "b"}
}

func (s set) with(other set) set {
	all := maps.Clone(s)
	maps.Copy(all, other)
	return all
}

func (s set) write(t *testing.T, dir string) string {
	for name, text := range s {
		must.Do(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755))
		must.Do(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	return dir
}

// read returns all that a folder holds, and an empty folder as a name with a slash.
func read(dir string) set {
	s := set{}
	_ = filepath.WalkDir(dir, func(path string, entry os.DirEntry, _ error) error {
		name := filepath.ToSlash(must.Get(filepath.Rel(dir, path)))
		if !entry.IsDir() {
			s[name] = string(must.Get(os.ReadFile(path)))
		} else if name != "." && len(must.Get(os.ReadDir(path))) == 0 {
			s[name+"/"] = ""
		}
		return nil
	})
	return s
}

// located returns the files of versions 1 and 2 that a reader finds.
func located(dir string) set {
	s := set{}
	for name := range version("1").with(version("2")) {
		if text, err := os.ReadFile(Locate(dir, name)); err == nil {
			s[name] = string(text)
		}
	}
	return s
}

func claimsIn(dir string) Earlier {
	return func() (claims []Claim, err error) {
		if index, err := os.ReadFile(filepath.Join(dir, "index")); err == nil {
			for name, text := range version(string(index)) {
				claims = append(claims, Claim{name, digestOf([]byte(text))})
			}
		}
		return claims, nil
	}
}

func draftOf(t *testing.T, dir string, s set) *Draft {
	d := must.Get(NewDraft(dir))
	s.write(t, d.Dir)
	return d
}

func commit(t *testing.T, dir string, s set) error {
	d := draftOf(t, dir, s)
	defer d.Discard()
	_, err := d.Commit(t.Context(), "index", claimsIn(dir))
	return err
}

func want(t *testing.T, what string, got set, choices ...set) {
	t.Helper()
	for _, s := range choices {
		if maps.Equal(got, s) {
			return
		}
	}
	t.Fatalf("%s: got %v, want one of %v", what, got, choices)
}

// during calls a function before each rename of some work, counting from 1. An error fails that rename.
func during(work func(), before func(step int) error) (steps int) {
	defer func() { Rename = os.Rename }()
	var hook func(from, to string) error
	hook = func(from, to string) error {
		steps++
		Rename = os.Rename
		err := before(steps)
		Rename = hook
		if err != nil {
			return err
		}
		return os.Rename(from, to)
	}
	Rename = hook
	work()
	return steps
}

// copyOf is the folder as a kill would leave it: the copy's locks are free.
func copyOf(t *testing.T, dir string) string {
	clone := filepath.Join(t.TempDir(), "copy")
	must.Do(t, os.CopyFS(clone, os.DirFS(dir)))
	return clone
}

var mine = set{"notes": "mine", "both/notes": "mine too"}

func TestAKillAtAnyStepLeavesOneWholeSet(t *testing.T) {
	for _, earlier := range []set{version("1"), {}} {
		dir, later := earlier.with(mine).write(t, t.TempDir()), version("2")
		var check func(dir string, depth int)
		check = func(dir string, depth int) {
			found := located(dir)
			want(t, "a reader", found, earlier, later)
			if shown := read(dir); shown["index"] != "" && shown["both/a"] != "a"+shown["index"] {
				t.Fatalf("the index is there, but not its set: %v", shown)
			}
			mended := copyOf(t, dir)
			during(func() { Mend(mended) }, func(int) error {
				if depth == 0 {
					check(copyOf(t, mended), 1) // the mending is killed too
				}
				return nil
			})
			sweep(mended) // a draft that never began its move waits for the next writer
			want(t, "mended", read(mended), found.with(mine))
			must.Do(t, commit(t, dir, version("3")))
			want(t, "the next writer", read(dir), version("3").with(mine))
		}
		steps := during(func() { must.Do(t, commit(t, dir, later)) }, func(int) error {
			check(copyOf(t, dir), 0)
			return nil
		})
		if steps != len(earlier)+len(later)+2 {
			t.Errorf("the move took %d steps", steps)
		}
		want(t, "the end", read(dir), later.with(mine))
	}
}

func TestFailedRenamesKeepTheEarlierSet(t *testing.T) {
	const steps = 10
	for failing := 1; failing <= steps; failing++ {
		for _, lasting := range []bool{false, true} {
			dir := version("1").with(mine).write(t, t.TempDir())
			var err error
			during(func() { err = commit(t, dir, version("2")) }, func(step int) error {
				if step == failing || lasting && step > failing {
					return errors.New("the disk is gone")
				}
				return nil
			})
			expected := version("1")
			if failing == steps { // only the tidying failed
				expected = version("2")
			}
			if (err == nil) != (failing == steps) {
				t.Fatalf("a failure at step %d gave %v", failing, err)
			}
			want(t, "a reader", located(dir), expected)
			if lasting || failing == steps {
				Mend(dir)
			}
			want(t, "the folder", read(dir), expected.with(mine))
		}
	}
}

// This is what happens where locks are absent, or do not reach the other writer.
func TestAWriterThatIsOvertakenAtAnyStepDoesNoHarm(t *testing.T) {
	defer func(usual time.Duration) { patience = usual }(patience)
	patience = time.Millisecond
	for stalled := 2; stalled <= 10; stalled++ {
		dir := version("1").with(mine).write(t, t.TempDir())
		var err error
		during(func() { err = commit(t, dir, version("2")) }, func(step int) error {
			if step == stalled {
				must.Do(t, commit(t, dir, version("3")))
			}
			return nil
		})
		if (err == nil) != (stalled == 10) {
			t.Errorf("overtaken at step %d, it gave %v", stalled, err)
		}
		want(t, fmt.Sprint("step ", stalled), read(dir), version("3").with(mine))
	}
}

func TestALiveMoveIsWaitedFor(t *testing.T) {
	dir := version("1").write(t, t.TempDir())
	during(func() { must.Do(t, commit(t, dir, version("2"))) }, func(step int) error {
		if step == 7 {
			Mend(dir)
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			defer cancel()
			if err := Check(ctx, dir, nil, claimsIn(dir)); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("another writer got %v", err)
			}
		}
		return nil
	})
	want(t, "the end", read(dir), version("2"))
}

func TestManyWritersTakeTurns(t *testing.T) {
	for _, locks := range []bool{true, false} {
		dir := filepath.Join(t.TempDir(), "new")
		var writers sync.WaitGroup
		for i := range 8 {
			writers.Go(func() {
				for range 10 {
					d := draftOf(t, dir, version(fmt.Sprint(i)))
					if !locks {
						must.Do(t, errors.Join(os.Remove(hostMark(dir, d.owner.id)), d.owner.lock.Close()))
					}
					runtime.Gosched()
					if _, err := d.Commit(t.Context(), "index", claimsIn(dir)); err != nil {
						t.Error(err)
					}
					d.Discard()
				}
			})
		}
		writers.Wait()
		got := read(dir)
		want(t, "the end", got, version(got["index"]))
	}
}

func TestOnlyWhatIsProvedIsDeleted(t *testing.T) {
	edits := set{"both/a": "edited, and in the way", "only1/deep/b": "edited", "unknown": "of old"}
	parent := set{"outside": "x"}.write(t, t.TempDir())
	dir := version("1").with(edits).write(t, filepath.Join(parent, "out"))
	d := draftOf(t, dir, version("2"))
	warnings := must.Get(d.Commit(t.Context(), "index", func() ([]Claim, error) {
		return append(must.Get(claimsIn(dir)()), Claim{Name: "unknown"}, Claim{"../outside", digestOf([]byte("x"))}), nil
	}))
	d.Discard()
	kept := keptPrefix + d.owner.id
	want(t, "the folder", read(dir), version("2").with(set{
		"only1/deep/b": "edited", kept + "/both/a": edits["both/a"], kept + "/unknown": edits["unknown"],
	}))
	if len(warnings) != 1 || !strings.Contains(warnings[0], kept+": both/a, unknown") || !exists(filepath.Join(parent, "outside")) {
		t.Errorf("the warnings are %q, or a file outside is gone", warnings)
	}
}

func TestAFileThatTheUserWroteAfterAKillStays(t *testing.T) {
	dir := version("1").write(t, t.TempDir())
	var killed string
	during(func() { must.Do(t, commit(t, dir, version("2"))) }, func(step int) error {
		if step == 9 {
			killed = copyOf(t, dir)
		}
		return nil
	})
	Mend(set{"both/a": "mine"}.write(t, killed))
	want(t, "mended", read(killed), version("1").with(set{"both/a": "mine"}))
}

func TestClashesAreRefused(t *testing.T) {
	for phrase, theirs := range map[string]set{
		"would be overwritten": {"same": "mine"},
		"earlier result":       {"index/inside": "mine"},
		"is not a folder":      {"only2": "mine"},
	} {
		dir := theirs.write(t, t.TempDir())
		for _, err := range []error{
			Check(t.Context(), dir, []string{"index", "same", "only2/deep/b"}, claimsIn(dir)),
			commit(t, dir, version("2")),
		} {
			if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
				t.Errorf("%v gave %v", theirs, err)
			}
		}
		want(t, phrase, read(dir), theirs)
	}
}

func TestADraftThatWasRemovedIsNotCommittedInPart(t *testing.T) {
	dir := version("1").write(t, t.TempDir())
	d := draftOf(t, dir, set{"both/a": "a2"})
	must.Do(t, os.RemoveAll(draftFolder(dir, d.owner.id)))
	set{"index": "2"}.write(t, d.Dir)
	if _, err := d.Commit(t.Context(), "index", claimsIn(dir)); err == nil {
		t.Error("it was committed")
	}
	d.Discard()
	want(t, "the folder", read(dir), version("1"))
}
