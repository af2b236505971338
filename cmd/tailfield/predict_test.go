package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPredictFromAMovedFolder(t *testing.T) {
	config, parent := smallNetwork(t, 10, 40, "covariance: {nugget: false}\nmodels: [{family: m1}]\n"), t.TempDir()
	succeed(t, "fit", config, "--out", filepath.Join(parent, "first"))
	station := strings.Join(strings.Split(readFile(t, filepath.Dir(config), "stations.csv"), "\n")[:2], "\n")
	reading := parseCSV(t, readFile(t, filepath.Dir(config), "observations.csv"))[5]
	out, sites := filepath.Join(parent, "moved"), writeFile(t, parent, "sites.csv", station+"\n=far,11,46,500\n")
	for _, err := range []error{os.Rename(filepath.Join(parent, "first"), out), os.RemoveAll(filepath.Dir(config))} {
		if err != nil {
			t.Fatal(err)
		}
	}

	rows := parseCSV(t, succeed(t, "predict", out, "--at", sites, "--date", reading["date"]))
	if on := rows[0]; math.Abs(on.number(t, "estimate")-reading.number(t, "value")) > 0.01 || on.number(t, "sd") > 0.01 {
		t.Errorf("without a nugget, a station's own reading %v is predicted as %v", reading, on)
	}
	level := rows[1]["q0.95"]
	far := parseCSV(t, succeed(t, "predict", out, "--at", sites, "--date", reading["date"], "--above", level, "--below", level))[1]
	if math.Abs(far.number(t, "above_"+level)-0.05) > 1e-4 || math.Abs(far.number(t, "below_"+level)-0.95) > 1e-4 || far["station"] != "'=far" {
		t.Errorf("the chances beyond the 95%% quantile are off, or the name is a formula: %v", far)
	}

	refuse(t, []string{"predict", out, "--at", writeFile(t, parent, "flat.csv", "lon,lat\n11,46\n")}, "elevation")
	refuse(t, []string{"predict", out, "--at", sites, "--date", "1999-01-01"}, "1999-01-01", "2001-01-01")
	refuse(t, []string{"predict", out, "--at", sites, "--model", "M9"}, "M9", "m1")
	refuse(t, []string{"predict", out}, "at")
}

// The folders in testdata/format-N were written by the release that began format N, and are never changed.
func TestStoredFoldersStillOpen(t *testing.T) {
	folders, _ := filepath.Glob("testdata/format-*")
	if len(folders) == 0 {
		t.Fatal("there is no stored folder")
	}
	for _, dir := range folders {
		want := parseCSV(t, readFile(t, dir, "predicted.csv"))
		got := parseCSV(t, succeed(t, "predict", filepath.Join(dir, "result"), "--at", filepath.Join(dir, "sites.csv"), "--model", "M1"))
		if len(got) != len(want) {
			t.Fatalf("%s: %d rows, want %d", dir, len(got), len(want))
		}
		for i := range want {
			for _, column := range []string{"estimate", "sd", "q0.05", "q0.95"} {
				if math.Abs(got[i].number(t, column)-want[i].number(t, column)) > 0.005 {
					t.Fatalf("%s: %v, want %v", dir, got[i], want[i])
				}
			}
		}
		succeed(t, "fit", filepath.Join(dir, "config.yaml"), "--out", t.TempDir())
	}
}

func TestDamagedFoldersAreRefused(t *testing.T) {
	const sample = "testdata/format-1"
	for _, c := range []struct{ file, old, replacement, phrase string }{
		{"result.json", `"format": 1`, `"format": 99`, "later Tailfield"},
		{"result.json", `"models"`, `"models`, "damaged"},
		{"result.json", `"alpha_u":`, `"other":`, "no value for alpha_u"},
		{"fit/state.json", `"values":"`, `"values":"AAAA`, "damaged"},
		{"fit/state.json", `"comparison"`, `"other"`, "damaged"},
	} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(sample+"/result")); err != nil {
			t.Fatal(err)
		}
		writeFile(t, dir, c.file, strings.ReplaceAll(readFile(t, dir, c.file), c.old, c.replacement))
		refuse(t, []string{"predict", dir, "--at", sample + "/sites.csv", "--model", "M1"}, c.phrase)
	}
	refuse(t, []string{"predict", t.TempDir(), "--at", sample + "/sites.csv"}, "holds no result.json")
}
