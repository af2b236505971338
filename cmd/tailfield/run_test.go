package main

import (
	"encoding/json"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

// snapshot returns the contents of every file below a folder.
func snapshot(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = readFile(t, dir, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestThePapersAnalysis(t *testing.T) {
	config, out := smallNetwork(t, 16, 70, "  holdout: 0.25\npreset: paper\n"), t.TempDir()
	table := succeed(t, "run", config, "--out", out)
	r := readResult(t, out)
	if len(r.Models) != 4 || !strings.Contains(table, r.Selected+" *") {
		t.Fatalf("%d models, selected %q:\n%s", len(r.Models), r.Selected, table)
	}
	sums := map[string]float64{}
	rows := parseCSV(t, readFile(t, out, "loglik.csv"))
	for _, m := range r.Models {
		if !m.Status.Trusted() || m.Delta == nil || m.Holdout == nil || m.Holdout.CRPS != nil || m.Prediction != nil {
			t.Fatalf("%s is not the paper's: %+v", m.Name, m)
		}
		for _, row := range rows {
			sums[m.Name] += row.number(t, m.Name)
		}
		if bic := -2*sums[m.Name] + float64(len(m.Free))*math.Log(float64(len(rows))); math.Abs(bic-*m.BIC) > 1e-6 || *m.BIC < *r.Model(r.Selected).BIC {
			t.Errorf("%s has the BIC %v, and its rows give %v", m.Name, *m.BIC, bic)
		}
	}
	if !(sums["M1"]+0.05 > sums["M3"] && sums["M3"]+0.05 > sums["M4"]) {
		t.Errorf("a model fits worse than one nested in it: %v", sums)
	}
	if got := len(parseCSV(t, readFile(t, out, "pairs.csv"))); got != 5*12*11/2 {
		t.Errorf("pairs.csv has %d rows", got)
	}

	// The uniforms are the data of the same copula fit.
	again := t.TempDir()
	succeed(t, "fit", writeFile(t, filepath.Dir(config), "uniform.yaml", "preset: paper\nmargin: {family: uniform}\nmodels: [{family: gaussian}]\n"+
		"data: {stations: stations.csv, observations: "+filepath.Join(out, "uniforms.csv")+"}\n"), "--out", again)
	if got := *readResult(t, again).Models[0].LogLikelihood; math.Abs(got-sums["M4"]) > 0.01 {
		t.Errorf("the uniforms give %v, want %v", got, sums["M4"])
	}
}

func TestOutputsDoNotDependOnTheJobs(t *testing.T) {
	config := smallNetwork(t, 14, 50, "  holdout: 0.2\nscores: {folds: 2}\nmodels: [{family: m2, reflect: true}, {family: student-t}]\n")
	one, three := t.TempDir(), t.TempDir()
	succeed(t, "run", config, "--out", one, "--jobs", "1")
	succeed(t, "run", config, "--out", three, "--jobs", "3")
	other := snapshot(t, three)
	for name, text := range snapshot(t, one) {
		if text != other[name] || strings.Contains(text, filepath.Dir(config)) {
			t.Errorf("%s differs, or holds an absolute path", name)
		}
	}
	r := readResult(t, one)
	if cv := r.Models[1].CrossValidation; cv == nil || len(cv.Stations) != 14-len(r.Data.Holdout) || r.Baselines[0].CrossValidation.N != cv.N {
		t.Errorf("cross-validation did not score every training station: %+v", cv)
	}
}

func TestHeldOutStationsTakeNoPartInTheFit(t *testing.T) {
	config := smallNetwork(t, 12, 50, "  holdout: held.txt\nmodels: [{family: gaussian}]\n")
	dir := filepath.Dir(config)
	writeFile(t, dir, "held.txt", "s3\n")
	fitted := func() string {
		out := t.TempDir()
		succeed(t, "fit", config, "--out", out)
		text, _ := json.Marshal(readResult(t, out).Models)
		return string(text)
	}
	before := fitted()
	lines := strings.Split(readFile(t, dir, "observations.csv"), "\n")
	for i, line := range lines {
		if strings.HasPrefix(line, "s3,") {
			lines[i] = strings.Replace(line, ".", "1.", 1)
		}
	}
	if writeFile(t, dir, "observations.csv", strings.Join(lines, "\n")); fitted() != before {
		t.Error("the fit changed with a held-out station's readings")
	}
}

func TestANewResultReplacesOnlyTheOldOne(t *testing.T) {
	config, out := smallNetwork(t, 8, 40, "models: [{family: gaussian}]\n"), t.TempDir()
	refuse(t, []string{"run", config, "--out", filepath.Join(config, "below-a-file")}, "cannot write", "--out")
	writeFile(t, out, "pairs.csv", "mine")
	refuse(t, []string{"run", config, "--out", out}, "pairs.csv", "would be overwritten")
	if files := snapshot(t, out); len(files) != 1 || files["pairs.csv"] != "mine" {
		t.Fatalf("a refused run left %d files", len(files))
	}
	if err := os.Rename(filepath.Join(out, "pairs.csv"), filepath.Join(out, "notes.txt")); err != nil {
		t.Fatal(err)
	}
	succeed(t, "run", config, "--out", out)
	before := snapshot(t, out)
	refuse(t, []string{"run", config, "--out", out, "--set", "models.0.fixed.nu=3"}, `"nu"`, "range")
	if !maps.Equal(before, snapshot(t, out)) {
		t.Error("a failed run changed the earlier result")
	}
	succeed(t, "fit", config, "--out", out)
	if after := snapshot(t, out); after["notes.txt"] != "mine" || after["pairs.csv"] != "" {
		t.Error("the user's file is gone, or a table of the earlier result is left")
	}
}

func TestNetworksThatCannotBeFitted(t *testing.T) {
	fit := func(config string) []string { return []string{"fit", config, "--out", t.TempDir()} }
	refuse(t, fit(smallNetwork(t, 6, 40, "models: [{family: gausian}]\n")), "gausian", "gaussian")
	refuse(t, fit(smallNetwork(t, 3, 40, "models: [{family: m1}]\n")), "3 training stations are too few")
	refuse(t, fit(smallNetwork(t, 12, 9, "margin: {ar: 0}\nmodels: [{family: m1}]\n")), "9 dates", "too few")
	refuse(t, fit(smallNetwork(t, 6, 40, "estimator: full\nmargin: {family: ranks}\n")), "estimator: full", "ranks")

	config := smallNetwork(t, 5, 40, "models: [{family: m2}]\n")
	writeFile(t, filepath.Dir(config), "stations.csv", "station,x,y\ns0,0,0\ns1,0,0\ns2,1000,2000\ns3,2000,4000\ns4,5000,10000\n")
	refuse(t, append(fit(config), "--set", "covariance.nugget=false"), "s0 and s1", "covariance.nugget")
	if _, stderr, code := call(t, fit(config)...); code != 0 || !strings.Contains(stderr, "beta_2 is held at 0") {
		t.Errorf("stations on a line, with a nugget: exit %d\n%s", code, stderr)
	}
}

func TestAModelThatFailsCostsOnlyItself(t *testing.T) {
	out := t.TempDir()
	succeed(t, "run", smallNetwork(t, 3, 40, "covariance: {nugget: false}\nmodels: [{family: m1}, {family: gaussian}]\n"), "--out", out)
	r := readResult(t, out)
	if m := r.Models[0]; m.Status != result.Failed || m.Reason == "" || m.BIC != nil || r.Selected != "gaussian" {
		t.Errorf("selected %q beside %+v", r.Selected, m)
	}
	sites := writeFile(t, t.TempDir(), "sites.csv", "lon,lat,elevation\n11,46,100\n")
	refuse(t, []string{"predict", out, "--at", sites, "--model", "m1"}, "failed", "gaussian")
}
