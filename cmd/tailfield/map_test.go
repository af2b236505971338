package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/needs"
)

const mapOneModel = "models: [{family: gaussian}]\n"

// gdal runs one of GDAL's programs, which must neither fail nor warn.
func gdal(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(needs.Program(t, program), args...).CombinedOutput()
	if err != nil || strings.Contains(string(out), "ERROR") || strings.Contains(string(out), "Warning") {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return string(out)
}

// readWithGDAL checks that every file of a map is in the given system, and that every geometry is valid.
func readWithGDAL(t *testing.T, dir string, epsg int) {
	t.Helper()
	var index struct{ Files []string }
	if err := json.Unmarshal([]byte(readFile(t, dir, "index.json")), &index); err != nil || len(index.Files) == 0 {
		t.Fatalf("the index lists no files: %v", err)
	}
	for _, file := range index.Files {
		path, info, want := filepath.Join(dir, file), "", "NoData Value=nan"
		if layer, vector := strings.CutSuffix(file, ".geojson"); vector {
			query := fmt.Sprintf(`SELECT MIN(ST_IsValid(geometry)) AS valid, geometry FROM "%s"`, layer)
			info, want = gdal(t, "ogrinfo", "-geom=SUMMARY", "-dialect", "sqlite", "-sql", query, path), "valid (Integer) = 1"
		} else {
			info = gdal(t, "gdalinfo", path)
		}
		if !strings.Contains(info, want) || !strings.Contains(info, fmt.Sprintf(`ID["EPSG",%d]]`, epsg)) {
			t.Errorf("%s: want %q and EPSG %d in:\n%s", file, want, epsg, info)
		}
	}
}

// valuesAt returns each band of a GeoTIFF at a point.
func valuesAt(t *testing.T, path string, x, y float64) (values []float64) {
	t.Helper()
	for _, word := range strings.Fields(gdal(t, "gdallocationinfo", "-valonly", "-geoloc", path, fmt.Sprint(x), fmt.Sprint(y))) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	if len(values) == 0 {
		t.Fatalf("%s has no cell at %v, %v", path, x, y)
	}
	return values
}

// matchesPredict compares some layers at a point with the rows that predict gave there.
func matchesPredict(t *testing.T, dir string, x, y float64, rows []record, layers ...string) {
	t.Helper()
	for _, layer := range layers {
		bands := valuesAt(t, filepath.Join(dir, layer+".tif"), x, y)
		for i, row := range rows {
			if want := row.number(t, layer); len(bands) != len(rows) || !(math.Abs(bands[i]-want) < 1e-5) {
				t.Fatalf("%s on %s: the map has %v, predict gives %v", layer, row["date"], bands, want)
			}
		}
	}
}

func TestMapOfARunMatchesPredictAndSurvivesAMove(t *testing.T) {
	t.Parallel()
	config := smallNetwork(t, 12, 50, "  holdout: 0.25\n"+mapOneModel+"map: {grid: terrain.asc, boundary: ring.geojson, quantiles: [0.1], below: [0]}\n")
	home := filepath.Dir(config)
	terrain := "ncols 16\nnrows 16\nxllcorner 10\nyllcorner 45\ncellsize 0.125\n"
	for cell := range 256 {
		terrain += fmt.Sprintln(cell * 37 % 1500)
	}
	writeFile(t, home, "terrain.asc", terrain)
	writeFile(t, home, "ring.geojson", `{"type":"Polygon","coordinates":[[[10,45],[12,45],[12,46.5],[10,47],[10,45]],[[11,46],[11,45.5],[11.5,45.5],[11,46]]]}`)
	_, stderr, code := call(t, "run", config, "--out", filepath.Join(home, "out"))
	if code != 0 || !regexp.MustCompile(`(?s)outside the stations' range of elevation.*% of the readings \(\d+ of \d+\) are below 0`).MatchString(stderr) {
		t.Fatalf("exit %d:\n%s", code, stderr)
	}

	moved := filepath.Join(t.TempDir(), "moved")
	if err := os.Rename(filepath.Join(home, "out"), moved); err != nil || os.RemoveAll(home) != nil {
		t.Fatal(err)
	}
	again, m := t.TempDir(), readResult(t, moved).Map
	succeed(t, "map", moved, "--out", again, "--jobs", "1")
	for _, file := range append(m.Files, "index.json") {
		if readFile(t, again, file) != readFile(t, moved, "maps", file) {
			t.Errorf("%s differs from the run's", file)
		}
	}
	if n := strings.Count(readFile(t, again, "stations.geojson"), `"held out"`); n != 3 {
		t.Errorf("%d stations are marked as held out", n)
	}

	readWithGDAL(t, again, 4326)
	const x, y, cell = 10.3125, 45.5625, 11*16 + 2
	site := writeFile(t, again, "site.csv", fmt.Sprintf("lon,lat,elevation\n%v,%v,%d\n", x, y, cell*37%1500))
	rows := parseCSV(t, succeed(t, "predict", moved, "--at", site, "--date", strings.Join(m.Dates, ","), "--quantiles", "0.1", "--below", "0"))
	matchesPredict(t, again, x, y, rows, m.Layers...)
	if v := valuesAt(t, filepath.Join(again, "estimate.tif"), 11.1, 45.6); !math.IsNaN(v[0]) {
		t.Errorf("the boundary's hole has %v", v)
	}
}

// movedNetwork is a small network whose stations stand on centres of cells, and have no elevation.
func movedNetwork(t *testing.T, header string, west, south, side float64, more string) (config string) {
	t.Helper()
	config, table := smallNetwork(t, 9, 40, more), header+"\n"
	for i := range 9 {
		x := west + side*(0.5+float64(3*(i%3)+i/3))
		if header == "station,lon,lat" {
			x = math.Remainder(x, 360)
		}
		table += fmt.Sprintf("s%d,%v,%v\n", i, x, south+side*(0.5+float64(2*(i/3))))
	}
	writeFile(t, filepath.Dir(config), "stations.csv", table)
	return config
}

func TestMapAcrossTheAntimeridianRepeatsAStation(t *testing.T) {
	t.Parallel()
	config := movedNetwork(t, "station,lon,lat", 178, -18, 0.5, mapOneModel+"covariance: {nugget: false}\n")
	out := t.TempDir()
	succeed(t, "fit", config, "--out", out)
	var reading record // of s2, at 178.75 °W
	for _, r := range parseCSV(t, readFile(t, filepath.Dir(config), "observations.csv")) {
		if r["station"] == "s2" {
			reading = record{"date": r["date"], "estimate": r["value"], "q0.5": r["value"], "above_-50": "1"}
		}
	}
	succeed(t, "map", out, "--resolution", "0.5", "--date", reading["date"], "--quantiles", "0.5", "--above", "-50")
	dir := filepath.Join(out, "maps")
	matchesPredict(t, dir, 181.25, -17.75, []record{reading}, "estimate", "q0.5", "above_-50")
	if sd := valuesAt(t, filepath.Join(dir, "sd.tif"), 181.25, -17.75)[0]; !(sd < 1e-4) {
		t.Errorf("the sd on a station is %v", sd)
	}
	if distance := valuesAt(t, filepath.Join(dir, "support.tif"), 181.25, -17.75)[0]; distance != 0 {
		t.Errorf("the distance on a station is %v", distance)
	}

	succeed(t, "map", out, "--resolution", "0.35", "--quantiles", "0.5")
	readWithGDAL(t, dir, 4326)
	if info := gdal(t, "ogrinfo", "-so", "-al", filepath.Join(dir, "cells.geojson")); !regexp.MustCompile(`Extent: \(-180\.0+, .*\(180\.0+,`).MatchString(info) {
		t.Errorf("the cells are not cut at the meridian:\n%s", info)
	}
}

func TestMapOfPlanarDataNamesItsSystemOrWarns(t *testing.T) {
	t.Parallel()
	config, out := movedNetwork(t, "station,x,y", 5e5, 5.5e6, 1e4, "preset: paper\n"+mapOneModel), t.TempDir()
	succeed(t, "fit", config, "--out", out)
	if _, stderr, code := call(t, "map", out, "--below", "0"); code != 0 || !strings.Contains(stderr, "data.epsg") || !strings.Contains(stderr, "point value only") {
		t.Errorf("exit %d:\n%s", code, stderr)
	}
	succeed(t, "fit", config, "--out", out, "--set", "data.epsg=32632")
	succeed(t, "map", out, "--resolution", "5000", "--date", "2001-01-30..2001-02-01")
	readWithGDAL(t, filepath.Join(out, "maps"), 32632)
	rows := parseCSV(t, succeed(t, "predict", out, "--at", writeFile(t, out, "site.csv", "x,y\n522500,5512500\n")))
	matchesPredict(t, filepath.Join(out, "maps"), 522500, 5512500, rows[29:32], "estimate")
}

func TestMapWithoutTerrainOnThinDates(t *testing.T) {
	t.Parallel()
	config, out := smallNetwork(t, 12, 50, mapOneModel), t.TempDir()
	home := filepath.Dir(config)
	readings := regexp.MustCompile(`(?m)^.*,2001-01-2[01],.*\n`).ReplaceAllString(readFile(t, home, "observations.csv"), "")
	writeFile(t, home, "observations.csv", readings+"s0,2001-01-20,3\n")
	succeed(t, "fit", config, "--out", out)
	refuse(t, []string{"map", out, "--date", "2001-01-21"}, "no station has a reading on 2001-01-21")

	_, stderr, code := call(t, "map", out, "--date", "2001-01-20", "--above", "80", "--formats", "cells")
	for _, phrase := range []string{"elevation, which the map's grid lacks", "--grid", "2001-01-20 (1)", "check that the level is in the data's units"} {
		if code != 0 || !strings.Contains(stderr, phrase) {
			t.Fatalf("exit %d, want %q in:\n%s", code, phrase, stderr)
		}
	}
	if cells := readFile(t, out, "maps", "cells.geojson"); strings.Count(cells, `"estimate"`) < 1000 || strings.Contains(cells, "null") {
		t.Error("the map has under 1,000 cells, or some without a value")
	}
}

func TestMapRefusesBadInput(t *testing.T) {
	t.Parallel()
	config, out, mine := smallNetwork(t, 8, 30, mapOneModel), t.TempDir(), t.TempDir()
	refuse(t, []string{"run", config, "--out", out, "--set", "map.boundary=absent.geojson"}, "map.boundary", "absent.geojson")
	succeed(t, "fit", config, "--out", out)
	far := writeFile(t, mine, "cells.geojson", `{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}`)
	for phrase, args := range map[string][]string{
		"FROM..TO":             {"--date", "May"},
		"between 0 and 1":      {"--quantiles", "95"},
		"the limit is":         {"--resolution", "1e-6"},
		"not a format":         {"--formats", "png"},
		"no cell is left":      {"--boundary", far, "--max-distance", "50", "--resolution", "0.1"},
		`no model "M9"`:        {"--model", "M9"},
		"would be overwritten": {"--out", mine},
	} {
		refuse(t, append([]string{"map", out}, args...), phrase)
	}
	if !strings.Contains(readFile(t, far), "[[[0,0]") {
		t.Error("the user's file was overwritten")
	}
}
