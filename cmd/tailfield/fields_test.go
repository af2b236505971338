package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/networks"
)

const mergedStations, mergedDays, mergedLater = 25, 70, 10

// mergedRecord has gaps at every station.
func mergedRecord(day, j int) bool {
	return j < mergedStations && day < mergedDays && (day+3*j)%11 != 0
}

// mergedNetwork writes the record, its field as model.nc, and ten other sites.
func mergedNetwork(t *testing.T, data, more string) (m networks.Merged, config, sites string) {
	m, dir := networks.NewMerged(mergedStations+10, mergedDays+mergedLater, 1), t.TempDir()
	writeFile(t, dir, "readings.csv", m.Rows(mergedRecord))
	m.WriteGrid(t, filepath.Join(dir, "model.nc"), 0, mergedDays, nil)
	config = writeFile(t, dir, "config.yaml", "data: {observations: readings.csv, "+data+"}\nmodels: [gaussian]\n"+more)
	return m, config, writeFile(t, t.TempDir(), "sites.csv", m.Sites(mergedStations, mergedStations+10))
}

// nearNoise checks that predictions are about as good as the noise allows, which is far better than they can be without the field.
func nearNoise(t *testing.T, m networks.Merged, what string, rows []record) {
	t.Helper()
	rmse, cover := judge(t, rows, func(r record) float64 { return m.Truth(r["station"], r["date"]) })
	within(t, what+": the RMSE over the noise", rmse/networks.MergedNoise, 0.8, 1.4)
	within(t, what+": the coverage", cover, 0.8, 0.98)
}

func column(t *testing.T, rows []record, name string) (values []float64) {
	for _, r := range rows {
		values = append(values, r.number(t, name))
	}
	return values
}

func TestAFieldServesEveryCommandOnceItsFileIsGone(t *testing.T) {
	m, config, at := mergedNetwork(t, "fields: {pm: model.nc}, holdout: 0.2", "")
	out := fitInto(t, "run", config)
	if err := os.RemoveAll(filepath.Dir(config)); err != nil {
		t.Fatal(err)
	}
	r := readResult(t, out)
	within(t, "the slope", r.PredictionMargin.Parameters["slope_pm"], 1.48, 1.52)
	within(t, "kriging's RMSE over the noise", r.Baselines[0].Holdout.RMSE/networks.MergedNoise, 0.8, 1.5)
	predicted := parseCSV(t, succeed(t, "predict", out, "--at", at))
	nearNoise(t, m, "predict", predicted)
	nearNoise(t, m, "fill", slices.DeleteFunc(parseCSV(t, succeed(t, "fill", out)), func(r record) bool { return r["filled"] != "true" }))

	first, one := predicted[:mergedDays], writeFile(t, t.TempDir(), "one.csv", m.Sites(mergedStations, mergedStations+1))
	mean := parseCSV(t, succeed(t, "aggregate", out, "--at", one, "--by", "all"))[0].number(t, "estimate")
	within(t, "the mean over time, less predict's", mean-stat.Mean(column(t, first, "estimate"), nil), -1e-3, 1e-3)
	for _, dates := range []string{m.Date(3), m.Date(3) + ".." + m.Date(4)} {
		draws := parseCSV(t, succeed(t, "simulate", out, "--at", one, "--date", dates, "--draws", "500"))[:500]
		within(t, "the draws' mean, less predict's", stat.Mean(column(t, draws, "value"), nil)-first[3].number(t, "estimate"), -0.15, 0.15)
	}
	record := parseCSV(t, succeed(t, "simulate", out, "--unconditional", "--at", one))
	within(t, "a record's correlation with the truth", stat.Correlation(column(t, record, "value"), column(t, first, "estimate"), nil), 0.7, 0.97)

	p := m.Places[mergedStations]
	regions := regionsFile(t, t.TempDir(), box("dot", p[0]-1e-4, p[1]-1e-4, p[0]+1e-4, p[1]+1e-4))
	chance := parseCSV(t, succeed(t, "risk", out, "--regions", regions, "--cells", "1", "--below", first[3]["q0.05"], "--date", m.Date(3)))[0]
	within(t, "the chance below predict's 5% quantile", chance.number(t, "probability"), 0.03, 0.07)
	succeed(t, "risk", out, "--regions", regions, "--cells", "4", "--below", "25", "--draws", "500")
	area := parseCSV(t, succeed(t, "aggregate", out, "--regions", regions, "--cells", "1", "--by", "all"))[0]
	within(t, "a tiny region's mean, less its site's", area.number(t, "estimate")-mean, -0.1, 0.1)

	cube, cells := t.TempDir(), m.WriteGrid(t, filepath.Join(t.TempDir(), "cells.nc"), 0, 1, nil)
	succeed(t, "map", out, "--grid", cells, "--by", "all", "--formats", "netcdf", "--out", cube)
	var mapped float64
	gridfiles.Xarray(t, &mapped, fmt.Sprintf("float(ds[0].estimate.sel(lon=%v, lat=%v, method='nearest')[0])", p[0], p[1]), filepath.Join(cube, "maps.nc"))
	within(t, "the map of the mean, less aggregate's", mapped-mean, -1e-3, 1e-3)
	succeed(t, "map", out, "--grid", cells, "--by", "month", "--date", m.Date(19)+".."+m.Date(58), "--formats", "netcdf", "--out", cube)
	var bounds string
	gridfiles.Xarray(t, &bounds, "' '.join(str(day)[:10] for day in ds[0].time_bnds.values.flat)", filepath.Join(cube, "maps.nc"))
	wantPhrases(t, bounds, "2001-01-20 2001-02-01 2001-02-01 2001-03-01")
}

func TestAColumnIsTheFieldInAnyOrderButCannotMap(t *testing.T) {
	const named = "margin: {covariates: [pm]}\n"
	m, gridded, at := mergedNetwork(t, "fields: {pm: model.nc}", named)
	want := succeed(t, "predict", fitInto(t, "fit", gridded), "--at", at)

	dir, lines := t.TempDir(), slices.Collect(strings.Lines(m.Rows(mergedRecord)))
	slices.Reverse(lines[1:])
	writeFile(t, dir, "readings.csv", strings.Join(lines, ""))
	regionsFile(t, dir, box("all", 10, 45, 11, 46))
	out := fitInto(t, "run", writeFile(t, dir, "config.yaml",
		"data: {observations: readings.csv}\nmodels: [gaussian]\nrisk: {regions: regions.geojson, events: [{below: 25}]}\n"+named))
	wantPhrases(t, strings.Join(readResult(t, out).Warnings, "\n"), "no maps: the covariate pm is known only beside the readings", "no regional risk")
	dated := writeFile(t, dir, "sites.csv", m.Rows(func(day, j int) bool { return j >= mergedStations && day < mergedDays }))
	wantSameTable(t, succeed(t, "predict", out, "--at", dated), want, 1e-6)

	refuse(t, []string{"map", out}, "pm", "--fields pm=FILE")
	refuse(t, []string{"fill", out}, "pm has no value at 25 stations", m.Date(0))
	refuse(t, []string{"predict", out, "--at", at}, "pm has no value at 10 sites (s25,", "date column")
	refuse(t, []string{"simulate", out, "--unconditional"}, "pm has no value", "--keep-gaps")
	within(t, "the RMSE at hidden readings over the noise", parseCSV(t, succeed(t, "fill", out, "--hide", "0.1"))[0].number(t, "rmse")/networks.MergedNoise, 0.8, 1.4)
	twice := strings.Replace(readFile(t, dated), m.Date(1), m.Date(0), 1)
	refuse(t, []string{"predict", out, "--at", writeFile(t, dir, "twice.csv", twice)}, "twice.csv, line 2", "one value for each date")
	wantSameTable(t, succeed(t, "predict", out, "--at", at, "--fields", "pm="+filepath.Join(filepath.Dir(gridded), "model.nc")), want, 1e-6)

	// A constant stands for one date alone.
	p := m.Places[mergedStations]
	once := writeFile(t, dir, "once.csv", fmt.Sprintf("station,lon,lat,pm\ns25,%v,%v,%v\n", p[0], p[1], m.Field(p, 0)))
	wantSameTable(t, succeed(t, "predict", out, "--at", once, "--date", m.Date(0)), strings.Join(slices.Collect(strings.Lines(want))[:2], ""), 1e-6)
	refuse(t, []string{"predict", out, "--at", once}, "pm has no value")

	// A simulated record can be fitted as the real one was.
	writeFile(t, dir, "readings.csv", succeed(t, "simulate", out, "--unconditional", "--keep-gaps"))
	within(t, "the slope", readResult(t, fitInto(t, "fit", filepath.Join(dir, "config.yaml"))).PredictionMargin.Parameters["slope_pm"], 1.45, 1.55)
}

func TestLaterDatesNeedALaterField(t *testing.T) {
	m, config, at := mergedNetwork(t, "fields: {pm: model.nc}", "")
	out, dir := fitInto(t, "fit", config), t.TempDir()
	rows := m.Rows(func(day, j int) bool { return j < mergedStations && day >= mergedDays })
	later := writeFile(t, dir, "later.csv", strings.Replace(rows, ",pm,", ",other,", 1))
	ask := []string{"predict", out, "--at", at, "--readings", later, "--date", m.Date(mergedDays) + ".." + m.Date(mergedDays+mergedLater)}
	refuse(t, ask, "pm has no value at 25 stations", m.Date(mergedDays), "--fields")
	for day := mergedDays; day < mergedDays+mergedLater; day += 2 {
		m.WriteGrid(t, filepath.Join(dir, m.Date(day)+".nc"), day, day+2, nil)
	}
	fields := []string{"--fields", "pm=" + filepath.Join(dir, "*.nc")}
	nearNoise(t, m, "later dates", parseCSV(t, succeed(t, slices.Concat(ask, fields)...)))
	refuse(t, append(ask, "--fields", "pn=a.nc"), `no field "pn"`, "among pm")
	refuse(t, append(ask, "--fields", "a.nc"), "like pm=model.nc")
	refuse(t, append(ask, "--fields", "pm="+writeDEM(t, dir)), "has no dates")

	whole, sharded := filepath.Join(dir, "whole"), filepath.Join(dir, "sharded")
	mapping := append([]string{"map", out, "--readings", later, "--date", "latest", "--resolution", "0.2"}, fields...)
	succeed(t, append(mapping, "--out", whole)...)
	succeed(t, append(mapping, "--out", sharded, "--shard", "1/1")...)
	succeed(t, "merge", sharded)
	wantSameFolder(t, sharded, whole)

	changed := func(from, to int, factor, offset float64) string {
		return "pm=" + m.WriteGrid(t, filepath.Join(t.TempDir(), "changed.nc"), from, to, func(_ orb.Point, _ int, v float64) float64 { return factor*v + offset })
	}
	for field, phrases := range map[string][]string{
		changed(mergedDays, mergedDays+mergedLater, 10, 0): {"values of pm lie far outside", "check the unit of what was added"},
		changed(0, 5, 1, 2):                      {"replaces 125 fitted values of pm", "by 2 "},
		changed(mergedDays, mergedDays+1, 0, 20): {"pm is the same at all stations on " + m.Date(mergedDays)},
	} {
		_, said, _ := call(t, slices.Concat(ask, fields, []string{"--fields", field})...)
		wantPhrases(t, said, phrases...)
	}

	// A pattern in the config gives the same fit as one file.
	home := filepath.Dir(config)
	m.WriteGrid(t, filepath.Join(home, "part1.nc"), 0, 30, nil)
	m.WriteGrid(t, filepath.Join(home, "part2.nc"), 30, mergedDays, nil)
	succeed(t, "fit", config, "--set", "data.fields.pm=part*.nc", "--out", whole+"2")
	if succeed(t, "predict", whole+"2", "--at", at) != succeed(t, "predict", out, "--at", at) {
		t.Error("two files give other predictions than one")
	}
}

func TestWhatAFieldLacksIsNamed(t *testing.T) {
	m, config, at := mergedNetwork(t, "fields: {pm: model.nc}", "")
	dir, hole := filepath.Dir(config), m.Places[mergedStations]
	lacking := func(lacks func(p orb.Point, day int) bool) {
		m.WriteGrid(t, filepath.Join(dir, "model.nc"), 0, mergedDays, func(p orb.Point, day int, v float64) float64 {
			if lacks(p, day) {
				return math.NaN()
			}
			return v
		})
	}
	writeFile(t, dir, "readings.csv", strings.Replace(m.Rows(mergedRecord), ",pm,", ",other,", 1))
	lacking(func(p orb.Point, day int) bool { return p == m.Places[1] && day == 5 })
	refuse(t, []string{"check", config}, "pm has no value at 1 station (s1) on 1 date ("+m.Date(5)+")", "data.exclude")

	m.WriteGrid(t, filepath.Join(dir, "model.nc"), 0, mergedDays, func(p orb.Point, day int, v float64) float64 {
		return map[bool]float64{true: 500, false: v}[p == m.Places[1] && day == 5]
	})
	_, warned, _ := call(t, "check", config)
	wantPhrases(t, warned, "pm has 1 value far outside", "500 at station s1 on "+m.Date(5))

	lacking(func(p orb.Point, day int) bool { return p == hole && day == 5 })
	out := fitInto(t, "fit", config)
	for _, args := range [][]string{{"predict"}, {"aggregate", "--by", "step"}} {
		text, said, _ := call(t, append(args, out, "--at", at)...)
		wantPhrases(t, said, "pm has no value at 1 site (s25) on 1 date ("+m.Date(5)+"), so the output is blank there")
		for i, r := range parseCSV(t, text) {
			if blank := r["estimate"] == "" && r["q0.95"] == ""; blank != (i == 5) {
				t.Errorf("%s gives %v", args[0], r)
			}
		}
	}
	refuse(t, []string{"simulate", out, "--at", at, "--date", m.Date(5)}, "(s25)", m.Date(5))
	refuse(t, []string{"predict", out, "--at", writeFile(t, dir, "far.csv", "station,lon,lat\nfar,20,45\n")}, "(far)")
	_, said, _ := call(t, "map", out, "--date", m.Date(5), "--grid", filepath.Join(dir, "model.nc"))
	wantPhrases(t, said, fmt.Sprintf("pm has no value at 1 cell (%v %v)", hole[0], hole[1]))
	_, said, _ = call(t, "risk", out, "--regions", regionsFile(t, dir, box("coast", 11.05, 45, 12.05, 46)), "--cells", "100", "--below", "25", "--date", m.Date(0), "--draws", "200")
	wantPhrases(t, said, "50.0% of it has no value of pm, and is left out")

	for set, phrase := range map[string]string{
		"margin.climate=shared": "set margin.climate to own", "margin.scale=pm": "margin.scale", "covariance.vertical=pm": "margin.covariates alone",
	} {
		refuse(t, []string{"check", config, "--set", set}, "pm changes by date", phrase)
	}
	_, said, _ = call(t, "fit", config, "--out", out, "--set", "margin.covariates=[]")
	wantPhrases(t, said, "no model uses the field pm")
}

func TestAGeoTIFFIsAConstantCovariate(t *testing.T) {
	config := smallNetwork(t, 12, 30, "  fields: {cover: dem.tif}\nmodels: [gaussian]\n")
	dir := filepath.Dir(config)
	writeDEM(t, dir)
	out := fitInto(t, "fit", config)
	// The cell in the third row and second column holds 170.
	sampled := succeed(t, "predict", out, "--at", writeFile(t, dir, "a.csv", "lon,lat,elevation\n10.375,46.375,500\n"))
	given := func(cover int) string {
		return succeed(t, "predict", out, "--at", writeFile(t, dir, "b.csv", fmt.Sprintf("lon,lat,elevation,cover\n10.375,46.375,500,%d\n", cover)))
	}
	if sampled != given(170) || sampled == given(400) {
		t.Errorf("the grid does not give the site its cell's value:\n%s", sampled)
	}
	_, said, _ := call(t, "predict", out, "--at", writeFile(t, dir, "c.csv", "station,lon,lat,elevation\nin,10.4,46.4,500\noff,12.5,46.4,500\n"))
	wantPhrases(t, said, "cover has no value at 1 site (off)")
}
