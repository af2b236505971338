package main

import (
	"encoding/json"
	"flag"
	"math"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/needs"
)

var earlierRelease = flag.String("earlier", "", "the tailfield program of an earlier release, for the benchmarks that compare with one")

// BenchmarkMapByDensity maps Colorado with the plugin that has only a density and a simulator. It reports
// how many times as long an earlier release takes for the same fit, and how far apart the maps are at worst.
func BenchmarkMapByDensity(b *testing.B) {
	if *earlierRelease == "" {
		b.Skip("needs -earlier PROGRAM")
	}
	dir := b.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	timed(b, exec.Command(needs.Program(b, "go"), "build", "-o", dir, "../../examples/plugins/density"))
	timed(b, exec.Command(*earlierRelease, "fit", untitledExample(b), "--out", in("fit"), "--set", "models=[{plugin: "+in("density")+"}]"))
	for b.Loop() {
		wallThen, processorThen := timed(b, exec.Command(*earlierRelease, "map", in("fit"), "--out", in("then")))
		wall, processor := timed(b, process(b, "map", in("fit"), "--out", in("now")))
		b.ReportMetric(wallThen/wall, "x-faster")
		b.ReportMetric(processorThen/processor, "x-faster-cpu")
		b.ReportMetric(processor, "cpu-s/map")
	}
	then, now, worst := cellProperties(b, in("then")), cellProperties(b, in("now")), 0.0
	for i, cell := range now {
		for _, layer := range []string{"estimate", "sd", "q0.05", "q0.95"} {
			worst = max(worst, math.Abs(cell[layer].(float64)-then[i][layer].(float64))/cell["sd"].(float64))
		}
	}
	b.ReportMetric(worst, "sds-apart")
}

func cellProperties(b *testing.B, dir string) (cells []map[string]any) {
	var collection struct {
		Features []struct{ Properties map[string]any }
	}
	if err := json.Unmarshal([]byte(readFile(b, dir, "cells.geojson")), &collection); err != nil {
		b.Fatal(err)
	}
	for _, f := range collection.Features {
		cells = append(cells, f.Properties)
	}
	return cells
}
