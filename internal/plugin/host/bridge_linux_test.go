package host_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// hang has R leave a temporary file, write its id beside the family, and never answer.
const hang = `file.create(tempfile()); cat(Sys.getpid(), file = "next"); file.rename("next", "pid"); repeat {}`

func init() {
	roles["host of R"] = func() {
		ctx := context.Background()
		p := must.Get(host.Start(ctx, host.Source{Path: os.Args[1]}))
		_, _ = p.Evaluate(ctx, load(new(testing.T), p, 4, 3, hang), driver.Density)
	}
}

func awaitHang(t *testing.T, family string) (pid int) {
	t.Helper()
	path := filepath.Join(filepath.Dir(family), "pid")
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(path); err == nil {
			break
		}
	}
	return readPid(t, path)
}

func TestAHangingRIsEnded(t *testing.T) {
	family, temporary := puppetInR(t), shortTempDir(t)
	p := start(t, host.Source{Path: family, Timeout: 2 * time.Second})
	_, err := p.Evaluate(t.Context(), load(t, p, 4, 3, hang), driver.Density)
	wantError(t, err, "plugin puppet.R hung")
	wantGone(t, awaitHang(t, family))
	_ = p.Close()
	wantEmpty(t, temporary)
}

func TestAHangingREndsWithTheHost(t *testing.T) {
	family, temporary := puppetInR(t), shortTempDir(t)
	cmd := exec.CommandContext(t.Context(), must.Get(os.Executable()), family)
	cmd.Env = append(os.Environ(), roleVariable+"=host of R")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	pid := awaitHang(t, family)
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	wantGone(t, pid)
	wantEmpty(t, temporary)
}
