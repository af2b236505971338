package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
)

// soilSurvey writes samples without dates. Sand reads 5 more than clay, one training sample has peat, and one held-out sample has rock.
func soilSurvey(t *testing.T, more string) (dir, config string) {
	random, text := rand.New(rand.NewPCG(11, 12)), "station,x,y,soil,zinc\n"
	for j := range 80 {
		x, y, soil := random.Float64(), random.Float64(), "clay"
		value := math.Sin(5*x) + math.Cos(4*y) + 0.1*random.NormFloat64()
		switch {
		case j%3 == 0:
			soil, value = "sand", value+5
		case j == 1:
			soil = "peat"
		case j == 2:
			soil = "rock"
		}
		text += fmt.Sprintf("s%d,%.4f,%.4f,%s,%.3f\n", j, x, y, soil, value)
	}
	dir = t.TempDir()
	writeFile(t, dir, "samples.csv", text)
	writeFile(t, dir, "held.txt", "s2\ns3\ns4\n")
	return dir, writeFile(t, dir, "config.yaml", "data: {observations: samples.csv, holdout: held.txt}\nmargin: {covariates: [soil]}\nmodels: [gaussian]\n"+more)
}

func TestASurveyWithSoilsGoesThroughEveryCommand(t *testing.T) {
	dir, config := soilSurvey(t, "scores: {folds: 2}\nmap: {grid: cells.csv}\n")
	cells := writeFile(t, dir, "cells.csv", "x,y,soil\n0.5,0.5,clay\n0.501,0.5,sand\n0.5,0.501,clay\n0.501,0.501,sand\n")
	out := filepath.Join(dir, "out")
	wantPhrases(t, succeed(t, "init", filepath.Join(dir, "samples.csv"), "--out", "-"), "a snapshot of 80 samples")
	wantPhrases(t, succeed(t, "check", config), "this is a snapshot", "soil=clay, soil=peat, soil=sand")
	printed := succeed(t, "run", config, "--out", out)
	r := readResult(t, out)
	wantPhrases(t, printed, "the total with the margin's, which for gaussian is "+cell(r.Models[0].TotalLogLikelihood, 1))
	within(t, "the effect of sand", r.Margin.Parameters["slope_soil=sand"], 4.5, 5.5)
	if m := r.Models[0]; m.Holdout.N != 3 || m.CrossValidation.N != 77 || r.Baselines[0].CrossValidation.RMSE > 0.6 {
		t.Errorf("got %+v, %+v and for kriging %+v", m.Holdout, m.CrossValidation, r.Baselines[0].CrossValidation)
	}

	rows := parseCSV(t, succeed(t, "predict", out, "--at", cells))
	estimates := column(t, rows, "estimate")
	within(t, "the rows", float64(len(rows)), 4, 4)
	within(t, "clay", estimates[0]-math.Sin(2.5)-math.Cos(2), -0.4, 0.4)
	within(t, "sand less clay", estimates[1]-estimates[0], 4.5, 5.5)
	wantPhrases(t, readFile(t, out, "maps", "cells.geojson"), fmt.Sprintf(`"estimate":%.1f`, math.Floor(10*estimates[1])/10))
	succeed(t, "map", out, "--formats", "netcdf", "--out", filepath.Join(dir, "cube"))
	within(t, "the draws", float64(len(parseCSV(t, succeed(t, "simulate", out, "--at", cells, "--draws", "3")))), 12, 12)
	risk := parseCSV(t, succeed(t, "risk", out, "--at", cells, "--above", "2.5", "--draws", "200"))
	within(t, "the share that is sand", column(t, risk, "share")[0], 0.5, 0.5)

	_, doubts, _ := call(t, "risk", out, "--at", cells, "--above", "70", "--draws", "200")
	wantPhrases(t, doubts, "check that the level is in the data's units")

	simulated := writeFile(t, dir, "simulated.csv", succeed(t, "simulate", out, "--unconditional"))
	succeed(t, "fit", config, "--set", "data.observations="+simulated, "--out", filepath.Join(dir, "again"))
	within(t, "the effect of sand in a simulated survey", readResult(t, filepath.Join(dir, "again")).Margin.Parameters["slope_soil=sand"], 4.5, 5.5)

	added := writeFile(t, dir, "added.csv", fmt.Sprintf("x,y,soil,zinc\n0.5,0.5,clay,%.3f\n", estimates[0]+0.5))
	moved := column(t, parseCSV(t, succeed(t, "predict", out, "--at", cells, "--readings", added)), "estimate")
	within(t, "the pull of an added sample", moved[0]-estimates[0], 0.02, 0.5)

	rock := writeFile(t, dir, "rock.csv", strings.ReplaceAll(readFile(t, added), "clay", "rock")+"0.6,0.6,clay,0\n")
	refuse(t, []string{"predict", out, "--at", rock}, `line 2: no training station has the soil "rock"`, "clay, peat, sand")
	refuse(t, []string{"predict", out, "--at", cells, "--readings", rock}, `no training station has the soil "rock"`)
	refuse(t, []string{"map", out, "--grid", rock, "--out", t.TempDir()}, `no training station has the soil "rock"`)
	refuse(t, []string{"predict", out, "--at", writeFile(t, dir, "bare.csv", "x,y\n0.5,0.5\n")}, "site 1 has no soil")
	refuse(t, []string{"predict", out, "--at", cells, "--date", "2001-01-01"}, "have no dates")
	refuse(t, []string{"fill", out}, "a snapshot has no series")
	refuse(t, []string{"aggregate", out, "--by", "month"}, "a snapshot has no periods")
	refuse(t, []string{"check", config, "--set", "scores.periods=[{name: a, from: 1, to: 2}]"}, "a snapshot has no periods")
}

// Half of the field's cells are sand, which lies far above the level, and the other half clay.
func TestRunAnswersASurveysEventsGivenItsSamples(t *testing.T) {
	const events = "events: [{name: some sand, above: 2.5, share: 0.25}, {name: mostly sand, above: 2.5, share: 0.75}]"
	dir, config := soilSurvey(t, "map: {grid: cells.csv}\nrisk: {regions: field.geojson, draws: 200, "+events+"}\n")
	writeFile(t, dir, "cells.csv", "x,y,soil\n0.5,0.5,clay\n0.51,0.5,sand\n0.5,0.51,clay\n0.51,0.51,sand\n")
	writeFile(t, dir, "field.geojson", `{"type": "Feature", "properties": {"name": "Field"}, "geometry": {"type": "Polygon",
		"coordinates": [[[0.495, 0.495], [0.515, 0.495], [0.515, 0.515], [0.495, 0.515], [0.495, 0.495]]]}}`)
	out := filepath.Join(dir, "out")
	wantPhrases(t, succeed(t, "run", config, "--out", out), "Field, some sand, given the samples", "50.0% to 50.0%")
	written := readFile(t, out, "risk.csv")
	chances := column(t, parseCSV(t, written), "probability")
	within(t, "the chance of some sand", chances[0], 0.95, 1)
	within(t, "the chance of mostly sand", chances[1], 0, 0.05)
	if asked := succeed(t, "risk", out); asked != written {
		t.Errorf("run wrote\n%s\nbut risk answers\n%s", written, asked)
	}
	wantPhrases(t, readFile(t, out, "report.html"), "Field: mostly sand", "more than 75% of the region lies above 2.5.", "50.0% to 50.0%", "</i>risk region", "</i>samples")
}

// In a July the readings follow the height, which these models know from their covariance alone.
func TestASnapshotWhoseMeanLacksItsTrend(t *testing.T) {
	for covariates, open := range map[string]bool{"[]": true, "[elevation]": false} {
		out := t.TempDir()
		succeed(t, "run", coloradoExample+"/config.yaml", "--out", out,
			"--set", "data.from=1990-07", "--set", "data.to=1990-07", "--set", "data.holdout=", "--set", "margin.covariates="+covariates)
		r := readResult(t, out)
		within(t, "the RMSE over kriging's", r.Models[0].CrossValidation.RMSE/r.Baselines[0].CrossValidation.RMSE, 0.5, 2)
		_, _, code := call(t, "simulate", out, "--unconditional")
		if warned := strings.Contains(strings.Join(r.Warnings, "\n"), "times the samples' spread"); warned != open || (code == 2) != open {
			t.Errorf("with the covariates %s the warnings are %q, and a new survey exits with %d", covariates, r.Warnings, code)
		}
	}
}
