package host_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

func init() {
	// The host starts a built-in family and its arguments, prints their ids, and waits to be killed.
	roles["host"] = func() {
		sources := []host.Source{{Family: "gaussian"}}
		for _, path := range os.Args[1:] {
			sources = append(sources, host.Source{Path: path})
		}
		for _, source := range sources {
			p, err := host.Start(context.Background(), source)
			if err != nil {
				panic(err)
			}
			fmt.Println(p.Pid())
		}
		time.Sleep(time.Hour)
	}
}

func wantGone(t *testing.T, pid int) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err != nil || strings.Contains(string(stat), ") Z ") {
			return
		}
	}
	_ = syscall.Kill(pid, syscall.SIGKILL)
	t.Errorf("process %d was left running", pid)
}

func TestNothingOutlivesTheHost(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// One plugin is the host's own child. The other is behind a wrapper, where only its standard input tells it.
	direct := program(t, "puppet")
	wrapped := script(t, fmt.Sprintf(`sh -c 'echo $$ >"$0.pid"; exec "$0"' '%s'; true`, direct))
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			sockets := shortTempDir(t)
			cmd := exec.CommandContext(t.Context(), self, direct, wrapped)
			cmd.Env = append(os.Environ(), roleVariable+"=host")
			stdout, err := cmd.StdoutPipe()
			if err != nil || cmd.Start() != nil {
				t.Fatal("the host did not start:", err)
			}
			var pids [4]int
			if _, err := fmt.Fscan(stdout, &pids[0], &pids[1], &pids[2]); err != nil {
				t.Fatal(err)
			}
			pids[3] = readPid(t, direct+".pid")
			if err := cmd.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			// A shell starts its background jobs with SIGINT ignored, and children inherit that.
			defer time.AfterFunc(2*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
			_ = cmd.Wait()
			for _, pid := range pids {
				wantGone(t, pid)
			}
			wantEmpty(t, sockets)
		})
	}
}

func readPid(t *testing.T, path string) (pid int) {
	t.Helper()
	text, err := os.ReadFile(path)
	if _, scanErr := fmt.Sscan(string(text), &pid); err != nil || scanErr != nil {
		t.Fatal(err, scanErr)
	}
	return pid
}

func TestCloseEndsAFrozenPluginAndItsChildren(t *testing.T) {
	path := script(t, fmt.Sprintf(`sleep 600 & echo $! >"$0.pid"; exec '%s'`, program(t, "puppet")))
	p := start(t, host.Source{Path: path})
	if err := syscall.Kill(p.Pid(), syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	_ = p.Close()
	wantGone(t, p.Pid())
	wantGone(t, readPid(t, path+".pid"))
}

func TestAKilledPluginIsReported(t *testing.T) {
	p := start(t, host.Source{Family: "gaussian"})
	at := load(t, p, 4, 3, "")
	if err := syscall.Kill(p.Pid(), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	_, err := p.Evaluate(t.Context(), at, driver.Density)
	wantError(t, err, "plugin gaussian crashed in Evaluate (signal: killed)")
}

func TestAPluginOutlivesTheThreadThatStartedIt(t *testing.T) {
	source := host.Source{Path: program(t, "puppet")}
	var p *host.Process
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // and never unlocked, so the thread ends with the goroutine
		var err error
		p, err = host.Start(t.Context(), source)
		done <- err
	}()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	defer p.Close() //nolint:errcheck // it reports nothing
	time.Sleep(50 * time.Millisecond)
	load(t, p, 4, 3, "")
}
