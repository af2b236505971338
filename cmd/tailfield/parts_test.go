package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

const newSites = "station,lon,lat,elevation\nmiddle,11,46,500\nedge,10.3,46.6,120\n"

func TestACopiedCovarianceGivesTheSameFit(t *testing.T) {
	config := smallNetwork(t, 14, 60, "  holdout: 0.2\nmargin: {family: normal, ar: 0, climate: shared}\nprediction: {gls: true}\nmodels: [student-t]\n"+coarseMap)
	dir := filepath.Dir(config)
	builtIn, copied, program := filepath.Join(dir, "built-in"), filepath.Join(dir, "copied"), writePart(t, dir, "covariance")
	succeed(t, "run", config, "--out", builtIn)
	succeed(t, "run", config, "--out", copied, "--set", "covariance.plugin=./covariance")
	got, want := readResult(t, copied).Models[0], readResult(t, builtIn).Models[0]
	if len(got.CovarianceSHA256) != 64 || want.Prediction == nil || len(want.StdErrors) == 0 {
		t.Errorf("the plugin's digest is %q, and the built-in fit %+v", got.CovarianceSHA256, want)
	}
	if got.CovarianceSHA256 = ""; !reflect.DeepEqual(got, want) {
		t.Errorf("the plugin gave\n%+v\nand the built-in covariance\n%+v", got, want)
	}

	// The folder's own copy serves once the original is gone.
	if err := os.Remove(program); err != nil {
		t.Fatal(err)
	}
	sites := writeFile(t, dir, "sites.csv", newSites)
	if succeed(t, "predict", copied, "--at", sites) != succeed(t, "predict", builtIn, "--at", sites) {
		t.Error("the saved results predict differently")
	}
	refuse(t, []string{"predict", copied, "--at", writeFile(t, dir, "flat.csv", "station,lon,lat\nflat,11,46\n")}, "elevation")
}

// BenchmarkCovariancePlugin reports the time of a fit with a copy of the built-in covariance over that with the original.
func BenchmarkCovariancePlugin(b *testing.B) {
	program := writePart(b, b.TempDir(), "covariance")
	for name, models := range map[string]string{"gaussian": "[gaussian]", "m1": "[m1]", "default": ""} {
		b.Run(name, func(b *testing.B) {
			var walls, processors [2]float64
			for b.Loop() {
				for k, plugin := range []string{"", program} {
					wall, processor := timed(b, process(b, "fit", coloradoExample+"/config.yaml", "--out", b.TempDir(),
						"--set", "models="+models, "--set", "covariance.plugin="+plugin))
					walls[k] += wall
					processors[k] += processor
				}
			}
			b.ReportMetric(walls[1]/walls[0], "x/built-in")
			b.ReportMetric(processors[1]/processors[0], "x/built-in-cpu")
		})
	}
}

// positiveNetwork is smallNetwork with log-normal readings.
func positiveNetwork(t *testing.T, stations, days int, more string) string {
	config := smallNetwork(t, stations, days, more)
	dir, table := filepath.Dir(config), "station,date,value\n"
	for _, row := range parseCSV(t, readFile(t, dir, "observations.csv")) {
		table += fmt.Sprintf("%s,%s,%.4f\n", row["station"], row["date"], 10*math.Exp(row.number(t, "value")/8))
	}
	writeFile(t, dir, "observations.csv", table)
	return config
}

// answers saves a run, opens it, and returns its fit and a table from each way of using it.
func answers(t *testing.T, cfg config.Config, o analysis.Options) (*result.Result, []string) {
	dir := t.TempDir()
	r := must.Get(analysis.Run(t.Context(), cfg, dir, o))
	a := must.Get(analysis.Open(dir, o))
	defer a.Close()
	sites := must.Get(a.ReadSites(writeFile(t, t.TempDir(), "sites.csv", newSites)))
	var predicted, drawn, record strings.Builder
	_, err := a.WritePredictions(t.Context(), &predicted, analysis.PredictionQuery{Sites: sites}, analysis.Layers{Above: []float64{15}})
	err = errors.Join(err,
		a.WriteSimulation(t.Context(), &drawn, analysis.SimulationQuery{Sites: sites, Date: "2001-01-20", Draws: 20}),
		a.WriteSimulation(t.Context(), &record, analysis.SimulationQuery{Sites: sites}))
	if err != nil {
		t.Fatal(err)
	}
	return r, []string{predicted.String(), drawn.String(), record.String()}
}

func TestAMarginPluginActsAsTheSameMarginInProcess(t *testing.T) {
	path := positiveNetwork(t, 14, 50, "  holdout: 0.2\nmodels: [gaussian]\n"+coarseMap)
	for _, c := range [][2]string{{"margin", "ifm"}, {"margin", "full"}, {"lagged", "ifm"}} {
		cfg := must.Get(config.Load(path, []string{"estimator=" + c[1]}))
		want, wantTables := answers(t, cfg, analysis.Options{Margin: copiedMargin(c[0])})
		cfg.Margin.Plugin = writePart(t, t.TempDir(), c[0])
		got, gotTables := answers(t, cfg, analysis.Options{})
		g, w := got.Models[0], want.Models[0]
		// The built-in margin knows its Hessian, for which the plugin's takes differences.
		if *g.LogLikelihood != *w.LogLikelihood || !reflect.DeepEqual(g.Joint, w.Joint) || !reflect.DeepEqual(got.Defaults, want.Defaults) ||
			len(got.Margin.StdErrors) != len(want.Margin.StdErrors) || math.Abs(g.StdErrors["power"]/w.StdErrors["power"]-1) > 1e-3 {
			t.Errorf("%v: the plugin gave\n%+v\nand the margin itself\n%+v", c, got, want)
		}
		for k := range wantTables {
			wantSameTable(t, gotTables[k], wantTables[k], 2e-4)
		}
	}
}

// wantSameTable compares CSV, whose numbers may differ by a share of their size or of 1.
func wantSameTable(t *testing.T, got, want string, tolerance float64) {
	t.Helper()
	gotRows, wantRows := parseCSV(t, got), parseCSV(t, want)
	if len(gotRows) != len(wantRows) || len(wantRows) == 0 {
		t.Fatalf("got %d rows, want %d", len(gotRows), len(wantRows))
	}
	for i, row := range wantRows {
		for column, text := range row {
			v, err := strconv.ParseFloat(text, 64)
			if gotRows[i][column] != text && (err != nil || !(math.Abs(gotRows[i].number(t, column)-v) < tolerance*max(1, math.Abs(v)))) {
				t.Fatalf("got %v, want %v", gotRows[i], row)
			}
		}
	}
}

func TestTheExamplePartsWorkInEveryCommand(t *testing.T) {
	config := positiveNetwork(t, 14, 60, `  holdout: 0.2
margin: {plugin: ./pareto-tail}
covariance: {plugin: ./warp}
models: [{name: warped, family: gaussian}, {name: plain, family: gaussian, covariance: {family: matern}}]
scores: {folds: 2}
study: {family: gaussian, stations: [8], times: [40], replicates: 2, fixed: [warp_uu, warp_uv, warp_vv, warp_vu],
        parameters: {range: 0.5, power: 1, nugget: 0.1, warp_uu: 0.1, warp_uv: 0, warp_vv: 0, warp_vu: 0}}
`)
	dir := filepath.Dir(config)
	build := exec.Command(needs.Program(t, "go"), "build", "-ldflags=-s", "-o", dir, "../../examples/plugins/pareto-tail", "../../examples/plugins/warp")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	in := func(name string) string { return filepath.Join(dir, name) }
	wantPhrases(t, succeed(t, "plugin", "check", in("warp")), "ok    Ω is positive definite", "skip  the gradient")
	wantPhrases(t, succeed(t, "plugin", "check", in("pareto-tail"), "--data", config), "ok    scores invert quantiles", "ok    a restored fit")
	succeed(t, "check", config)
	succeed(t, "study", config, "--out", in("study"))
	wantPhrases(t, readFile(t, in("study"), "study.json"), `"plugin": "warp"`, `"plugin": "pareto-tail"`)
	refuse(t, []string{"study", config, "--out", in("full"), "--set", "study.estimators=full"}, "framework.Parametric")
	refuse(t, []string{"fit", config, "--out", in("full"), "--set", "estimator=full"}, "pareto-tail margin has none")
	refuse(t, []string{"fit", config, "--out", in("swapped"), "--set", "margin.plugin=./warp"}, "serves a covariance, not a margin")
	refuse(t, []string{"fit", config, "--out", in("swapped"), "--set", "models=[{plugin: ./warp}]"}, "name it as covariance.plugin")

	for _, jobs := range []string{"1", "3"} {
		succeed(t, "run", config, "--out", in("out"+jobs), "--jobs", jobs, "--set", "map.resolution=0.25")
	}
	out := in("out1")
	if readFile(t, out, "fit", "manifest.json") != readFile(t, in("out3"), "fit", "manifest.json") {
		t.Error("the outputs depend on --jobs")
	}
	r := readResult(t, out)
	_, warped := r.Model("warped").Parameters["warp_uu"]
	if _, nugget := r.Model("plain").Parameters["nugget"]; !warped || !nugget || r.Margin.Family != "pareto-tail" || r.Map == nil || r.Models[0].CrossValidation == nil {
		t.Fatalf("the result is %+v", r)
	}
	if err := errors.Join(os.Remove(in("warp")), os.Remove(in("pareto-tail"))); err != nil {
		t.Fatal(err)
	}
	sites := writeFile(t, dir, "sites.csv", newSites)
	for _, args := range [][]string{
		{"predict", "--at", sites}, {"simulate", "--unconditional"}, {"simulate", "--at", sites, "--date", "2001-01-20", "--draws", "5"},
		{"tails", "--stations", "s1,s2"}, {"map", "--out", in("maps")}, {"map", "--out", in("shards"), "--shard", "1/1"},
		{"risk", "--at", sites, "--above", "20", "--draws", "2000"}, {"risk", "--at", sites, "--above", "20", "--date", "2001-01-20"},
	} {
		if text := succeed(t, append(args, out, "--model", "warped")...); strings.Contains(text, "NaN") {
			t.Errorf("%v gave NaN:\n%s", args, text)
		}
	}
	succeed(t, "merge", in("shards"))
	if readFile(t, in("shards"), "index.json") != readFile(t, in("maps"), "index.json") {
		t.Error("the map in shards is another")
	}
}

func TestACovariancesFaultCostsOnlyItsOwnModel(t *testing.T) {
	config := smallNetwork(t, 8, 40, "margin: {family: normal, ar: 0}\nplugins: {timeout: 2}\nmodels:\n  - {name: sound, family: gaussian}\n")
	dir, text := filepath.Dir(config), readFile(t, config)
	reasons := map[string][]string{
		"start-exit": {"crashed in Adapt", "exit status 3", "last words"}, "station-exit": {"crashed in Between", "last words"},
		"station-panic": {"panic: out of order", "roles_test.go"}, "station-hang": {"silent in Between", "last words"},
		"station-short": {"8 × 1 correlations instead of 8 × 8"}, "station-nan": {"the covariance gave NaN"},
		"site-exit": nil, "site-nan": nil,
	}
	for name := range reasons {
		text += fmt.Sprintf("  - {name: %s, family: gaussian, covariance: {plugin: %q}}\n", name, writePart(t, dir, "covariance-"+name))
	}
	text += "  - {name: pinned, family: gaussian, covariance: {plugin: ./covariance-site-nan, sha256: " + strings.Repeat("a", 64) + "}}\n"
	reasons["pinned"] = []string{"was not run"}
	out := filepath.Join(dir, "out")
	succeed(t, "fit", writeFile(t, dir, "stormy.yaml", text), "--out", out)
	for _, m := range readResult(t, out).Models {
		if wantPhrases(t, m.Reason, reasons[m.Name]...); (m.Status == result.Failed) != (reasons[m.Name] != nil) {
			t.Errorf("%s has the status %s", m.Name, m.Status)
		}
	}
	sites := writeFile(t, dir, "sites.csv", newSites)
	fail(t, []string{"predict", out, "--at", sites, "--model", "site-exit"}, "plugin covariance-site-exit crashed")
	fail(t, []string{"map", out, "--model", "site-nan"}, "the covariance gave NaN")
	refuse(t, []string{"fit", config, "--out", out, "--set", "covariance.plugin=" + writePart(t, dir, "covariance-start-object")}, "these stations will not do")
	refuse(t, []string{"check", config, "--set", "covariance.plugin=./absent"}, "covariance.plugin", "no such file")
	refuse(t, []string{"check", config, "--set", "covariance={plugin: ./a, nugget: false}"}, "covariance.nugget has no effect")
}

// fail is call for a command that must exit with 1, say all of some phrases, and print no number.
func fail(t *testing.T, args []string, phrases ...string) {
	t.Helper()
	stdout, stderr, code := call(t, args...)
	if wantPhrases(t, stderr, phrases...); code != 1 || strings.ContainsAny(strings.Join(strings.Split(stdout, "\n")[1:], ""), "0123456789") {
		t.Errorf("tailfield %s exited with %d, and printed:\n%s", strings.Join(args, " "), code, stdout)
	}
}

func TestAMarginsFaultEndsTheCommand(t *testing.T) {
	config := smallNetwork(t, 8, 40, "models: [gaussian]\n"+coarseMap)
	dir := filepath.Dir(config)
	out, sites := filepath.Join(dir, "out"), writeFile(t, dir, "sites.csv", newSites)
	with := func(command, role string) []string {
		return []string{command, config, "--out", out, "--set", "margin.plugin=" + writePart(t, dir, "margin-"+role)}
	}
	refuse(t, with("fit", "start-object"), "these readings will not do")
	refuse(t, []string{"fit", config, "--out", out, "--set", "margin.plugin=" + writePart(t, dir, "local")}, "framework.Local, which a plugin cannot be")
	fail(t, with("fit", "start-exit"), "crashed in Fit", "last words")
	fail(t, with("fit", "station-nan"), "the score NaN for the reading", "station s0 on 2001-01-01")
	fail(t, append(with("fit", "station-hang"), "--set", "plugins.timeout=1"), "silent in Score")
	fail(t, with("run", "site-panic"), "failed in Tabulate", "out of order")
	if _, err := os.Stat(out); err == nil {
		t.Error("a run that failed left a folder")
	}
	for role, phrase := range map[string]string{"site-exit": "crashed", "site-nan": "finite"} {
		succeed(t, with("fit", role)...)
		for _, args := range [][]string{
			{"predict", "--at", sites}, {"map"}, {"simulate", "--at", sites, "--unconditional"}, {"simulate", "--at", sites, "--date", "2001-01-20"},
			{"risk", "--at", sites, "--above", "3"}, {"risk", "--at", sites, "--above", "3", "--date", "2001-01-20"},
		} {
			fail(t, append(args, out), "plugin margin-"+role, phrase)
		}
	}
	stdout, _, code := call(t, "plugin", "check", filepath.Join(dir, "margin-site-nan"))
	if wantPhrases(t, stdout, "FAIL  quantiles are finite and increase"); code != 1 {
		t.Errorf("the check exited with %d", code)
	}
}

func TestAnInterruptionEndsAPartsCallAndDoesNotLast(t *testing.T) {
	path := smallNetwork(t, 8, 40, "models: [gaussian]\n")
	cfg := must.Get(config.Load(path, []string{"margin.plugin=" + writePart(t, t.TempDir(), "margin-site-hang")}))
	a := must.Get(analysis.Fit(t.Context(), cfg, analysis.Options{}))
	defer a.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	q := analysis.PredictionQuery{Sites: must.Get(a.ReadSites(writeFile(t, t.TempDir(), "sites.csv", newSites)))}
	var out strings.Builder
	if _, err := a.WritePredictions(ctx, &out, q, analysis.Layers{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the call that hung gave %v", err)
	}
	q.Sites = a.Panel().Stations
	if _, err := a.WritePredictions(t.Context(), &out, q, analysis.Layers{}); err != nil {
		t.Errorf("the next call gave %v", err)
	}
}
