package host_test

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

func TestFaultsInACall(t *testing.T) {
	for _, c := range []struct {
		act, want       string
		nan, endsPlugin bool
	}{
		{act: "exit", want: "crashed in Evaluate (exit status 3)", endsPlugin: true},
		{act: "panic-elsewhere", want: "panic: in another goroutine", endsPlugin: true},
		{act: "hang", want: "silent in Evaluate for 1s", endsPlugin: true},
		{act: "panic", want: "puppet.LogDensity"},
		{act: "fail", want: "failed in Evaluate: no such covariate"},
		{act: "short", want: "3 log densities for 4 rows"},
		{act: "extra-derivative", want: "1 derivatives by the parameters instead of 0"},
		{act: "torn-matrix", want: "a 3 × 3 matrix with 8 numbers"},
		{act: "nan", want: "NaN as the log density of row 2", nan: true},
		{act: "infinite", want: "+Inf as the log density of row 2", nan: true},
		{act: "nan-gradient", want: "NaN among the derivatives by Ω", nan: true},
	} {
		t.Run(c.act, func(t *testing.T) {
			source := host.Source{Path: program(t, "puppet")}
			if c.act == "hang" {
				source.Timeout = time.Second
			}
			p := start(t, source)
			_, err := p.Evaluate(t.Context(), load(t, p, 4, 3, c.act), driver.Gradient)
			wantError(t, err, "plugin my-copula ", c.want, "standard error:\n    last words")
			if errors.Is(err, driver.ErrNaN) != c.nan || errors.Is(err, framework.ErrDomain) || fault.IsInput(err) {
				t.Errorf("the error is of the wrong kind: %v", err)
			}
			if _, err := p.Describe(t.Context(), nil); (err != nil) != c.endsPlugin {
				t.Errorf("the next call gave %v", err)
			}
		})
	}
}

func TestFaultsInAStream(t *testing.T) {
	p := start(t, host.Source{Path: program(t, "puppet")})
	for act, want := range map[string]string{
		"short":  "8 rows of quantiles instead of 12",
		"long":   "more than the 12 rows of quantiles",
		"narrow": "emitted 4 × 1 quantiles for 4 rows and 2 levels",
	} {
		err := p.Predict(t.Context(), load(t, p, 4, 3, act), nil, targets(3, 3), []float64{0, 1}, discard)
		wantError(t, err, "plugin my-copula ", want)
	}
	if err := p.Simulate(t.Context(), load(t, p, 4, 3, "nan"), driver.Draws{Count: 5}, discard); !errors.Is(err, driver.ErrNaN) {
		t.Errorf("NaN draws gave %v", err)
	}
}

func TestOnlySilenceCountsAsHanging(t *testing.T) {
	p := start(t, host.Source{Path: program(t, "puppet"), Timeout: time.Second})
	slowReader := func(framework.Matrix) error { time.Sleep(1200 * time.Millisecond); return nil }
	err := errors.Join(
		p.Predict(t.Context(), load(t, p, 4, 3, "slow"), nil, targets(11, 3), []float64{0}, discard),
		p.Simulate(t.Context(), load(t, p, 4, 3, ""), driver.Draws{Count: 5}, slowReader))
	if err != nil {
		t.Error(err)
	}
}

func TestRefusalsKeepTheirKind(t *testing.T) {
	ctx, p := t.Context(), start(t, host.Source{Path: program(t, "puppet")})
	_, err := p.Evaluate(ctx, load(t, p, 4, 3, "refuse"), driver.Density)
	if !errors.Is(err, framework.ErrDomain) || err.Error() != "plugin my-copula: outside the model's domain: Ω is singular" {
		t.Errorf("a refused point gave %v", err)
	}
	at := load(t, p, 4, 3, "impossible")
	if g, err := p.Evaluate(ctx, at, driver.Density); err != nil || !math.IsInf(g.LogDensity[1], -1) {
		t.Errorf("a density of 0 gave %v, %v", g.LogDensity, err)
	}
	if _, err := p.Tail(ctx, at, framework.Upper, at.Omega); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a missing ability gave %v", err)
	}
	if _, err = p.Describe(ctx, framework.Options{"act": "object"}); !fault.IsInput(err) {
		t.Errorf("a bad option gave %v", err)
	}
	wantError(t, err, `plugin my-copula: there is no option "colour"`)
	_, err = p.Describe(ctx, framework.Options{"act": "misdescribe"})
	wantError(t, err, "two parameters called a")
}

func TestPrintingIsHarmless(t *testing.T) {
	p := start(t, host.Source{Path: program(t, "chatty")})
	if _, err := p.Evaluate(t.Context(), load(t, p, 4, 3, "print"), driver.Density); err != nil {
		t.Error(err)
	}
	_, err := p.Evaluate(t.Context(), load(t, p, 4, 3, "fail"), driver.Density)
	if wantError(t, err, "chatter \n    last words"); len(err.Error()) > 3000 {
		t.Errorf("the message has %d bytes", len(err.Error()))
	}
}

func TestFaultsAtTheStart(t *testing.T) {
	host.ShortenStart(t)
	text := filepath.Join(t.TempDir(), "my-copula")
	if err := errors.Join(os.WriteFile(text, []byte("station,lon,lat\n"), 0o755), os.WriteFile(text+".csv", nil, 0o644)); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		source host.Source
		want   []string
	}{
		"another program": {host.Source{Path: script(t, "echo usage; echo no input >&2; exit 4")}, []string{"exit status 4", "no input"}},
		"a silent program": {host.Source{Path: script(t, "sleep 600"), Timeout: 200 * time.Millisecond},
			[]string{"did not greet the host within 200ms"}},
		"a text file":    {host.Source{Path: text}, []string{"cannot be run"}},
		"not executable": {host.Source{Path: text + ".csv"}, []string{"cannot be run: permission denied"}},
		"another version": {host.Source{Path: script(t, `echo "1|7|unix|$PLUGIN_UNIX_SOCKET_DIR/s|grpc"; sleep 600`)},
			[]string{"speaks version 7", "speaks version 1"}},
		"no socket": {host.Source{Path: script(t, `echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/s|grpc"; sleep 600`)},
			[]string{"could not be reached"}},
	} {
		t.Run(name, func(t *testing.T) {
			sockets := shortTempDir(t)
			_, err := host.Start(t.Context(), c.source)
			wantError(t, err, append(c.want, "plugin my-copula")...)
			if fault.IsInput(err) {
				t.Error("it must cost one model, not the run")
			}
			wantEmpty(t, sockets)
		})
	}
}

func TestAStartCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(50*time.Millisecond, cancel)
	if _, err := host.Start(ctx, host.Source{Path: script(t, "sleep 600")}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// shortTempDir points TMPDIR to a new folder whose path is short enough for sockets.
func shortTempDir(t *testing.T) string {
	dir, err := os.MkdirTemp("/tmp", "host")
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	t.Setenv("TMPDIR", dir)
	return dir
}

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestAnyTMPDIRWorks(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	if err := os.Mkdir(long, 0o755); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{long, "/no/such/folder"} {
		t.Setenv("TMPDIR", dir)
		load(t, start(t, host.Source{Family: "gaussian"}), 4, 3, "")
	}
}

func TestAMissingInitIsNamed(t *testing.T) {
	t.Setenv("HOST_TEST_FORGET_INIT", "1")
	_, err := host.Start(t.Context(), host.Source{Family: "gaussian"})
	wantError(t, err, "plugin gaussian ", "plugins.Init()")

	host.ForgetBuiltins(t)
	_, err = host.Start(t.Context(), host.Source{Family: "gaussian"})
	wantError(t, err, "plugins.Init()")
}

func TestAPluginRunByHandSaysWhatItIs(t *testing.T) {
	out, err := exec.Command(program(t, "puppet")).CombinedOutput()
	if err == nil || !strings.Contains(string(out), `Tailfield plugin for the copula family "puppet"`) {
		t.Errorf("it printed %q, %v", out, err)
	}
}
