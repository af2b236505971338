package main

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/networks"
)

// wideConfig writes a network's readings with 5% gaps, and a config that has some more lines. The last stations are left out, and listed in sites.csv.
func wideConfig(t testing.TB, dir string, network networks.Daily, leftOut int, more string) string {
	t.Helper()
	rng, kept := rand.New(rand.NewPCG(3, 4)), len(network.Sites)-leftOut
	writeFile(t, dir, "stations.csv", network.Places(0, kept))
	writeFile(t, dir, "sites.csv", network.Places(kept, len(network.Sites)))
	writeFile(t, dir, "readings.csv", network.Readings(func(_, j int) bool { return rng.Float64() > 0.05 && j < kept }))
	return writeFile(t, dir, "config.yaml", "data: {stations: stations.csv, observations: readings.csv}\n"+more)
}

// fitWide fits one family with the default settings, and returns its seconds and the peak MB of host and plugin.
func fitWide(b *testing.B, program, config, family string) (seconds, megabytes float64) {
	b.Helper()
	out := b.TempDir()
	seconds, megabytes = measure(b, program, "fit", config, "--out", out, "--set", "models=[{family: "+family+"}]")
	if m := readResult(b, out).Models[0]; !m.Status.Trusted() || !m.Prediction.Status.Trusted() {
		b.Fatalf("%s, %s: %s", m.Status, m.Prediction.Status, m.Reason)
	}
	return seconds, megabytes
}

// BenchmarkTenTimesTheStations fits M1 to 365 days at 1,000 stations and at 10,000.
func BenchmarkTenTimesTheStations(b *testing.B) {
	small, large := wideConfig(b, b.TempDir(), networks.NewWide(1000, 365, 1), 0, ""), wideConfig(b, b.TempDir(), networks.NewWide(10_000, 365, 1), 0, "")
	for b.Loop() {
		few, _ := fitWide(b, os.Args[0], small, "m1")
		many, megabytes := fitWide(b, os.Args[0], large, "m1")
		b.ReportMetric(many, "s")
		b.ReportMetric(many/few, "times-as-long")
		b.ReportMetric(megabytes, "MB-all")
	}
}

// BenchmarkContinent fits 365 days at 2,000 stations, and reports how many times as long an earlier release takes if it is given one.
func BenchmarkContinent(b *testing.B) {
	config := wideConfig(b, b.TempDir(), networks.NewWide(2000, 365, 1), 0, "")
	for _, family := range []string{"gaussian", "m1"} {
		b.Run(family, func(b *testing.B) {
			for b.Loop() {
				now, megabytes := fitWide(b, os.Args[0], config, family)
				b.ReportMetric(now, "s")
				b.ReportMetric(megabytes, "MB-all")
				if *earlierRelease != "" {
					then, _ := fitWide(b, *earlierRelease, config, family)
					b.ReportMetric(then/now, "times-as-fast")
				}
			}
		})
	}
}
