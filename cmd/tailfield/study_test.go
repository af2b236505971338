package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// smallStudy writes the config of a quick study, of 12 units.
func smallStudy(t testing.TB, dir string) string {
	t.Helper()
	return writeFile(t, dir, "study.yaml", `study:
  family: gaussian
  parameters: {range: 0.5, power: 1.2}
  stations: [5, 8]
  times: [60]
  estimators: [ifm, ranks]
  replicates: 6
seed: 7
`)
}

// wantSameFolder compares every file, and leaves no room for a folder of shards.
func wantSameFolder(t testing.TB, got, want string) {
	t.Helper()
	a, b := snapshot(t, got), snapshot(t, want)
	if len(b) == 0 || !maps.Equal(a, b) {
		t.Errorf("%s differs from %s: files %v and %v", got, want, slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b)))
	}
	if _, err := os.Stat(filepath.Join(got, "tailfield-shards")); err == nil {
		t.Errorf("%s still has its shards", got)
	}
}

func journalOf(dir string, i, n int) string {
	return filepath.Join(dir, "tailfield-shards", fmt.Sprintf("%d-of-%d.journal", i, n))
}

func waitUntil(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(time.Millisecond + time.Since(began)/20) {
		if time.Since(began) > 3*time.Minute {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func TestStudySumsUpItsReplicates(t *testing.T) {
	out := t.TempDir()
	succeed(t, "study", smallStudy(t, t.TempDir()), "--out", out, "--set", "study.from_truth=true")
	if header, _, _ := strings.Cut(readFile(t, out, "study.csv"), "\n"); header != "family,estimator,stations,times,parameter,truth,bias,rmse,failed" {
		t.Errorf("header %s", header)
	}
	rows, replicates := parseCSV(t, readFile(t, out, "study.csv")), parseCSV(t, readFile(t, out, "replicates.csv"))
	if len(rows) != 8 || len(replicates) != 24 {
		t.Fatalf("%d rows and %d replicates, want 8 and 24", len(rows), len(replicates))
	}
	for _, row := range rows {
		var bias, square float64
		for _, r := range replicates {
			if r["estimator"] == row["estimator"] && r["stations"] == row["stations"] {
				miss := r.number(t, row["parameter"]) - row.number(t, "truth")
				bias, square = bias+miss/6, square+miss*miss/6
			}
		}
		if math.Abs(bias-row.number(t, "bias")) > 1e-6 || math.Abs(math.Sqrt(square)-row.number(t, "rmse")) > 1e-6 || row["failed"] != "0" {
			t.Errorf("%v, but the replicates give bias %g and RMSE %g", row, bias, math.Sqrt(square))
		}
	}
	for _, r := range replicates {
		if math.Abs(r.number(t, "truth_gain")) > 0.01 {
			t.Errorf("the Gaussian likelihood has one peak, yet %v", r)
		}
	}
}

func TestAReplicateDependsOnItsOwnPlaceAlone(t *testing.T) {
	config, whole, part, other := smallStudy(t, t.TempDir()), t.TempDir(), t.TempDir(), t.TempDir()
	succeed(t, "study", config, "--out", whole)
	narrow := []string{"study", config, "--set", "study.stations=8", "--set", "study.estimators=ranks", "--set", "study.replicates=2"}
	succeed(t, append(narrow, "--out", part)...)
	succeed(t, append(narrow, "--out", other, "--set", "seed=8")...)
	for dir, shared := range map[string]bool{part: true, other: false} {
		_, rows, _ := strings.Cut(readFile(t, dir, "replicates.csv"), "\n")
		if strings.Contains(readFile(t, whole, "replicates.csv"), rows) != shared {
			t.Errorf("are these among the whole study's? Want %v:\n%s", shared, rows)
		}
	}
}

func TestAKilledStudyResumesToTheSameBytes(t *testing.T) {
	study, whole, out := []string{"study", smallStudy(t, t.TempDir()), "--set", "study.replicates=20"}, t.TempDir(), t.TempDir()
	succeed(t, append(study, "--out", whole)...)
	process := exec.CommandContext(t.Context(), os.Args[0], append(study, "--out", out, "--jobs", "1")...)
	process.Env = append(os.Environ(), asProgram+"=1")
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	waitUntil(t, "some replicates are done", func() bool {
		journal, _ := os.ReadFile(journalOf(out, 1, 1))
		return strings.Count(string(journal), "\n[") >= 10
	})
	if err := process.Process.Kill(); err != nil || process.Wait() == nil {
		t.Fatalf("the study was not killed: %v", err)
	}
	refuse(t, []string{"merge", out}, "shard 1 is unfinished")
	refuse(t, append(study, "--out", out, "--set", "seed=8"), "unfinished study of another config")
	succeed(t, append(study, "--out", out)...)
	wantSameFolder(t, out, whole)
}

func TestAFinishedStudyIsKept(t *testing.T) {
	config, out := smallStudy(t, t.TempDir()), t.TempDir()
	first := succeed(t, "study", config, "--out", out)
	before := snapshot(t, out)
	refuse(t, []string{"study", config, "--out", out, "--set", "study.replicates=7"}, "finished study of another config")
	if succeed(t, "study", config, "--out", out, "--set", "slurm.time=5") != first || succeed(t, "merge", out) != first {
		t.Error("the finished study is not printed as it was")
	}
	succeed(t, "study", config, "--out", out, "--shard", "1/2")
	if scripts := succeed(t, "study", config, "--out", out, "--slurm", "--print"); scripts != "" || !maps.Equal(before, snapshot(t, out)) {
		t.Errorf("the folder changed, or there is work to submit:\n%s", scripts)
	}
	mine := t.TempDir()
	writeFile(t, mine, "study.csv", "my own notes")
	refuse(t, []string{"study", config, "--out", mine}, "would be overwritten")
}

func TestStudyRefusesBadInput(t *testing.T) {
	config := smallStudy(t, t.TempDir())
	for flags, phrase := range map[string]string{
		"--set study.parameters.rang=1":     `"rang"`,
		"--set study.parameters={range:1}":  "study.parameters",
		"--set study.parameters.power=null": "lacks power",
		"--set study.parameters.power=3":    "power is 3, outside its bounds",
		"--set study.family=m9":             "unknown family",
		"--set study.stations=2":            "too few for 2 free parameters",
		"--set study.stations=5,5":          "lists 5 twice",
		"--set study.times=[]":              "study.times is missing",
		"--set study.times=3":               "give at least 4",
		"--set study.estimators=rank":       `"rank"`,
		"--set study.fixed=range,power":     "nothing to estimate",
		"--set study.margin.scale=0":        "study.margin",
		"--set margin.family=ranks":         "study.estimators",
		"--set covariance.nugget=true":      "lacks nugget",
		"--shard 0/2":                       "i from 1 to n",
		"--shard 1/13":                      "at most 12",
		"--shard 1/2 --slurm":               "slurm",
		"--partition big":                   "add --slurm",
		"--print --time soon":               `slurm.time is "soon"`,
		"--print --shards -1":               "negative",
	} {
		out := filepath.Join(t.TempDir(), "out")
		refuse(t, append([]string{"study", config, "--out", out}, strings.Fields(flags)...), phrase)
		if _, err := os.Stat(out); err == nil {
			t.Errorf("%s left a folder behind", flags)
		}
	}
	refuse(t, []string{"study", smallNetwork(t, 5, 20, "")}, "no study section")
}
