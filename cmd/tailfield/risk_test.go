package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

const twoFamilies = "models: [{name: normal, family: gaussian}, {name: t, family: student-t}]\n"

// box is a GeoJSON feature, named by the property "valley".
func box(name string, west, south, east, north float64) string {
	return fmt.Sprintf(`{"type": "Feature", "properties": {"valley": %q}, "geometry": {"type": "Polygon", "coordinates": [[[%[2]g, %[3]g], [%[4]g, %[3]g], [%[4]g, %[5]g], [%[2]g, %[5]g], [%[2]g, %[3]g]]]}}`,
		name, west, south, east, north)
}

func regionsFile(t testing.TB, dir string, features ...string) string {
	t.Helper()
	return writeFile(t, dir, "regions.geojson", `{"type": "FeatureCollection", "features": [`+strings.Join(features, ",")+`]}`)
}

func fitInto(t testing.TB, command, config string) (out string) {
	t.Helper()
	out = filepath.Join(t.TempDir(), "results")
	succeed(t, command, config, "--out", out)
	return out
}

func TestARegionOfOneSiteAgreesWithPredict(t *testing.T) {
	for name, more := range map[string]string{"calibrated": "", "with lags": "margin: {ar: 1}\n"} {
		t.Run(name, func(t *testing.T) {
			out := fitInto(t, "fit", smallNetwork(t, 12, 40, "models: [{family: student-t}]\n"+more))
			at := []string{out, "--at", writeFile(t, t.TempDir(), "site.csv", "station,lon,lat,elevation\nfarm,11,46,400\n"), "--date", "2001-01-20"}
			level := parseCSV(t, succeed(t, append([]string{"predict", "--quantiles", "0.3"}, at...)...))[0]["q0.3"]
			want := parseCSV(t, succeed(t, append([]string{"predict", "--below", level, "--above", level}, at...)...))[0]
			rows := parseCSV(t, succeed(t, append([]string{"risk", "--below", level, "--above", level, "--draws", "20000"}, at...)...))
			for i, p := range []float64{0.3, 0.7} {
				if got := rows[i].number(t, "probability"); math.Abs(got-p) > 4*rows[i].number(t, "mc_error") {
					t.Errorf("%s: risk gives %v, and predict %v", rows[i]["event"], got, p)
				}
			}
			for ours, theirs := range map[string]string{"mean": "estimate", "mean_sd": "sd", "mean_q0.05": "q0.05", "mean_q0.95": "q0.95"} {
				if math.Abs(rows[0].number(t, ours)-want.number(t, theirs)) > 0.08*want.number(t, "sd") {
					t.Errorf("%s is %s, and predict's %s is %s", ours, rows[0][ours], theirs, want[theirs])
				}
			}
		})
	}
}

func TestRunReportsTheConfigsEvents(t *testing.T) {
	config := smallNetwork(t, 12, 80, "  holdout: 0.25\n"+twoFamilies+"map: {resolution: 0.5}\n"+
		"risk: {regions: regions.geojson, name: valley, cells: 16, draws: 4000, events: [{name: <frost>, below: 0}]}\n")
	regions := regionsFile(t, filepath.Dir(config), box("=all", 10, 45, 12, 47))
	out := fitInto(t, "run", config)
	r := readResult(t, out)
	c := r.Risk.Cases[0]
	if want := frostDays(t, filepath.Dir(config)); c.Observed.Steps != want || len(c.Observed.Stations) != 12 || c.Answers[0].Model != r.Selected {
		t.Errorf("got %+v with %s first, want %d days at 12 stations, and %s", c.Observed, c.Answers[0].Model, want, r.Selected)
	}
	for _, a := range c.Answers {
		steps, atStations := a.Region.Steps, a.Stations.Steps
		if steps.Interval == nil || !(steps.Interval[0] < 0.9*steps.Expected && 1.1*steps.Expected < steps.Interval[1]) || steps.PerYear != nil {
			t.Errorf("%s: want an interval, and no figure per year from 80 days: %+v", a.Model, steps)
		}
		if c.Observed.Steps < atStations.Range[0] || c.Observed.Steps > atStations.Range[1] || a.Region.Episodes.Expected > 0.7*steps.Expected {
			t.Errorf("%s gives %+v and %+v, and the stations saw %d", a.Model, a.Region, atStations, c.Observed.Steps)
		}
		if r.Model(a.Model).Joint == nil {
			t.Errorf("%s has no joint score", a.Model)
		}
	}
	wantPhrases(t, strings.Join(r.Warnings, "\n"), "does not cover the year", "interpolated from the stations")
	wantPhrases(t, readFile(t, out, "report.html"), "Regional risk", "=all: &lt;frost&gt;", "Frequency of the event against its level", ">Joint<")
	table := readFile(t, out, "risk.csv")
	wantPhrases(t, table, "region,date,model,probability,mc_error,", "\n'=all,,")

	if err := os.Remove(regions); err != nil {
		t.Fatal(err)
	}
	if again := succeed(t, "risk", out, "--jobs", "1"); again != table {
		t.Errorf("the folder alone, on one core, gives\n%s\nand the run gave\n%s", again, table)
	}
}

// frostDays counts the dates on which more than half of the readings are below zero.
func frostDays(t *testing.T, dir string) (days int) {
	balance := map[string]float64{}
	for _, r := range parseCSV(t, readFile(t, dir, "observations.csv")) {
		balance[r["date"]] -= math.Copysign(1, r.number(t, "value"))
	}
	for _, b := range balance {
		if b > 0 {
			days++
		}
	}
	return days
}

func TestRiskOfRegions(t *testing.T) {
	dir, out := t.TempDir(), fitInto(t, "fit", smallNetwork(t, 12, 40, twoFamilies))
	ask := func(more ...string) []string {
		return slices.Concat([]string{"risk", out, "--regions", filepath.Join(dir, "regions.geojson"), "--name", "valley", "--cells", "9", "--draws", "500"}, more)
	}
	regionsFile(t, dir, box("home", 10.5, 45.5, 11.5, 46.5), box("abroad", 20, 45, 21, 46))

	t.Run("a row per region, date and model", func(t *testing.T) {
		stdout, stderr, _ := call(t, ask("--below", "-900", "--date", "2001-01-05..2001-01-07")...)
		rows := parseCSV(t, stdout)
		if last := rows[len(rows)-1]; len(rows) != 12 || last["region"] != "abroad" || last["date"] != "2001-01-07" || last["bound"] != "at most" || last.number(t, "probability") < 0.005 {
			t.Errorf("got\n%s", stdout)
		}
		if wantPhrases(t, stderr, `region "abroad": 100% of it is far from all stations`, "12 of 12 probabilities are 95% bounds"); strings.Contains(stderr, `"home": 100%`) {
			t.Errorf("a region among the stations is called far:\n%s", stderr)
		}
	})
	t.Run("terrain sets the cells' heights", func(t *testing.T) {
		mean := func(height int) float64 {
			terrain := writeFile(t, dir, "terrain.asc", fmt.Sprintf("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 40\ncellsize 15\n%d %[1]d\n", height))
			return parseCSV(t, succeed(t, ask("--below", "0", "--date", "latest", "--model", "normal", "--grid", terrain)...))[0].number(t, "mean")
		}
		if fall := mean(100) - mean(900); math.Abs(fall-0.006*800) > 1.5 {
			t.Errorf("800 m higher it is %v colder, and the data's lapse rate gives 4.8", fall)
		}
	})
	t.Run("no interval after fit", func(t *testing.T) {
		stdout, stderr, _ := call(t, ask("--above", "3", "--model", "t")...)
		if wantPhrases(t, stderr, "no interval for t"); parseCSV(t, stdout)[0]["steps_low"] != "" {
			t.Errorf("got\n%s", stdout)
		}
	})
	t.Run("bad input", func(t *testing.T) {
		for _, share := range []string{"1", "50", "-0.1", "NaN"} {
			refuse(t, ask("--below", "0", "--share", share), "the share is "+share)
		}
		refuse(t, ask("--below", "0", "--date", "2002-01-01"), "2002-01-01", "runs from 2001-01-01 to 2001-02-09")
		refuse(t, ask("--below", "Inf"), "the level is +Inf")
		refuse(t, ask(), "no event")
		refuse(t, ask("--below", "0", "--draws", "3"), "3 draws")
		refuse(t, ask("--below", "0", "--cells", "-1"), "-1 cells")
		refuse(t, ask("--below", "0", "--model", "m9"), `no model "m9"`)
		refuse(t, []string{"risk", out, "--below", "0"}, "no region")
		flat := writeFile(t, dir, "flat.csv", "station,lon,lat\nfarm,11,46\n")
		refuse(t, []string{"risk", out, "--below", "0", "--at", flat}, "elevation", "farm")
		refuse(t, ask("--below", "0", "--at", flat), "not both")
		regionsFile(t, dir)
		refuse(t, ask("--below", "0"), "regions.geojson is empty")
		regionsFile(t, dir, `{"type": "Feature", "properties": {"valley": "bow"}, "geometry": {"type": "Polygon", "coordinates": [[[10, 45], [11, 46], [11, 45], [10, 46], [10, 45]]]}}`)
		refuse(t, ask("--below", "0"), "feature 1 (bow)")
		refuse(t, []string{"fit", smallNetwork(t, 4, 5, "risk: {events: [{below: 0}]}\n"), "--out", t.TempDir()}, "risk.regions")
	})
}

func TestAFamilyThatCannotDrawJointlyIsRefusedByName(t *testing.T) {
	program := pythonVariant(t, t.TempDir())("lone", "simulate_given = Family.simulate_given")
	out := fitInto(t, "fit", smallNetwork(t, 5, 15, fmt.Sprintf("models: [{name: mine, plugin: %q}, {family: gaussian}]\n", program)))
	ask := []string{"risk", out, "--below", "0", "--date", "latest", "--draws", "100", "--at", writeFile(t, t.TempDir(), "site.csv", "station,lon,lat,elevation\nfarm,11,46,500\n")}
	stdout, stderr, _ := call(t, ask...)
	if wantPhrases(t, stderr, "mine cannot simulate sites jointly"); len(parseCSV(t, stdout)) != 1 {
		t.Errorf("want the other model's row alone:\n%s", stdout)
	}
	refuse(t, append(ask, "--model", "mine"), "mine cannot simulate sites jointly")
}

// With one held-out station the joint score is the log density of predict's law, which is normal here.
func TestTheJointScoreIsInTheDatasUnits(t *testing.T) {
	const settings = "margin: {family: normal, climate: shared, ar: 0, trend: 0}\nmodels: [{family: gaussian}]\nmap: {resolution: 1}\n"
	config := smallNetwork(t, 7, 40, "  holdout: holdout.txt\n"+settings)
	dir := filepath.Dir(config)
	writeFile(t, dir, "holdout.txt", "s3\n")
	out := fitInto(t, "run", config)
	rows, want := parseCSV(t, readFile(t, out, "holdout.csv")), 0.0
	rows = slices.DeleteFunc(rows, func(r record) bool { return r["model"] != "gaussian" })
	for _, r := range rows {
		sd := r.number(t, "sd")
		want += special.LogPDF((r.number(t, "observed")-r.number(t, "estimate"))/sd) - math.Log(sd)
	}
	if got := readResult(t, out).Models[0].Joint; got.N != len(rows) || math.Abs(got.LogDensity-want) > 0.01 {
		t.Errorf("got %+v, want %v over %d readings", got, want, len(rows))
	}
}

// BenchmarkRisk reports m1's time over the Gaussian copula's for 10,000 draws at 2,000 cells,
// and the peak memory of host and plugin with four times the draws over that with those.
func BenchmarkRisk(b *testing.B) {
	out := fitInto(b, "fit", smallNetwork(b, 40, 100, "models: [{family: gaussian}, {family: m1, fixed: {alpha_l: 1.5, alpha_u: 0.6, alpha_0: 1}}]\n"))
	regions := regionsFile(b, b.TempDir(), box("all", 10, 45, 12, 47))
	for name, date := range map[string]string{"date": "--date=latest", "record": "--date="} {
		b.Run(name, func(b *testing.B) {
			run := func(model, draws string) (seconds, megabytes float64) {
				return measure(b, os.Args[0], "risk", out, "--regions", regions, "--cells", "2000", "--below", "0", date, "--jobs", "1", "--model", model, "--draws", draws)
			}
			for b.Loop() {
				gaussian, _ := run("gaussian", "10000")
				m1, memory := run("m1", "10000")
				_, more := run("m1", "40000")
				b.ReportMetric(m1/gaussian, "m1/gaussian")
				b.ReportMetric(memory, "MB")
				b.ReportMetric(more/memory, "MB-at-4x/MB")
			}
		})
	}
}
