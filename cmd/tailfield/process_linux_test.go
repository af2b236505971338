package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestAnOutputThatCannotBeWrittenIsAnError(t *testing.T) {
	config, out := smallNetwork(t, 6, 30, mapOneModel), t.TempDir()
	full := must.Get(os.OpenFile("/dev/full", os.O_WRONLY, 0))
	defer func() { must.Do(t, full.Close()) }()
	closed := must.Get(os.Create(filepath.Join(t.TempDir(), "closed")))
	must.Do(t, closed.Close())
	for _, args := range [][]string{
		{"fit", config, "--out", out}, {"check", config}, {"tails", out, "--pair", "s0,s1"},
		{"map", out, "--resolution", "0.5"}, {"plugin", "list"}, {"--help"}, {"--version"},
	} {
		for _, stdout := range []*os.File{full, closed} {
			var stderr strings.Builder
			code := execute(t.Context(), args, stdout, &stderr)
			if code != 1 || !strings.Contains(stderr.String(), "standard output is incomplete") {
				t.Errorf("%v into %s exited with %d:\n%s", args, stdout.Name(), code, &stderr)
			}
		}
	}
}

func TestAPipeWithoutAReaderIsAnError(t *testing.T) {
	reader, writer, err := os.Pipe()
	must.Do(t, err)
	must.Do(t, reader.Close())
	cmd := process(t, "plugin", "list")
	cmd.Stdout = writer
	if err := cmd.Run(); err == nil || !strings.Contains(err.Error(), "broken pipe") {
		t.Errorf("it ended with %v", err)
	}
	must.Do(t, writer.Close())
}

// The config is a pipe that never ends, so only the signal can end the command.
func TestCtrlCStopsACommandThatIsReading(t *testing.T) {
	t.Parallel()
	for command, limit := range map[string]time.Duration{"check": tidyingTime / 2, "run": 3 * tidyingTime} {
		config := filepath.Join(t.TempDir(), "config.yaml")
		must.Do(t, syscall.Mkfifo(config, 0o644))
		cmd := process(t, command, config)
		must.Do(t, cmd.Start())
		pipe := must.Get(os.OpenFile(config, os.O_WRONLY, 0)) // returns once the command reads
		must.Do(t, cmd.Process.Signal(os.Interrupt))
		late := time.AfterFunc(limit, func() { _ = cmd.Process.Kill() })
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 {
			t.Errorf("%v after Ctrl-C, %s ended with %v", limit, command, err)
		}
		late.Stop()
		must.Do(t, pipe.Close())
	}
}

// readOnly returns a command line that cannot write to a folder. Root ignores modes, and so becomes another user.
func readOnly(t *testing.T, dir string, args ...string) *exec.Cmd {
	runIn(t, dir, "chmod", "-R", "a=rX", ".")
	t.Cleanup(func() { _ = exec.Command("chmod", "-R", "u+w", dir).Run() })
	cmd := process(t, args...)
	if os.Geteuid() == 0 {
		const nobody = 65534
		cmd.Path = filepath.Join(filepath.Dir(dir), "program")
		runIn(t, ".", "cp", os.Args[0], cmd.Path)
		runIn(t, dir, "chmod", "a+rx", "..", "../..", cmd.Path)
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		cmd.Env = append(cmd.Env, "TMPDIR=/tmp")
	}
	return cmd
}

func TestAReadOnlyCopyOfAnUnfinishedMoveStillOpens(t *testing.T) {
	v := twoVersions(t)
	var clone string
	out := copyOf(t, v[0].dir)
	atEachStep(t, func(to string) error {
		if to == filepath.Join(out, "result.json") {
			clone = copyOf(t, out)
		}
		return nil
	})
	succeed(t, "run", v[1].config, "--out", out)
	before, want := snapshot(t, clone), succeed(t, "tails", v[0].dir, "--pair", "s0,s1")
	got, err := readOnly(t, clone, "tails", clone, "--pair", "s0,s1").CombinedOutput()
	if err != nil || string(got) != want || !maps.Equal(before, snapshot(t, clone)) {
		t.Errorf("it gave %v, or the folder changed:\n%s", err, got)
	}
	got, _ = readOnly(t, clone, "map", clone).CombinedOutput()
	wantPhrases(t, string(got), "cannot write", "--out")
}
