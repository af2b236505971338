package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const twoCloseSites = "station,lon,lat,elevation\nhere,12.4,46,300\nnear,12.42,46,350\n"

func TestDrawsMatchPredictSiteBySite(t *testing.T) {
	for name, c := range map[string]struct {
		more  string
		dates []string
	}{
		"calibrated": {"prediction: {calibrate: true}\n", []string{"2001-02-10"}},
		"lagged":     {"margin: {ar: 2}\n", []string{"2001-01-01", "2001-01-03", "2001-02-10"}},
	} {
		dir, sites := filepath.Join(t.TempDir(), "out"), writeFile(t, t.TempDir(), "sites.csv", twoCloseSites)
		succeed(t, "fit", smallNetwork(t, 12, 60, c.more+"models: [{family: student-t}]\n"), "--out", dir)
		for _, date := range c.dates {
			const n = 8000
			draws := map[string][]float64{}
			for _, r := range parseCSV(t, succeed(t, "simulate", dir, "--at", sites, "--date", date, "--draws", "8000")) {
				draws[r["station"]] = append(draws[r["station"]], r.number(t, "value"))
			}
			for _, r := range parseCSV(t, succeed(t, "predict", dir, "--at", sites, "--date", date, "--quantiles", "0.05,0.25,0.5,0.95")) {
				for column, p := range map[string]float64{"q0.05": 0.05, "q0.25": 0.25, "q0.5": 0.5, "q0.95": 0.95} {
					share, quantile := 0.0, r.number(t, column)
					for _, v := range draws[r["station"]] {
						if v < quantile {
							share += 1.0 / n
						}
					}
					if math.Abs(share-p) > 4*math.Sqrt(p*(1-p)/n) {
						t.Errorf("%s, %s on %s: %.3f of the draws lie below %s", name, r["station"], date, share, column)
					}
				}
			}
			if rho := stat.Correlation(draws["here"], draws["near"], nil); !(rho > 0.5) {
				t.Errorf("%s on %s: close sites have the correlation %.2f", name, date, rho)
			}
		}
	}
}

func TestANewRecordGivesItsModelBack(t *testing.T) {
	config := smallNetwork(t, 8, 400, "margin: {family: normal, ar: 1, trend: 0, harmonics: 0}\ncovariance: {vertical: none}\nmodels: [{family: gaussian}]\n")
	dir, again := filepath.Join(t.TempDir(), "out"), filepath.Join(t.TempDir(), "again")
	succeed(t, "fit", config, "--out", dir)
	text := succeed(t, "simulate", dir, "--unconditional")
	if text != succeed(t, "simulate", dir, "--unconditional", "--jobs", "1") || text == succeed(t, "simulate", dir, "--unconditional", "--seed", "9") {
		t.Error("the record must depend on the seed, and on nothing else")
	}
	writeFile(t, filepath.Dir(config), "observations.csv", text)
	succeed(t, "run", config, "--out", again)
	truth, r := readResult(t, dir), readResult(t, again)
	if r.Data.Values != 8*400 || r.Data.First != truth.Data.First || r.Data.Last != truth.Data.Last {
		t.Errorf("the new record has %d values from %s to %s", r.Data.Values, r.Data.First, r.Data.Last)
	}
	near := func(want, got, errors map[string]float64) {
		for name, value := range want {
			if !(math.Abs(got[name]-value) <= 3.5*errors[name]) {
				t.Errorf("%s is %.4g ± %.2g, want %.4g", name, got[name], errors[name], value)
			}
		}
	}
	near(truth.Margin.Parameters, r.Margin.Parameters, r.Margin.StdErrors)
	near(truth.Models[0].Parameters, r.Models[0].Parameters, r.Models[0].StdErrors)

	refuse(t, []string{"simulate", dir}, "--unconditional", "--date")
	refuse(t, []string{"simulate", dir, "--unconditional", "--date", "2001-01-05"}, "date")
	sites := writeFile(t, t.TempDir(), "sites.csv", twoCloseSites)
	refuse(t, []string{"simulate", dir, "--at", sites, "--date", "1990-01-05"}, "1990-01-05")
	refuse(t, []string{"simulate", dir, "--at", sites, "--date", "2001-01-05", "--draws", "0"}, "at least 1")
	refuse(t, []string{"simulate", dir, "--unconditional", "--at", writeFile(t, t.TempDir(), "flat.csv", "lon,lat\n11,46\n")}, "elevation")
}

func TestANewRecordKeepsTheFormOfTheInput(t *testing.T) {
	const model = "margin: {family: uniform}\nmodels: [{family: gaussian, fixed: {range: 1, power: 1, nugget: 0}}]\n"
	for _, c := range []struct{ data, readings, want string }{
		{"stations: stations.csv", "month,a,b\n2001-01,0.2,0.3\n2001-02,0.6,0.4\n2001-07,0.9,0.8\n", "month,p,q,r\n2001-01,"},
		{"columns: {value: u}", "id,time,u,x,y\na,1,0.2,0,0\nb,1,0.3,1,0\na,2,0.6,0,0\nb,2,0.4,1,0\na,7,0.9,0,0\nb,7,0.8,1,0\n", "id,time,u,x,y\np,1,"},
	} {
		dir := t.TempDir()
		writeFile(t, dir, "stations.csv", "station,x,y\na,0,0\nb,1,0\n")
		writeFile(t, dir, "readings.csv", c.readings)
		config := writeFile(t, dir, "config.yaml", "data: {observations: readings.csv, "+c.data+"}\n"+model)
		succeed(t, "fit", config, "--out", filepath.Join(dir, "out"))
		sites := writeFile(t, dir, "stations.csv", "station,x,y\np,0,1\nq,1,1\nr,2,2\n")
		text := succeed(t, "simulate", filepath.Join(dir, "out"), "--unconditional", "--at", sites)
		writeFile(t, dir, "readings.csv", text)
		succeed(t, "fit", config, "--out", filepath.Join(dir, "again"))
		if d := readResult(t, filepath.Join(dir, "again")).Data; !strings.HasPrefix(text, c.want) || d.Stations != 3 || d.Times != 3 {
			t.Errorf("read %d stations and %d dates from\n%s", d.Stations, d.Times, text)
		}
	}
}
