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

// measure runs a command line as a process. It returns its seconds, and the summed peak memory in MB of it and its children.
func measure(b *testing.B, args ...string) (seconds, megabytes float64) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), args[0], args[1:]...)
	var stderr strings.Builder
	cmd.Env, cmd.Stderr = append(os.Environ(), asProgram+"=1"), &stderr
	began := time.Now()
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	ended, peaks, host := make(chan error), map[string]float64{}, fmt.Sprint(cmd.Process.Pid)
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case <-time.After(50 * time.Millisecond):
			notePeaks(host, peaks)
		case err := <-ended:
			if err != nil {
				b.Fatalf("%v:\n%s", err, &stderr)
			}
			for _, peak := range peaks {
				megabytes += peak
			}
			return time.Since(began).Seconds(), megabytes
		}
	}
}

// timed runs a command, and returns its seconds on the clock and on the processors. The latter include its plugins', and depend little on other work.
func timed(b *testing.B, cmd *exec.Cmd) (wall, processor float64) {
	b.Helper()
	began := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return time.Since(began).Seconds(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// BenchmarkFitAndPredict reports the time of ten times the dates or the sites, as ratios.
func BenchmarkFitAndPredict(b *testing.B) {
	const model = "margin: {ar: 0, harmonics: 0, trend: 0}\nmodels: [{family: m1}]\n"
	short, long, dir := smallNetwork(b, 62, 150, model), smallNetwork(b, 62, 1500, model), b.TempDir()
	sites := func(n int) string {
		table := "lon,lat,elevation\n"
		for i := range n {
			table += fmt.Sprintf("%g,%g,500\n", 10+float64(i%50)/25, 45+2*float64(i)/float64(n))
		}
		return writeFile(b, dir, fmt.Sprint(n, ".csv"), table)
	}
	few, many, seconds := sites(200), sites(2000), make([]float64, 5)
	for b.Loop() {
		for i, args := range [][]string{
			{"fit", short, "--out", filepath.Join(dir, "short")}, {"fit", long, "--out", filepath.Join(dir, "long")},
			{"predict", filepath.Join(dir, "short"), "--at", few}, {"predict", filepath.Join(dir, "long"), "--at", few},
			{"predict", filepath.Join(dir, "short"), "--at", many},
		} {
			took, _ := measure(b, append(os.Args[:1:1], args...)...)
			seconds[i] += took
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "x/fit-10×dates")
	b.ReportMetric(seconds[3]/seconds[2], "x/predict-10×dates")
	b.ReportMetric(seconds[4]/seconds[2], "x/predict-10×sites")
}
