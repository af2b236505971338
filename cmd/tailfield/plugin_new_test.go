package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// inFolder runs a program that must succeed without the network, and returns what it prints.
func inFolder(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(needs.Program(t, program), args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOFLAGS=-mod=readonly")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, args, err, out)
	}
	return string(out)
}

// checkAndMap takes a new plugin through the commands that its README gives. It returns the result and the plugin's digest.
func checkAndMap(t *testing.T, dir, file string) (*result.Result, string) {
	t.Helper()
	program, out := filepath.Join(dir, file), filepath.Join(dir, "results")
	wantPhrases(t, readFile(t, dir, "README.md"), "tailfield plugin check ./"+file)
	wantPhrases(t, succeed(t, "plugin", "check", program), "ok    ")
	succeed(t, "run", filepath.Join(dir, "config.yaml"), "--out", out, "--set", "map.resolution=1")
	r := readResult(t, out)
	if r.Map == nil || r.Map.Model != r.Selected || len(r.Map.Files) == 0 {
		t.Fatalf("%q was selected, and the map is %+v", r.Selected, r.Map)
	}
	wantPhrases(t, readFile(t, out, "maps", r.Map.Files[0]), "FeatureCollection")
	return r, fmt.Sprintf("%x", sha256.Sum256([]byte(readFile(t, program))))
}

// Each plugin must also win on the data that come with it.
func TestANewPluginInGoBuildsPassesAndIsMapped(t *testing.T) {
	t.Parallel()
	for kind, digestOfWinner := range map[string]func(*result.Result) string{
		"copula":     func(r *result.Result) string { return r.Model(r.Selected).SHA256 },
		"margin":     func(r *result.Result) string { return r.Margin.SHA256 },
		"covariance": func(r *result.Result) string { return r.Model(r.Selected).CovarianceSHA256 },
	} {
		t.Run(kind, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "mine")
			succeed(t, "plugin", "new", dir, "--sdk", "../..", "--kind", kind)
			if unformatted := inFolder(t, dir, "gofmt", "-l", "."); unformatted != "" {
				t.Errorf("gofmt would change %s", unformatted)
			}
			inFolder(t, dir, "go", "build")
			inFolder(t, dir, "go", "test")
			if r, digest := checkAndMap(t, dir, "mine"); digestOfWinner(r) != digest {
				t.Errorf("%s was mapped, with the SHA-256 %q instead of %s", r.Selected, digestOfWinner(r), digest)
			}
		})
	}
}

func TestANewScriptPassesAndIsMapped(t *testing.T) {
	scaffold := func(t *testing.T, language, file string) (dir string) {
		dir = filepath.Join(t.TempDir(), "mine")
		wantPhrases(t, succeed(t, "plugin", "new", dir, "--language", language), "is in its "+file)
		if r, digest := checkAndMap(t, dir, file); r.Selected != "mine" || r.Model("mine").SHA256 != digest {
			t.Errorf("%s was mapped, and the plugin has %+v", r.Selected, r.Model("mine"))
		}
		return dir
	}
	t.Run("python", func(t *testing.T) {
		pythonExample(t)
		scaffold(t, "python", "family.py")
	})
	t.Run("r", func(t *testing.T) {
		needs.Program(t, "Rscript")
		const trial = `source("tailfield.R"); source("family.R"); m <- trial_model(describe); cat(is.finite(log_density(simulate(2, m), m)))`
		wantPhrases(t, inFolder(t, scaffold(t, "r", "family.R"), "Rscript", "-e", trial), "TRUE TRUE")
	})
}

func TestPluginNewRefusesByName(t *testing.T) {
	t.Chdir(t.TempDir())
	refuse(t, []string{"plugin", "new", "m1", "--language", "r"}, "built-in")
	refuse(t, []string{"plugin", "new", "mine"}, "--sdk", "--language python or r")
	refuse(t, []string{"plugin", "new", "mine", "--language", "julia"}, "--language julia", "go, python or r")
	refuse(t, []string{"plugin", "new", "mine", "--kind", "kernel"}, "--kind kernel", "copula, margin or covariance")
	refuse(t, []string{"plugin", "new", "mine", "--language", "r", "--kind", "margin"}, "--kind margin", "in R", "--language go")
	refuse(t, []string{"plugin", "new", "mine", "--language", "python", "--kind", "covariance"}, "--kind covariance", "in Python")
}
