package host_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/framework/plugin"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/plugins"
)

// roleVariable makes the test binary play a part; see program.
const roleVariable = "HOST_TEST_ROLE"

// roles are the parts, by name.
var roles = map[string]func(){
	"puppet": func() { plugin.Serve(puppet{}) },
	"chatty": func() {
		fmt.Print("loading 1|2|3\n", strings.Repeat("x", 100_000), "\nno newline")
		plugin.Serve(puppet{})
	},
}

func TestMain(m *testing.M) {
	if os.Getenv("HOST_TEST_FORGET_INIT") != "" {
		_ = host.Find(host.Source{Family: "gaussian"})
	}
	plugins.Init()
	if play := roles[os.Getenv(roleVariable)]; play != nil {
		play()
	}
	os.Exit(m.Run())
}

func script(t testing.TB, body string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	path := filepath.Join(t.TempDir(), "my-copula")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// program returns a script that runs the test binary in a role.
func program(t testing.TB, role string) string {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return script(t, fmt.Sprintf("%s=%s exec '%s'", roleVariable, role, self))
}

// A puppet is the independence copula, except for what its option "act" tells it to do.
type puppet struct{}

func (puppet) Describe(options framework.Options) (framework.Description, error) {
	d := framework.Description{Name: "puppet", Summary: fmt.Sprint(runtime.GOMAXPROCS(0), " cores")}
	switch options["act"] {
	case "object":
		return d, errors.New(`there is no option "colour"`)
	case "misdescribe":
		d.Parameters = []framework.Parameter{{Name: "a"}, {Name: "a"}}
	}
	return d, nil
}

func (puppet) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	rows := make([]float64, z.Rows)
	act := m.Options["act"]
	if act != "" {
		fmt.Fprintln(os.Stderr, "last words")
	}
	switch act {
	case "exit":
		os.Exit(3)
	case "panic":
		_ = rows[len(rows)+z.Cols]
	case "panic-elsewhere":
		go panic("in another goroutine")
		time.Sleep(time.Hour)
	case "hang":
		time.Sleep(time.Hour)
	case "print":
		fmt.Println(strings.Repeat("chatter ", 100_000))
	case "fail":
		return nil, errors.New("no such covariate")
	case "refuse":
		return nil, fmt.Errorf("%w: Ω is singular", framework.ErrDomain)
	case "short":
		return rows[1:], nil
	case "nan":
		rows[1] = math.NaN()
	case "infinite":
		rows[1] = math.Inf(1)
	case "impossible":
		rows[1] = math.Inf(-1)
	}
	return rows, nil
}

func (p puppet) Gradient(m framework.Model, z framework.Matrix, _ bool) (g framework.Gradient, err error) {
	g.LogDensity, err = p.LogDensity(m, z)
	g.Omega = m.Omega
	switch m.Options["act"] {
	case "nan-gradient":
		g.Omega.Set(0, 1, math.NaN())
	case "extra-derivative":
		g.Parameters = []float64{1}
	case "torn-matrix":
		g.Omega.Data = g.Omega.Data[1:]
	}
	return g, err
}

func (puppet) Simulate(m framework.Model) (framework.Sampler, error) {
	if m.Options["act"] == "nan" {
		return func(_ *rand.Rand, z framework.Matrix) { z.Data[0] = math.NaN() }, nil
	}
	return latent.Factors{}.Simulate(m)
}

func (puppet) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	targets, quantiles := len(t.Sites), framework.NewMatrix(z.Rows, len(levels))
	switch m.Options["act"] {
	case "short":
		targets--
	case "long":
		targets++
	case "narrow":
		quantiles = framework.NewMatrix(z.Rows, 1)
	}
	for range targets {
		if m.Options["act"] == "slow" {
			time.Sleep(110 * time.Millisecond)
		}
		if err := emit(quantiles); err != nil {
			return err
		}
	}
	return nil
}

func start(t testing.TB, s host.Source) *host.Process {
	t.Helper()
	p, err := host.Start(context.Background(), s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

// line returns n sites along a line, from the given place on.
func line(n int, from float64) []framework.Site {
	sites := make([]framework.Site, n)
	for i := range sites {
		x := from + float64(i)
		sites[i] = framework.Site{ID: fmt.Sprint(x), X: x / float64(n), Y: math.Sin(x), Position: [3]float64{x}}
	}
	return sites
}

func correlations(a, b []framework.Site) framework.Matrix {
	m := framework.NewMatrix(len(a), len(b))
	for i := range a {
		for k := range b {
			m.Set(i, k, math.Exp(-math.Abs(a[i].Position[0]-b[k].Position[0])/2))
		}
	}
	return m
}

func targets(n, sites int) framework.Targets {
	places := line(n, 0.5)
	return framework.Targets{Sites: places, Cross: correlations(places, line(sites, 0))}
}

// load gives a family random scores with one gap, and returns its starting point.
func load(t testing.TB, conn driver.Conn, rows, sites int, act string) driver.Point {
	t.Helper()
	data := driver.Data{Sites: line(sites, 0), Options: framework.Options{"act": act}, Scores: framework.NewMatrix(rows, sites)}
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range data.Scores.Data {
		data.Scores.Data[i] = rng.NormFloat64()
	}
	data.Scores.Data[1] = math.NaN()
	info, err := conn.Describe(context.Background(), nil)
	if err != nil {
		t.Fatal(err)
	}
	at := driver.Point{Omega: correlations(data.Sites, data.Sites)}
	for _, p := range info.Parameters {
		at.Parameters = append(at.Parameters, p.Start+0.1)
	}
	if at.Data, err = conn.Load(context.Background(), data); err != nil {
		t.Fatal(err)
	}
	return at
}

func discard(framework.Matrix) error { return nil }

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}
