package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/testkit/networks"
)

// cellsFile covers smallNetwork's area with a square of cells.
func cellsFile(t testing.TB, side int) string {
	t.Helper()
	var table strings.Builder
	table.WriteString("station,lon,lat,elevation\n")
	for i := range side * side {
		fmt.Fprintf(&table, "c%d,%.5f,%.5f,500\n", i, 10+2*float64(i%side)/float64(side), 45+2*float64(i/side)/float64(side))
	}
	return writeFile(t, t.TempDir(), "cells.csv", table.String())
}

func TestAnExactFitDrawsManySitesInBlocksAndSaysSo(t *testing.T) {
	const side = 55
	out := fitInto(t, "fit", smallNetwork(t, 12, 40, "models: [{family: student-t, reflect: true}]\n"))
	ask := []string{"simulate", out, "--at", cellsFile(t, side), "--date", "2001-01-05..2001-01-06", "--draws", "2"}
	stdout, stderr, _ := call(t, ask...)
	if wantPhrases(t, stderr, "3025 sites", "block after block"); len(parseCSV(t, stdout)) != 2*2*side*side {
		t.Errorf("got %d rows", len(parseCSV(t, stdout)))
	}
	if stdout != succeed(t, append(ask, "--jobs", "1")...) {
		t.Error("one job gives other draws")
	}
	t.Setenv(memory.Variable, "0.1")
	refuse(t, ask, "a joint draw at 3025 sites", "give fewer sites")
}

func TestALocalFitDrawsWhatItPredicts(t *testing.T) {
	const stations, sites, draws = 600, 100, 100
	dir := t.TempDir()
	out := fitInto(t, "fit", wideConfig(t, dir, networks.NewWide(stations+sites, 12, 1), sites,
		"margin: {family: normal, climate: shared, ar: 0}\nmodels: [{family: gaussian}]\n"))
	at := []string{out, "--at", filepath.Join(dir, "sites.csv"), "--date", "latest"}
	laws := parseCSV(t, succeed(t, append([]string{"predict"}, at...)...))
	var errors []float64
	for i, r := range parseCSV(t, succeed(t, append([]string{"simulate", "--draws", fmt.Sprint(draws)}, at...)...)) {
		errors = append(errors, (r.number(t, "value")-laws[i%sites].number(t, "estimate"))/laws[i%sites].number(t, "sd"))
	}
	if mean, sd := stat.MeanStdDev(errors, nil); len(errors) != sites*draws || math.Abs(mean) > 0.06 || math.Abs(sd-1) > 0.06 {
		t.Errorf("%d draws are off by %.3f of predict's sd, and have %.3f of it", len(errors), mean, sd)
	}
	if record := parseCSV(t, succeed(t, "simulate", out, "--unconditional")); len(record) != stations*12 {
		t.Errorf("a new record has %d readings", len(record))
	}
}

// BenchmarkDraws makes 100 joint draws of M1 on one date, at 10,000 cells and at 100,000.
func BenchmarkDraws(b *testing.B) {
	out := fitInto(b, "fit", smallNetwork(b, 40, 100, "models: [{family: m1, fixed: {alpha_l: 1.5, alpha_u: 0.6, alpha_0: 1}}]\n"))
	small, large := cellsFile(b, 100), cellsFile(b, 316)
	for b.Loop() {
		few, _ := measure(b, os.Args[0], "simulate", out, "--at", small, "--date", "latest")
		many, megabytes := measure(b, os.Args[0], "simulate", out, "--at", large, "--date", "latest")
		b.ReportMetric(many, "s")
		b.ReportMetric(many/few, "times-as-long")
		b.ReportMetric(megabytes, "MB-all")
	}
}
