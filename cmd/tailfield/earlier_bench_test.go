package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var longRecord = flag.String("record", "", "a folder with stations.csv and observations.csv.gz of decades of daily temperatures, for BenchmarkLongRecord")

// A race times one command of the earlier release and of this one.
type race struct{ wallThen, processorThen, wall, processor float64 }

// run is given the arguments for a folder of results, which is each program's own.
func (r *race) run(b *testing.B, dir string, args func(results string) []string) {
	b.Helper()
	wall, processor := timed(b, exec.CommandContext(b.Context(), *earlierRelease, args(filepath.Join(dir, "then"))...))
	r.wallThen += wall
	r.processorThen += processor
	wall, processor = timed(b, process(b, args(filepath.Join(dir, "now"))...))
	r.wall += wall
	r.processor += processor
}

func (r *race) report(b *testing.B, command string) {
	b.ReportMetric(r.wall/float64(b.N), "s/"+command)
	b.ReportMetric(r.wallThen/r.wall, "x-faster/"+command)
	b.ReportMetric(r.processorThen/r.processor, "x-faster-cpu/"+command)
}

func running(config string) func(string) []string {
	return func(results string) []string { return []string{"run", config, "--out", results} }
}

// untitledExample returns a copy of the README's config, with its data, that an earlier release can read.
func untitledExample(b *testing.B) string {
	dir := b.TempDir()
	if err := os.CopyFS(dir, os.DirFS(coloradoExample)); err != nil {
		b.Fatal(err)
	}
	return writeFile(b, dir, "config.yaml", strings.Replace(readFile(b, dir, "config.yaml"), "title:", "# title:", 1))
}

// BenchmarkExampleAgainstEarlier reports how many times as fast as an earlier release the README's example runs.
func BenchmarkExampleAgainstEarlier(b *testing.B) {
	if *earlierRelease == "" {
		b.Skip("needs -earlier PROGRAM")
	}
	var run race
	for b.Loop() {
		run.run(b, b.TempDir(), running(untitledExample(b)))
	}
	run.report(b, "run")
}

// BenchmarkLongRecord does the same for a default run on a long record, and for the undated
// risk of a hard frost at most of its stations. Each program has its own default models.
func BenchmarkLongRecord(b *testing.B) {
	if *earlierRelease == "" || *longRecord == "" {
		b.Skip("needs -earlier PROGRAM and -record FOLDER")
	}
	folder, err := filepath.Abs(*longRecord)
	if err != nil {
		b.Fatal(err)
	}
	stations, observations := filepath.Join(folder, "stations.csv"), filepath.Join(folder, "observations.csv.gz")
	var run, risk race
	for b.Loop() {
		dir := b.TempDir()
		run.run(b, dir, running(writeFile(b, dir, "config.yaml", fmt.Sprintf("data: {stations: %q, observations: %q}\n", stations, observations))))
		risk.run(b, dir, func(results string) []string {
			return []string{"risk", results, "--at", stations, "--below", "-8", "--share", "0.5"}
		})
	}
	run.report(b, "run")
	risk.report(b, "risk")
}
