package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/needs"
	"github.com/tailfield/tailfield/internal/testkit/networks"
)

func TestTheRecipes(t *testing.T) {
	const stations, days = 14, 365
	onPath(t)
	d, dir := networks.NewDaily(t, stations+2, days+1, 6), t.TempDir()
	rain := networks.NewDaily(t, stations, 59, 7)
	for i, v := range rain.Values.Data {
		rain.Values.Data[i] = 4 * max(0, v)
	}
	const rest = "}\nmodels: [gaussian]\n"
	for name, text := range map[string]string{
		"tmin.csv": d.Readings(func(day, j int) bool { return j < stations && day < days && (day/5+j)%13 != 0 }), "stations.csv": d.Places(0, stations),
		"rain.csv": rain.Readings(func(int, int) bool { return true }), "gauges.csv": rain.Places(0, stations),
		"tmin.yaml": "data: {observations: tmin.csv, stations: stations.csv" + rest, "rain.yaml": "data: {observations: rain.csv, stations: gauges.csv" + rest,
		"sites.csv":          d.Places(stations, stations+2),
		"catchments.geojson": readFile(t, regionsFile(t, t.TempDir(), box("upper", 0.3, 0.3, 0.6, 0.6))),
	} {
		writeFile(t, dir, name, text)
	}
	if err := os.Mkdir(filepath.Join(dir, "incoming"), 0o700); err != nil {
		t.Fatal(err)
	}
	writeFile(t, dir, "incoming/new.csv", d.Readings(func(day, j int) bool { return j < stations && day == days }))
	runIn(t, dir, needs.Program(t, "bash"), "-euc", strings.Join(codeBlocks(t, "recipes.md", "sh"), "\n"))

	for file, rows := range map[string]int{"errors.csv": 1 + stations, "complete.csv": days, "imputations.csv": 20 * days, "frost-sites.csv": 2, "totals.csv": 2} {
		if got := len(parseCSV(t, readFile(t, dir, file))); got != rows {
			t.Errorf("%s has %d rows, want %d", file, got, rows)
		}
	}
	for _, r := range parseCSV(t, readFile(t, dir, "frost-stations.csv")) {
		var frosts float64
		for day := range days {
			frosts += math.Max(0, -math.Copysign(1, d.Truth(r["station"], d.Date(day))))
		}
		within(t, "the frost days of "+r["station"], r.number(t, "estimate"), frosts-6, frosts+6)
	}
	wantPhrases(t, readFile(t, dir, "today", "index.json"), d.Date(days), "below_0.tif")
	wantPhrases(t, readFile(t, dir, "frost", "index.json"), `"2001"`, "days")

	t.Run("R", func(t *testing.T) {
		wantPhrases(t, runIn(t, dir, needs.Program(t, "Rscript"), writeFile(t, dir, "a.R", codeBlocks(t, "recipes.md", "r")[0])), "q0.95", "2001-")
	})
	t.Run("Python", func(t *testing.T) {
		wantPhrases(t, runIn(t, dir, needs.Python(t, "pandas"), "-c", codeBlocks(t, "recipes.md", "python")[0]), "s13", "Name: sd")
	})
	t.Run("NetCDF", func(t *testing.T) {
		out, file := filepath.Join(dir, "tmin"), filepath.Join(dir, "filled.nc")
		succeed(t, "fill", out, "--netcdf", file)
		gap := parseCSV(t, succeed(t, "fill", out, "--date", d.Date(2)))[0]
		var estimate float64
		gridfiles.Xarray(t, &estimate, fmt.Sprintf("float(ds[0].estimate.sel(time=%q).isel(station=0))", d.Date(2)), file)
		within(t, "xarray's value of a gap, less the table's", estimate-gap.number(t, "estimate"), -1e-4, 1e-4)
	})
}
