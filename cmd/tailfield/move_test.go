package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// killVariable makes the test binary, as the command, kill itself before that step of its moves.
const killVariable = "KILL_AT_STEP"

func armKill() {
	fatal, _ := strconv.Atoi(os.Getenv(killVariable))
	step := 0
	files.Rename = func(from, to string) error {
		step++
		if step == fatal {
			_ = must.Get(os.FindProcess(os.Getpid())).Kill()
			select {}
		}
		return os.Rename(from, to)
	}
}

// atEachStep calls a function before each step of the moves in this process. An error fails that step.
func atEachStep(t *testing.T, before func(to string) error) {
	t.Cleanup(func() { files.Rename = os.Rename })
	var hook func(from, to string) error
	hook = func(from, to string) error {
		files.Rename = os.Rename
		defer func() { files.Rename = hook }()
		if err := before(to); err != nil {
			return err
		}
		return os.Rename(from, to)
	}
	files.Rename = hook
}

// A version is one of two results that differ in their readings, fits and terrain.
type version struct {
	config, dir string
	// files is what the folder holds, and answer what commands make of it.
	files  map[string]string
	answer string
}

func twoVersions(t *testing.T) (v [2]version) {
	for i := range v {
		config := smallNetwork(t, 6+i, 25, mapOneModel+"margin: {family: normal}\nmap: {grid: terrain.asc, formats: [geotiff], dates: [latest]}\n")
		writeFile(t, filepath.Dir(config), "terrain.asc", fmt.Sprintf("ncols 2\nnrows 2\nxllcorner 10\nyllcorner 45\ncellsize 1\n1 2\n3 %d\n", 500*i))
		dir := t.TempDir()
		succeed(t, "run", config, "--out", dir)
		v[i] = version{config, dir, snapshot(t, dir), answerOf(t, dir)}
	}
	return v
}

// answerOf maps a result elsewhere, which takes its result.json, its readings and its terrain.
func answerOf(t *testing.T, dir string) string {
	t.Helper()
	out := t.TempDir()
	succeed(t, "map", dir, "--out", out)
	return readFile(t, out, "index.json")
}

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	clone := filepath.Join(t.TempDir(), "copy")
	must.Do(t, os.CopyFS(clone, os.DirFS(dir)))
	return clone
}

// visible is a snapshot without the hidden files.
func visible(t *testing.T, dir string) map[string]string {
	t.Helper()
	all := snapshot(t, dir)
	maps.DeleteFunc(all, func(name, _ string) bool { return strings.Contains("/"+name, "/.") })
	return all
}

func partOf(part, whole map[string]string) bool {
	for name, text := range part {
		if other, ok := whole[name]; !ok || other != text {
			return false
		}
	}
	return true
}

// whichVersion returns the version that a command finds, and checks that other programs see no mixture either.
func whichVersion(t *testing.T, dir string, v [2]version) int {
	t.Helper()
	shown := visible(t, dir)
	_, marked := shown["result.json"]
	answer := answerOf(t, dir)
	if !partOf(shown, v[0].files) && !partOf(shown, v[1].files) {
		t.Fatal("the folder shows files of both results")
	}
	for i := range v {
		if answer == v[i].answer && (!marked || maps.Equal(shown, v[i].files)) {
			return i
		}
	}
	t.Fatalf("a reader finds neither result, or result.json is there without the rest:\n%s", answer)
	return -1
}

func TestARunThatIsKilledAtAnyStepLeavesAWholeResult(t *testing.T) {
	t.Parallel()
	v := twoVersions(t)
	var kills [2]int
	for step, killed := 1, true; killed; step++ {
		out := copyOf(t, v[0].dir)
		run := process(t, "run", v[1].config, "--out", out)
		run.Env = append(run.Env, fmt.Sprint(killVariable, "=", step))
		said, err := run.CombinedOutput()
		killed = err != nil
		if killed && len(said) > 0 {
			t.Fatalf("at step %d it failed by itself: %s", step, said)
		}
		found := whichVersion(t, out, v)
		if !maps.Equal(visible(t, out), v[found].files) {
			t.Fatalf("killed at step %d, the folder was not mended by a reader", step)
		}
		if killed {
			kills[found]++
		}
	}
	if kills[0] < 2*len(v[0].files) || kills[1] == 0 {
		t.Errorf("%d kills left the old result and %d the new, with %d files each", kills[0], kills[1], len(v[0].files))
	}
}

func TestAReaderDuringAMoveFindsAWholeResult(t *testing.T) {
	v := twoVersions(t)
	out := copyOf(t, v[0].dir)
	var found [2]int
	atEachStep(t, func(string) error {
		found[whichVersion(t, out, v)]++
		return nil
	})
	succeed(t, "run", v[1].config, "--out", out)
	if found[0] < 2*len(v[0].files) || found[1] == 0 {
		t.Errorf("the two results were found %v times", found)
	}
	wantSameFolder(t, out, v[1].dir)
}

func TestAFailedRenameLeavesTheEarlierResult(t *testing.T) {
	v := twoVersions(t)
	out, failed := copyOf(t, v[0].dir), false
	atEachStep(t, func(to string) error {
		if to == filepath.Join(out, "result.json") && !failed {
			failed = true
			return errors.New("the disk is full")
		}
		return nil
	})
	if _, stderr, code := call(t, "run", v[1].config, "--out", out); code != 1 || !strings.Contains(stderr, "keeps what it had") {
		t.Errorf("exit %d:\n%s", code, stderr)
	}
	wantSameFolder(t, out, v[0].dir)
}

func TestRunsAtOnceLeaveOneResultAndNeverFailAReader(t *testing.T) {
	v := twoVersions(t)
	out := copyOf(t, v[0].dir)
	for range 4 {
		runs := []*exec.Cmd{process(t, "run", v[0].config, "--out", out), process(t, "run", v[1].config, "--out", out)}
		done := make(chan error, len(runs))
		for _, run := range runs {
			go func() { done <- run.Run() }()
		}
		for len(done) < len(runs) {
			if answer := answerOf(t, out); answer != v[0].answer && answer != v[1].answer {
				t.Fatalf("a reader found neither result:\n%s", answer)
			}
		}
		must.Do(t, errors.Join(<-done, <-done))
		wantSameFolder(t, out, v[whichVersion(t, out, v)].dir)
	}
}

func TestAMapOfAReplacedFitDoesNotLandInTheNewResult(t *testing.T) {
	v := twoVersions(t)
	out, turns := copyOf(t, v[0].dir), 0
	atEachStep(t, func(to string) error {
		if filepath.Base(to) == ".tailfield-move" {
			turns++
			if turns == 2 { // the first is the check before the work
				succeed(t, "run", v[1].config, "--out", out)
			}
		}
		return nil
	})
	if _, stderr, code := call(t, "map", out); code != 0 || !strings.Contains(stderr, "starting again") {
		t.Errorf("exit %d:\n%s", code, stderr)
	}
	wantSameFolder(t, out, v[1].dir)
}
