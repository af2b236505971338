package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in:\n%s", phrase, text)
		}
	}
}

func writeProgram(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := writeFile(t, dir, name, text)
	if err := os.Chmod(path, 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// pythonExample returns the folder of the Python example.
func pythonExample(t *testing.T) string {
	t.Helper()
	needs.Python(t, "grpc", "google.protobuf", "numpy", "scipy")
	dir, err := filepath.Abs("../../examples/plugins/python")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	return dir
}

// pythonVariant returns a function that writes the Python example with one method replaced.
func pythonVariant(t *testing.T, dir string) func(name, method string) string {
	t.Setenv("PYTHONPATH", pythonExample(t))
	return func(name, method string) string {
		return writeProgram(t, dir, name, `#!/usr/bin/python3
import os, sys, time
from gaussian import *
class Variant(Gaussian):
    `+method+`
serve(Variant())
`)
	}
}

func TestThePythonCopulaMatchesTheBuiltIn(t *testing.T) {
	program := filepath.Join(pythonExample(t), "gaussian.py")
	// It has every ability but that for censored readings, which has three checks.
	if report := succeed(t, "plugin", "check", program); strings.Count(report, "skip") != 3 || !strings.Contains(report, "skip  censored rows") {
		t.Errorf("an ability went untested:\n%s", report)
	}
	refuse(t, []string{"plugin", "check", program, "--option", "colour=red"}, "gaussian.py", "colour")

	config := smallNetwork(t, 10, 80, fmt.Sprintf("models: [{name: go, family: gaussian}, {name: python, plugin: %q}]\n", program))
	out := t.TempDir()
	succeed(t, "fit", config, "--out", out)
	r := readResult(t, out)
	got, want := r.Model("python"), r.Model("go")
	if got.LogLikelihood == nil || !(math.Abs(*got.LogLikelihood-*want.LogLikelihood) < 1e-4) {
		t.Errorf("Python reached %+v, and the built-in family %v", got.Fit, *want.LogLikelihood)
	}
}

func TestEachFaultCostsOnlyItsOwnModel(t *testing.T) {
	const sound = "margin: {family: normal, ar: 0}\nplugins: {timeout: 5}\nmodels:\n  - {name: sound, family: gaussian}\n"
	config := smallNetwork(t, 8, 60, sound)
	dir := filepath.Dir(config)
	calm := filepath.Join(dir, "calm")
	succeed(t, "fit", config, "--out", calm)

	variant := pythonVariant(t, dir)
	misbehave := func(name, how string) {
		variant(name, "def gradient(self, *args):\n        print('last words', flush=True); g = super().gradient(*args)\n"+
			"        "+how+"\n        return g\n    def log_density(self, model, z): return self.gradient(model, z, False).log_density")
	}
	misbehave("crashes", "os._exit(3)")
	misbehave("raises", "1 / 0")
	misbehave("hangs", "time.sleep(600)")
	misbehave("nan", "g.log_density[0] = np.nan")
	misbehave("short", "g.log_density = g.log_density[1:]")
	variant("prints", "print('hello', end='')")
	writeProgram(t, dir, "version", "#!/bin/sh\necho '1|99|unix|'$PLUGIN_UNIX_SOCKET_DIR'/s|grpc'; cat\n")
	writeProgram(t, dir, "other", "#!/bin/sh\necho usage >&2\n")
	reasons := [][]string{
		{"crashes", "exit status 3", "last words"}, {"raises", "ZeroDivisionError"}, {"hangs", "silent", "last words"},
		{"nan", "NaN", "last words"}, {"short", "log densities for"}, {"version", "version 99"}, {"other", "usage"},
	}
	models := "  - {name: prints, plugin: ./prints}\n  - {name: pinned, plugin: ./prints, sha256: " + strings.Repeat("a", 64) + "}\n"
	for _, reason := range reasons {
		models += fmt.Sprintf("  - {name: %[1]s, plugin: ./%[1]s}\n", reason[0])
	}
	out := filepath.Join(dir, "stormy")
	succeed(t, "fit", writeFile(t, dir, "stormy.yaml", readFile(t, config)+models), "--out", out)

	r, want := readResult(t, out), *readResult(t, calm).Model("sound").LogLikelihood
	for name, tolerance := range map[string]float64{"sound": 0, "prints": 1e-4} {
		if m := r.Model(name); m.LogLikelihood == nil || math.Abs(*m.LogLikelihood-want) > tolerance {
			t.Errorf("%s has %+v, want the log-likelihood %v", name, m.Fit, want)
		}
	}
	for _, reason := range reasons {
		m := r.Model(reason[0])
		if wantPhrases(t, m.Reason, append(reason[1:], "plugin "+m.Name)...); m.Status != result.Failed {
			t.Errorf("%s has the status %s", m.Name, m.Status)
		}
	}
	wantPhrases(t, r.Model("pinned").Reason, "plugin prints was not run")
}

func TestPluginCheckFailsAWrongPlugin(t *testing.T) {
	variant := pythonVariant(t, t.TempDir())
	for want, method := range map[string]string{
		"FAIL  the density integrates to one\n      at correlations up to 0.5: ": "def log_density(self, *args): return super().log_density(*args) + 0.1",
		"FAIL  the simulator agrees with the density":                            "def simulate(self, m): return normal(np.zeros(len(m.omega)), m.omega**2)",
		"FAIL  the gradient agrees with differences":                             "def gradient(self, *args): g = super().gradient(*args); g.omega *= 2; return g",
		"plugin wrong crashed":                                                   "def log_density(self, *args): os._exit(3)",
	} {
		stdout, stderr, code := call(t, "plugin", "check", variant("wrong", method))
		if wantPhrases(t, stdout+stderr, want); code != 1 {
			t.Errorf("it exited with %d for %s", code, method)
		}
	}
}

func TestPluginCommands(t *testing.T) {
	folder := t.TempDir()
	writeProgram(t, folder, "tailfield-broken", "#!/bin/sh\necho no luck >&2\n")
	wantPhrases(t, succeed(t, "plugin", "list", "--folder", folder),
		"student-t: ", "alpha_l", "fixed at 0 unless freed", "simulation, gradient", "broken: not available", "no luck")
	wantPhrases(t, succeed(t, "plugin", "check", "gaussian"), "ok    the bounds give no NaN")

	refuse(t, []string{"plugin", "check", "gausian"}, `did you mean "gaussian"`)
	refuse(t, []string{"plugin", "check", "./absent"}, "./absent: no such file")
	refuse(t, []string{"plugin", "check", "m1", "--option", "colour"}, "key=value")
	refuse(t, []string{"plugin", "list", "--folder", filepath.Join(folder, "absent")}, "plugin folder")
	refuse(t, []string{"plugin", "chek"}, "chek")
}
