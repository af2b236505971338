package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// gaussianInR is a whole family. Its line 3 is for a test to fill in.
const gaussianInR = `describe <- function(options) description("r-gaussian")
log_density <- function(z, model) {
  %s
  by_gaps(z, function(x, sites) normal_log_density(x, model$omega[sites, sites]) - rowSums(dnorm(x, log = TRUE)))
}
simulate <- function(n, model) normal_draws(n, model$omega)
`

func TestSkewTInRMatchesTheBuiltIn(t *testing.T) {
	needs.R(t, "sn")
	program := must.Get(filepath.Abs("../../examples/plugins/r/skew-t.R"))
	succeed(t, "plugin", "check", program)

	points := []string{
		"nu: 4.5, alpha_0: 1.2, alpha_1: 0.8, alpha_2: -0.5",
		"nu: 1.5, alpha_0: -6, alpha_1: 2, alpha_2: 3",
		"nu: 80, alpha_0: 0.3, alpha_1: -2, alpha_2: 1",
	}
	models := "margin: {family: normal, ar: 0}\nmodels:\n"
	for i, point := range points {
		fixed := "fixed: {range: 150, power: 1.1, nugget: 0.05, " + point + "}"
		models += fmt.Sprintf("  - {name: go%[1]d, family: skew-t, %[2]s}\n  - {name: r%[1]d, plugin: %[3]q, %[2]s}\n", i, fixed, program)
	}
	out := t.TempDir()
	succeed(t, "fit", smallNetwork(t, 10, 80, models), "--out", out)
	r := readResult(t, out)
	for i, point := range points {
		got, want := r.Model(fmt.Sprint("r", i)), r.Model(fmt.Sprint("go", i))
		if got.LogLikelihood == nil || want.LogLikelihood == nil {
			t.Fatalf("at %s R has %+v, and the built-in family %+v", point, got.Fit, want.Fit)
		}
		off := math.Abs(*got.LogLikelihood - *want.LogLikelihood)
		t.Logf("at %s the log-likelihood %.4f is off by %.1e", point, *want.LogLikelihood, off)
		if !(off < 1e-4) {
			t.Error("that is over 1e-4")
		}
	}
}

func TestAFamilyInRIsSavedAndGivesTheSameBytes(t *testing.T) {
	needs.Program(t, "Rscript")
	config := smallNetwork(t, 6, 40, `margin: {family: normal, ar: 0}
plugins: {folders: [.]}
models:
  - {family: noisy, fixed: {power: 1, nugget: 0.05}}
  - {family: gaussian, fixed: {power: 1, nugget: 0.05}}
`)
	dir := filepath.Dir(config)
	// It prints, changes the generator and closes connections, and none of that may matter.
	program := writeFile(t, dir, "tailfield-noisy.R", fmt.Sprintf(gaussianInR,
		`cat("α", 1:3); print(1); warning("hm"); RNGkind("Knuth-TAOCP-2002"); closeAllConnections()`))
	one, two := filepath.Join(dir, "one"), filepath.Join(dir, "two")
	succeed(t, "fit", config, "--out", one, "--jobs", "1")
	succeed(t, "fit", config, "--out", two, "--jobs", "2")
	if readFile(t, one, "result.json") != readFile(t, two, "result.json") {
		t.Error("the result depends on --jobs")
	}
	r := readResult(t, one)
	if got, want := r.Model("noisy"), r.Model("gaussian"); got.LogLikelihood == nil || !(math.Abs(*got.LogLikelihood-*want.LogLikelihood) < 1e-4) {
		t.Fatalf("R reached %+v, and the built-in family %v", got.Fit, *want.LogLikelihood)
	}

	if err := os.Remove(program); err != nil {
		t.Fatal(err)
	}
	simulate := []string{"simulate", one, "--model", "noisy", "--unconditional", "--jobs"}
	if succeed(t, append(simulate, "1")...) != succeed(t, append(simulate, "2")...) {
		t.Error("the draws depend on --jobs")
	}
	predict := []string{"predict", one, "--at", writeFile(t, dir, "sites.csv", newSites), "--model"}
	got, want := parseCSV(t, succeed(t, append(predict, "noisy")...)), parseCSV(t, succeed(t, append(predict, "gaussian")...))
	for i := range want {
		if math.Abs(got[i].number(t, "estimate")-want[i].number(t, "estimate")) > 0.01 {
			t.Fatalf("the folder's copy predicts %v, and the built-in family %v", got[i], want[i])
		}
	}

	t.Setenv("PATH", t.TempDir())
	succeed(t, append(predict, "gaussian")...)
	refuse(t, []string{"plugin", "check", writeFile(t, dir, "mine.R", "")}, "mine.R", "Rscript is not on PATH", "r-base-core")
}

func TestEachFaultInRCostsOnlyItsOwnModel(t *testing.T) {
	needs.Program(t, "Rscript")
	config := smallNetwork(t, 6, 40, "margin: {family: normal, ar: 0}\nmodels:\n  - {name: sound, family: gaussian}\n")
	dir, models := filepath.Dir(config), ""
	faults := map[string][]string{
		"stops":    {`stop("no luck")`, "stops.R, line 3: Error in log_density(z, model): no luck"},
		"misspelt": {`model$parameters$mu`, "line 3: there is no parameter mu"},
		"syntax":   {`1 +* 2`, "could not be loaded by R", "syntax.R:3:"},
		"killed":   {`cat("last words\n"); tools::pskill(Sys.getpid(), 9)`, "last words", "R ended (signal: killed)"},
		"short":    {`return(1)`, "returned numeric of length 1 for"},
		"gaps":     {`return(rowSums(z))`, "by_gaps() takes the gaps out"},
		"singular": {`chol(-model$omega)`, "outside the model's domain", "Error in chol.default"},
	}
	for name, fault := range faults {
		writeFile(t, dir, name+".R", fmt.Sprintf(gaussianInR, fault[0]))
		models += fmt.Sprintf("  - {plugin: %s.R}\n", name)
	}
	out := filepath.Join(dir, "results")
	succeed(t, "fit", writeFile(t, dir, "stormy.yaml", readFile(t, config)+models), "--out", out)
	r := readResult(t, out)
	if r.Selected != "sound" {
		t.Errorf("%q was selected", r.Selected)
	}
	for name, fault := range faults {
		m := r.Model(name)
		if wantPhrases(t, m.Reason, fault[1:]...); m.Status != result.Failed || strings.Contains(m.Reason, dir) {
			t.Errorf("%s has the status %s, because %s", name, m.Status, m.Reason)
		}
	}
}
