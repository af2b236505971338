package main

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/testkit/networks"
)

// fitDaily fits the wanted readings of a simulated network. The folder above the result has the config and its files.
func fitDaily(t testing.TB, d networks.Daily, wanted func(day, station int) bool, more string) (out string) {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "stations.csv", d.Places(0, len(d.Sites)))
	writeFile(t, dir, "readings.csv", d.Readings(wanted))
	out = filepath.Join(dir, "results")
	succeed(t, "fit", writeFile(t, dir, "config.yaml", "data: {stations: stations.csv, observations: readings.csv}\n"+more), "--out", out)
	return out
}

func within(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(low <= got && got <= high) {
		t.Errorf("%s is %.4g, want %.4g to %.4g", what, got, low, high)
	}
}

// judge returns the root mean square error of some rows, and the share of the truths that their 90% intervals hold.
func judge(t *testing.T, rows []record, truth func(record) float64) (rmse, cover float64) {
	t.Helper()
	for _, r := range rows {
		y := truth(r)
		rmse += math.Pow(r.number(t, "estimate")-y, 2) / float64(len(rows))
		if r.number(t, "q0.05") <= y && y <= r.number(t, "q0.95") {
			cover += 1 / float64(len(rows))
		}
	}
	return math.Sqrt(rmse), cover
}

func TestFilledGapsBeatPredictAndHoldTheirIntervals(t *testing.T) {
	const stations, days = 30, 730
	d := networks.NewDaily(t, stations, days, 1)
	rng := rand.New(rand.NewPCG(1, 1))
	for name, wanted := range map[string]func(day, station int) bool{
		"a tenth is missing":      func(day, j int) bool { return rng.Float64() > 0.05 && day/30 != j },
		"stations open and close": func(day, j int) bool { return (day+j*days/stations)%days < 290 },
	} {
		out := fitDaily(t, d, wanted, "models: [gaussian]\n")
		all, predicted := parseCSV(t, succeed(t, "fill", out)), map[string]record{}
		for _, r := range parseCSV(t, succeed(t, "predict", out, "--at", filepath.Join(out, "../stations.csv"))) {
			predicted[r["station"]+r["date"]] = r
		}
		truth := func(r record) float64 { return d.Truth(r["station"], r["date"]) }
		var filled, asNewSites []record
		for _, r := range all {
			if r["filled"] == "true" {
				filled, asNewSites = append(filled, r), append(asNewSites, predicted[r["station"]+r["date"]])
			} else if math.Abs(r.number(t, "estimate")-truth(r)) > 0.0005001 || r["sd"] != "0" || r["q0.05"] != r["estimate"] {
				t.Fatalf("%s: the reading %g is repeated as %v", name, truth(r), r)
			}
		}
		if len(all) != stations*days || len(all)-len(filled) != readResult(t, out).Data.Values {
			t.Fatalf("%s: %d rows, of which %d are filled", name, len(all), len(filled))
		}
		rmse, cover := judge(t, filled, truth)
		plain, _ := judge(t, asNewSites, truth)
		within(t, name+": the coverage", cover, 0.85, 0.95)
		within(t, name+": the RMSE over predict's", rmse/plain, 0, 0.99)
		t.Logf("%s: RMSE %.3f against %.3f, coverage %.3f", name, rmse, plain, cover)
	}
}

func TestFillsOtherFormsAgreeWithItsLaws(t *testing.T) {
	d := networks.NewDaily(t, 12, 120, 2)
	out := fitDaily(t, d, func(day, j int) bool { return j != 3 || day < 50 || day >= 70 }, "models: [student-t]\n")
	const gap = "2001-02-20..2001-03-11"
	laws := map[string]record{}
	for _, r := range parseCSV(t, succeed(t, "fill", out, "--date", gap)) {
		laws[r["station"]+r["date"]] = r
	}
	for _, r := range parseCSV(t, succeed(t, "fill", out, "--date", gap, "--wide")) {
		if date := r["date"]; r["s3"] != laws["s3"+date]["estimate"] || r["s4"] != laws["s4"+date]["estimate"] {
			t.Errorf("the wide table has %v", r)
		}
	}
	drawn, series := succeed(t, "fill", out, "--date", gap, "--wide", "--draws", "400"), map[string][]float64{}
	if drawn != succeed(t, "fill", out, "--date", gap, "--wide", "--draws", "400", "--jobs", "1") {
		t.Error("the draws depend on the cores")
	}
	means := make([]float64, 400)
	for _, r := range parseCSV(t, drawn) {
		series[r["date"]] = append(series[r["date"]], r.number(t, "s3"))
		means[int(r.number(t, "draw"))-1] += r.number(t, "s3") / 20
	}
	law := laws["s32001-03-01"]
	mean, sd := stat.MeanStdDev(series["2001-03-01"], nil)
	within(t, "the draws' mean, in sds from the estimate", (mean-law.number(t, "estimate"))/sd, -0.2, 0.2)
	within(t, "their sd over the law's", sd/law.number(t, "sd"), 0.85, 1.15)
	within(t, "their correlation with the next day's", stat.Correlation(series["2001-03-01"], series["2001-03-02"], nil), 0.2, 0.8)
	whole := parseCSV(t, succeed(t, "aggregate", out, "--date", gap, "--by", "all"))[3]
	if whole["station"] != "s3" || whole["filled"] != "20" {
		t.Fatalf("aggregate gives %v", whole)
	}
	within(t, "the sd of the draws' means over aggregate's", stat.StdDev(means, nil)/whole.number(t, "sd"), 0.85, 1.15)

	trial := parseCSV(t, succeed(t, "fill", out, "--hide", "0.2"))
	within(t, "the number of hidden readings", trial[0].number(t, "n"), 275, 295)
	within(t, "their RMSE over a gap's sd", trial[0].number(t, "rmse")/law.number(t, "sd"), 0.6, 1.6)
	refuse(t, []string{"fill", out, "--hide", "10"}, "10", "such as 0.1")
	refuse(t, []string{"fill", out, "--draws", "-1"}, "at least 1")
}

func TestEveryFamilyFillsAndALimitIsFilledBelowItself(t *testing.T) {
	plain := filepath.Join(pythonExample(t), "gaussian.py")
	out := fitInto(t, "fit", smallNetwork(t, 8, 40, "models: [m1, {name: down, family: m2, reflect: true}, grouped-t, {name: plain, plugin: "+plain+"}]\n"))
	var first []record
	for _, model := range []string{"m1", "down", "grouped-t", "plain"} {
		rows := parseCSV(t, succeed(t, "fill", out, "--model", model))
		if first == nil {
			first = rows
		}
		for i, r := range rows {
			within(t, model+"'s estimate", r.number(t, "estimate"), first[i].number(t, "q0.05"), first[i].number(t, "q0.95"))
		}
	}

	config, limit := limitedNetwork(t, "models: [gaussian]\n")
	out = fitInto(t, "fit", config)
	laws, count := map[string]record{}, 0
	for _, r := range parseCSV(t, succeed(t, "fill", out)) {
		laws[r["station"]+r["date"]] = r
	}
	for _, r := range parseCSV(t, readFile(t, filepath.Dir(config), "observations.csv")) {
		if law := laws[r["station"]+r["date"]]; strings.HasPrefix(r["value"], "<") {
			if count++; law["filled"] != "true" || law.number(t, "q0.95") > limit || !(law.number(t, "q0.05") < law.number(t, "estimate")) {
				t.Fatalf("%v is filled as %v", r, law)
			}
		}
	}
	within(t, "the number of limits", float64(count), 300, 800)
}

func TestLagsOnTheReadingsAreRefusedByName(t *testing.T) {
	config := smallNetwork(t, 8, 40, "margin: {climate: shared, ar: 1}\nmodels: [gaussian]\n")
	out, at := fitInto(t, "fit", config), filepath.Join(filepath.Dir(config), "stations.csv")
	for _, args := range [][]string{{"fill"}, {"aggregate", "--by", "all", "--at", at}, {"map", "--by", "month"}, {"simulate", "--at", at, "--date", "all"}} {
		refuse(t, append(args, out), "lags on the readings", "without margin.ar")
	}
}
