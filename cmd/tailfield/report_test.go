package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

const (
	reportedModels = "models: [{name: M3, family: factor}, {name: M4, family: gaussian}]\n"
	coarseMap      = "map: {resolution: 0.25}\n"
)

// runReport runs a small network, and returns the result folder and what was printed.
func runReport(t *testing.T, more string, flags ...string) (dir, stdout string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "out")
	return dir, succeed(t, append([]string{"run", smallNetwork(t, 12, 50, more), "--out", dir}, flags...)...)
}

var reportNoise = regexp.MustCompile(`(?s)base64,[^"]*|"cells":"[^"]*"|<script>.*</script>`)

func TestTheReportSuitsEveryKindOfRun(t *testing.T) {
	const holdout, one = "  holdout: 0.25\n", "models: [{name: M4, family: gaussian}]\n"
	for name, c := range map[string]struct {
		config       string
		score, split string
		has, lacks   []string
	}{
		"usual": {holdout + reportedModels, "crps", "holdout", []string{
			"CRPS against kriging", "When they reported", "QQ plot", "Near pair", "Far pair", "Dependence against distance", "Pickands", "± ",
			"Best: ", "Median: ", "Worst: ", "PIT histograms", "Most isolated station", "Krupskii", "seed: 1",
		}, nil},
		"folds":        {reportedModels + "scores: {folds: 2}\n", "crps", "cross_validation", []string{"in cross-validation", "Worst: "}, []string{"Held-out stations"}},
		"unscored":     {one, "", "", []string{"M4 is the only candidate", "No prediction was scored"}, []string{`id="prediction"`, "RMSE"}},
		"points":       {holdout + reportedModels + "preset: paper\n", "rmse", "holdout", []string{"RMSE against kriging"}, []string{"90% interval<"}},
		"full":         {holdout + reportedModels + "estimator: full\nmargin: {family: normal, ar: 0}\n", "crps", "holdout", []string{"margin.scale", "include the margin"}, nil},
		"ranks":        {holdout + one + "margin: {family: ranks}\n", "crps", "holdout", []string{"by construction"}, nil},
		"fixed planes": {holdout + "covariance: {nugget: false, vertical: none}\nmodels: [{name: M2, family: m2, fixed: {range: 99, power: 1, alpha_0: 1, beta_0: 0, beta_1: 1, beta_2: 0}}]\n", "crps", "holdout", []string{"were given, not fitted", "β(s) of M2"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			dir, stdout := runReport(t, c.config+coarseMap)
			r, page := readResult(t, dir), reportNoise.ReplaceAllString(readFile(t, dir, "report.html"), "")
			if v := r.Verdict; v.Score != c.score || v.Split != c.split || !strings.Contains(stdout, v.Headline) || !strings.Contains(page, "<h1>"+v.Headline) {
				t.Errorf("the verdict is %+v, and the terminal says:\n%s", v, stdout)
			}
			for _, phrase := range slices.Concat(c.has, c.lacks, []string{"NaN", "Inf", "%!", "ZgotmplZ"}) {
				if want := slices.Contains(c.has, phrase); strings.Contains(page, phrase) != want {
					t.Errorf("the page has %q: %v", phrase, !want)
				}
			}
			checkComparisonTable(t, dir, r)
		})
	}
}

func TestTheReportOfUniformsOnAPlane(t *testing.T) {
	dir, rng, table := t.TempDir(), rand.New(rand.NewPCG(1, 2)), "station,x,y,date,value\n"
	for date := range 15 {
		common := rng.Float64()
		for j := range 5 {
			table += fmt.Sprintf("s%d,%d,%d,%d,%v\n", j, 500_000+1000*j, 4_000_000+700*(j*j%5), date, (common+rng.Float64())/2)
		}
	}
	writeFile(t, dir, "u.csv", table)
	config := writeFile(t, dir, "config.yaml", "data: {observations: u.csv, holdout: 0.2}\nmargin: {family: uniform}\n"+reportedModels)
	dir = filepath.Join(dir, "out")
	succeed(t, "run", config, "--out", dir, "--set", "map.resolution=1000")
	v, page := readResult(t, dir).Verdict, reportNoise.ReplaceAllString(readFile(t, dir, "report.html"), "")
	if v.Outcome != result.NoClearWinner || len(v.Tied) != 2 || !strings.Contains(page, "too few dates (15)") || strings.Contains(page, "NaN") || strings.Contains(page, " km") {
		t.Errorf("the verdict is %+v, or the page has a NaN or a km", v)
	}
}

func checkComparisonTable(t *testing.T, dir string, r *result.Result) {
	t.Helper()
	rows := parseCSV(t, readFile(t, dir, "tables", "comparison.csv"))
	if len(rows) != len(r.Models)+len(r.Baselines) || rows[0]["model"] != r.Selected {
		t.Fatalf("the table is %v", rows)
	}
	for i, row := range rows[:len(r.Models)] {
		m := r.Model(row["model"])
		if row.number(t, "bic") != *m.BIC || row.number(t, "floor_rho") != m.NoiseFloor.Rho || !(m.NoiseFloor.Rho > 0) {
			t.Errorf("the row %v is not that of %+v", row, m)
		}
		if want := *m.BIC - *r.Model(r.Selected).BIC; i > 0 && math.Abs(row.number(t, "bic_gap")-want) > 1e-6 {
			t.Errorf("%s is behind by %s, want %v", m.Name, row["bic_gap"], want)
		}
	}
}

func TestTheReportNamesAFailedModelAndRepeatsItsBytes(t *testing.T) {
	config := smallNetwork(t, 12, 50, "  holdout: 0.25\n"+coarseMap+"models: [{name: broken, plugin: ./broken}, {name: M4, family: gaussian}]\n")
	if err := os.Chmod(writeFile(t, filepath.Dir(config), "broken", "#!/bin/sh\nexit 3\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	var pages []string
	for _, jobs := range []string{"1", "3"} {
		dir := t.TempDir()
		succeed(t, "run", config, "--out", dir, "--jobs", jobs)
		pages = append(pages, readFile(t, dir, "report.html"))
	}
	if !strings.Contains(pages[0], "broken failed") || pages[0] != pages[1] {
		t.Errorf("the failure is named: %v; the pages are the same: %v", strings.Contains(pages[0], "broken failed"), pages[0] == pages[1])
	}
}
