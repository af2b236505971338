package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestStudyShardsMergeToTheSameBytes(t *testing.T) {
	config, whole, out, other := smallStudy(t, t.TempDir()), t.TempDir(), t.TempDir(), t.TempDir()
	want := succeed(t, "study", config, "--out", whole)
	refuse(t, []string{"merge", out}, "holds no shards")
	shard := func(i int) {
		succeed(t, "study", config, "--out", out, "--shard", fmt.Sprintf("%d/5", i), "--jobs", "1")
	}
	shard(4)
	shard(1)
	refuse(t, []string{"study", config, "--out", out, "--shard", "1/3"}, "begun with 5")
	succeed(t, "study", config, "--out", other, "--shard", "5/5", "--set", "seed=8")
	writeFile(t, "", journalOf(out, 5, 5), readFile(t, journalOf(other, 5, 5)))
	writeFile(t, "", journalOf(out, 4, 5), strings.Replace(readFile(t, journalOf(out, 4, 5)), "converged", "converges", 1))
	refuse(t, []string{"merge", out}, "shards 2-3 are missing", "shard 4 is damaged", "shard 5 is of another config", "--shard i/5 for i in 2-5")

	if err := os.Remove(journalOf(out, 5, 5)); err != nil {
		t.Fatal(err)
	}
	for i := 2; i <= 5; i++ {
		shard(i)
	}
	if got, warnings, _ := call(t, "merge", out); got != want || warnings != "" {
		t.Errorf("the merge printed\n%s%s\nwant\n%s", got, warnings, want)
	}
	wantSameFolder(t, out, whole)
}

// mapSeries fits a small network, and returns the command that maps seven of its dates.
func mapSeries(t *testing.T, more string) (command []string) {
	t.Helper()
	fit := t.TempDir()
	succeed(t, "fit", smallNetwork(t, 9, 60, more), "--out", fit)
	return []string{"map", fit, "--date", "2001-01-20..2001-01-26", "--resolution", "0.2", "--below", "1.23456789", "--quantiles", "0.1,0.9"}
}

func TestMapShardsMergeToTheSameBytes(t *testing.T) {
	for name, more := range map[string]string{
		"default": "models: [m2]\n",
		"lags":    "models: [gaussian]\nmargin: {ar: 1}\n",
		"paper":   "models: [gaussian]\npreset: paper\n",
	} {
		t.Run(name, func(t *testing.T) {
			series, whole, out := mapSeries(t, more), t.TempDir(), filepath.Join(t.TempDir(), "new", "maps")
			succeed(t, append(series, "--out", whole)...)
			succeed(t, append(series, "--out", out, "--shard", "3/3")...)
			succeed(t, append(series, "--out", out, "--shard", "1/3")...)
			refuse(t, append(series, "--out", out, "--shard", "2/3", "--above", "3"), "unfinished map of another config")
			refuse(t, []string{"merge", out}, "shard 2 is missing", "'tailfield map' again with --shard 2/3")
			succeed(t, append(series, "--out", out, "--shard", "2/3")...)
			succeed(t, "merge", out)
			wantSameFolder(t, out, whole)
		})
	}
}

func TestMergeRefusesMapShardsOfAnEarlierFit(t *testing.T) {
	series := mapSeries(t, "models: [gaussian]\n")
	succeed(t, append(series, "--shard", "1/1")...)
	succeed(t, "fit", smallNetwork(t, 9, 61, "models: [gaussian]\n"), "--out", series[1])
	refuse(t, []string{"merge", filepath.Join(series[1], "maps")}, "has moved or changed")
}
