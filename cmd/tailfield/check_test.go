package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

func checked(t *testing.T, args ...string) (data result.Data) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, append([]string{"check", "--json"}, args...)...)), &data); err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCheckRefusesWhatRunRefuses(t *testing.T) {
	config := smallNetwork(t, 6, 30, "models: [gaussian]\n")
	moveStations(t, config, 0, 1)
	for _, key := range []string{
		"data.to=2001-01-05", "data.exclude=[s0, s1, s2, s3, s4]", "data.exclude=[s0, s1, s2, s3]", "covariance.nugget=false",
		"margin.transform=log", "margin.ar=40", "map.boundary=absent.geojson", "map.dates=1990-01-01", "risk.regions=stations.csv",
		"models=[gausian]", "models.0.fixed.colour=1",
	} {
		_, fromRun, runCode := call(t, "run", config, "--out", t.TempDir(), "--set", key)
		_, fromCheck, checkCode := call(t, "check", config, "--set", key)
		_, refusal, _ := strings.Cut(fromRun, "tailfield: ")
		if runCode != 2 || checkCode != 2 || !strings.HasSuffix(fromCheck, refusal) {
			t.Errorf("%s: run exited with %d:\n%s\nand check with %d:\n%s", key, runCode, fromRun, checkCode, fromCheck)
		}
	}
	succeed(t, "check", config)
}

func TestWhatIsWrittenCanBeReadBack(t *testing.T) {
	ids := []string{"-5 m", "=A1", "@home", "+3 ft", "#7", "'-1 m", "%a", `a,"b"`}
	config := smallNetwork(t, len(ids), 30, "models: [gaussian]\nmap: {resolution: 1}\n")
	dir, out := filepath.Dir(config), t.TempDir()
	for _, name := range []string{"stations.csv", "observations.csv"} {
		text := readFile(t, dir, name)
		for j, id := range ids {
			if id[0] == '\'' {
				id = "'" + id // The first apostrophe only keeps a spreadsheet from running the rest.
			}
			text = strings.ReplaceAll(text, fmt.Sprintf("\ns%d,", j), "\n\""+strings.ReplaceAll(id, `"`, `""`)+`",`)
		}
		writeFile(t, dir, name, text)
	}
	succeed(t, "run", config, "--out", out)
	writeFile(t, dir, "drawn.csv", succeed(t, "simulate", out, "--unconditional"))
	for _, args := range [][]string{
		{"--set", "data.observations=drawn.csv"},
		{"--set", "data.observations=" + filepath.Join(out, "uniforms.csv"), "--set", "margin.family=uniform"},
	} {
		data := checked(t, append(args, config, "--set", "data.min_values=0", "--set", "data.holdout=0.5")...)
		if data.Stations != len(ids) || slices.ContainsFunc(data.Holdout, func(id string) bool { return !slices.Contains(ids, id) }) {
			t.Errorf("%s: %d stations, among them %q", args, data.Stations, data.Holdout)
		}
	}
}

func TestAShortenedListOfSuspectsSaysSo(t *testing.T) {
	config := smallNetwork(t, 12, 200, "models: [gaussian]\nmap: {resolution: 1}\n")
	dir, out := filepath.Dir(config), t.TempDir()
	rows := strings.Split(readFile(t, dir, "observations.csv"), "\n")
	for k := 1; k <= 40; k++ {
		rows[53*k] = rows[53*k][:strings.LastIndex(rows[53*k], ",")] + ",80"
	}
	writeFile(t, dir, "observations.csv", strings.Join(rows, "\n"))
	all := len(checked(t, config).Suspects)
	_, stderr, _ := call(t, "run", config, "--out", out)
	data := readResult(t, out).Data
	if all < 40 || len(data.Suspects) != 25 || data.MoreSuspects != all-25 || !strings.Contains(stderr, fmt.Sprintf("and %d more", all-3)) {
		t.Errorf("check lists %d, and the result %d and %d more:\n%s", all, len(data.Suspects), data.MoreSuspects, stderr)
	}
	wantPhrases(t, readFile(t, out, "report.html"), fmt.Sprintf("(25 of %d)", all))
}

func TestTheStationsSystemAndItsUnitReachEveryOutput(t *testing.T) {
	folder, _ := filepath.Abs(filepath.Join("testdata", "faults", "crs-ignored"))
	out := t.TempDir()
	succeed(t, "run", filepath.Join(folder, "config.yaml"), "--set", "data.epsg=", "--set", "map.resolution=50000", "--out", out)
	if data := readResult(t, out).Data; data.EPSG != 25832 || data.DistanceUnit != "m" {
		t.Errorf("EPSG %d, distances in %q", data.EPSG, data.DistanceUnit)
	}
	wantPhrases(t, readFile(t, out, "pairs.csv"), ",distance_unit\n", ",m\n")
	wantPhrases(t, readFile(t, out, "maps", "cells.geojson"), "EPSG::25832", `"distance_unit":"m"`)
	wantPhrases(t, readFile(t, out, "maps", "index.json"), `"distance_unit": "m"`)
	wantPhrases(t, readFile(t, out, "maps", "support.tif"), `role="unittype">m<`)
	wantPhrases(t, readFile(t, out, "report.html"), "distance (m)", " m apart", "A range is in m.")
}

func TestCalibrationIsClaimedOnlyWhereItIsDone(t *testing.T) {
	const fixed = "{name: known, family: gaussian, fixed: {range: 100, power: 1}}"
	config := smallNetwork(t, 10, 30, "covariance: {nugget: false, vertical: none}\n")
	for _, c := range []struct {
		models, given, says string
		calibrates          bool
	}{
		{fixed, "", "", false},
		{fixed + ", gaussian", "", "is rough; not for known, whose parameters are all fixed", true},
		{fixed, "true", "prediction.calibrate was left out for known", false},
	} {
		out := t.TempDir()
		stdout, stderr, code := call(t, "fit", config, "--out", out, "--set", "models=["+c.models+"]", "--set", "prediction.calibrate="+c.given)
		if printed := stdout + stderr; code != 0 || !strings.Contains(printed, c.says) || strings.Contains(printed, "calibrate: true") != c.calibrates {
			t.Fatalf("%+v: exited with %d:\n%s", c, code, printed)
		}
		if got := *readResult(t, out).Config.Prediction.Calibrate; got != c.calibrates {
			t.Errorf("%+v: the result's config has calibrate: %v", c, got)
		}
	}
}
