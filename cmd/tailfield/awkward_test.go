package main

import (
	"path/filepath"
	"strings"
	"testing"
)

// moveStations gives some stations of a small network the place and height of another.
func moveStations(t *testing.T, config string, to int, moved ...int) {
	t.Helper()
	dir := filepath.Dir(config)
	rows := strings.Split(readFile(t, dir, "stations.csv"), "\n")
	_, place, _ := strings.Cut(rows[1+to], ",")
	for _, j := range moved {
		id, _, _ := strings.Cut(rows[1+j], ",")
		rows[1+j] = id + "," + place
	}
	writeFile(t, dir, "stations.csv", strings.Join(rows, "\n"))
}

func TestAHeldOutStationAtAnothersPlaceNeedsANugget(t *testing.T) {
	config := smallNetwork(t, 6, 30, "  holdout: held.txt\nmodels: [gaussian]\ncovariance: {nugget: false}\n")
	writeFile(t, filepath.Dir(config), "held.txt", "s1\n")
	moveStations(t, config, 0, 1)
	refuse(t, []string{"run", config, "--out", t.TempDir()}, "s0 and s1 are at the same place", "covariance.nugget")
}

func TestANetworkThatCannotShowDependenceIsRefused(t *testing.T) {
	config := smallNetwork(t, 5, 30, "models: [gaussian]\n")
	fit := []string{"fit", config, "--out", t.TempDir()}
	refuse(t, append(fit, "--set", "data.to=2001-01-05"), "on 5 dates, too few for 3 free parameters, which need 6")
	moveStations(t, config, 0, 1, 2, 3, 4)
	refuse(t, fit, "all 5 training stations are at one place")
}

// warningsOfRun returns what a run that must succeed writes to standard error.
func warningsOfRun(t *testing.T, config string) string {
	t.Helper()
	_, stderr, code := call(t, "run", config, "--out", t.TempDir(), "--set", "map.resolution=0.5")
	if code != 0 {
		t.Fatalf("run exited with %d:\n%s", code, stderr)
	}
	return stderr
}

func TestModelsShareAWarningThatHoldsForEach(t *testing.T) {
	got := warningsOfRun(t, smallNetwork(t, 4, 30, "models: [gaussian, m2, {family: m2, reflect: true}]\n"))
	if !strings.Contains(got, "m2, m2-reflected failed: 4 training stations") || strings.Count(got, "failed") != 1 || strings.Contains(got, "standard error") {
		t.Errorf("got:\n%s", got)
	}
}

func TestAPlaneThroughFewStationsIsDoubted(t *testing.T) {
	for stations, want := range map[int]bool{5: true, 8: false} {
		got := warningsOfRun(t, smallNetwork(t, stations, 20, "margin: {climate: shared}\nmodels: [gaussian]\n"))
		if strings.Contains(got, "plane in space rests on only") != want {
			t.Errorf("%d stations gave:\n%s", stations, got)
		}
	}
}

func TestSitesBeyondTheStationsAreNamed(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "fit", smallNetwork(t, 9, 20, "models: [gaussian]\n"), "--out", dir)
	sites := writeFile(t, t.TempDir(), "sites.csv", "station,lon,lat,elevation\nsound,11,46,500\nswapped,46,11,500\nfeet,11,46,1640\n")
	for _, command := range []string{"predict", "simulate"} {
		_, stderr, code := call(t, command, dir, "--at", sites, "--date", "latest")
		if code != 0 || !strings.Contains(stderr, "1 site (swapped) lies farther") || !strings.Contains(stderr, "1 site (feet) lies outside the stations' range of elevation") {
			t.Errorf("%s exited with %d:\n%s", command, code, stderr)
		}
	}
}
