package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// coloradoFit fits M1 to the Colorado example, and returns the start of a command line that maps it.
func coloradoFit(b *testing.B) []string {
	b.Helper()
	out := b.TempDir()
	succeed(b, "fit", coloradoExample+"/config.yaml", "--out", out, "--set", "models=[{family: m1}]")
	return []string{"map", out}
}

// BenchmarkMapScaling reports the time of ten times the dates, and of ten times the cells, as ratios.
func BenchmarkMapScaling(b *testing.B) {
	command := coloradoFit(b)
	seconds := func(dates, resolution string) float64 {
		began := time.Now()
		succeed(b, append(command, "--date", dates, "--resolution", resolution, "--formats", "cells,contours,geotiff")...)
		return time.Since(began).Seconds()
	}
	var base, dates, cells float64
	for b.Loop() {
		base += seconds("1990-01..1990-06", "0.1")
		dates += seconds("1990-01..1994-12", "0.1")
		cells += seconds("1990-01..1990-06", "0.03162")
	}
	b.ReportMetric(dates/base, "x/10×dates")
	b.ReportMetric(cells/base, "x/10×cells")
}

// BenchmarkMapMillionCells reports the sum of the peak memories of the host and its plugins.
func BenchmarkMapMillionCells(b *testing.B) {
	reportPeaks(b, append(coloradoFit(b), "--resolution", "0.0065", "--formats", "geotiff"), 1e6)
}

// BenchmarkMapCube does so for a NetCDF file of 365 dates and four layers.
func BenchmarkMapCube(b *testing.B) {
	out := b.TempDir()
	succeed(b, "fit", smallNetwork(b, 30, 365, mapOneModel), "--out", out)
	reportPeaks(b, []string{"map", out, "--date", "all", "--resolution", "0.0058", "--formats", "netcdf"}, 1e5)
}

// reportPeaks runs a map, which must have so many cells.
func reportPeaks(b *testing.B, command []string, leastCells float64) {
	if _, err := os.Stat("/proc/self/status"); err != nil {
		b.Skip("needs Linux's /proc")
	}
	for b.Loop() {
		cmd := exec.CommandContext(b.Context(), os.Args[0], command...)
		cmd.Env = append(os.Environ(), asProgram+"=1")
		if err := cmd.Start(); err != nil {
			b.Fatal(err)
		}
		ended, peaks := make(chan error, 1), map[string]float64{}
		go func() { ended <- cmd.Wait() }()
		host := fmt.Sprint(cmd.Process.Pid)
		for ; len(ended) == 0; time.Sleep(20 * time.Millisecond) {
			notePeaks(host, peaks)
		}
		if err := <-ended; err != nil || len(peaks) < 2 {
			b.Fatalf("%v, after %d processes were seen", err, len(peaks))
		}
		total := 0.0
		for _, peak := range peaks {
			total += peak
		}
		b.ReportMetric(peaks[host], "MB-host")
		b.ReportMetric(total, "MB-all")
	}
	var cells float64
	_, after, _ := strings.Cut(readFile(b, command[1], "maps", "index.json"), `"cells":`)
	if _, err := fmt.Sscanf(after, " %g,", &cells); err != nil || cells < leastCells {
		b.Fatalf("the map has %v cells: %v", cells, err)
	}
	b.ReportMetric(cells, "cells")
}

// notePeaks records the peak resident memory, in MB, of a process and its descendants. Any may have ended.
func notePeaks(pid string, peaks map[string]float64) {
	status, _ := os.ReadFile(filepath.Join("/proc", pid, "status"))
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	var kB float64
	if _, err := fmt.Sscan(after, &kB); err == nil {
		peaks[pid] = kB * 1024 / 1e6
	}
	lists, _ := filepath.Glob(filepath.Join("/proc", pid, "task/*/children"))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for _, child := range strings.Fields(string(children)) {
			notePeaks(child, peaks)
		}
	}
}
