package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/internal/testkit/networks"
)

func tailfield(b *testing.B, args ...string) (seconds, megabytes float64) {
	return measure(b, slices.Concat(os.Args[:1], args)...)
}

// BenchmarkFill reports its time over that of the fit, with the default models and with the quickest alone.
func BenchmarkFill(b *testing.B) {
	for name, models := range map[string]string{"default": "", "gaussian": "models: [gaussian]\n"} {
		b.Run(name, func(b *testing.B) {
			config, out := smallNetwork(b, 60, 365, models), b.TempDir()
			var fitting, filling float64
			for b.Loop() {
				seconds, _ := tailfield(b, "fit", config, "--out", out)
				fitting += seconds
				seconds, _ = tailfield(b, "fill", out)
				filling += seconds
			}
			b.ReportMetric(filling/fitting, "x/fit")
		})
	}
}

// shortAndLong fits one year and ten years of the same 50 stations. The next day's readings are left for later.
func shortAndLong(b *testing.B) (results, later [2]string, sites string) {
	for i, days := range []int{365, 3650} {
		d := networks.NewDaily(b, 250, days+1, 1)
		results[i] = fitDaily(b, d, func(day, j int) bool { return j < 50 && day < days }, "models: [gaussian]\n")
		later[i] = writeFile(b, b.TempDir(), "later.csv", d.Readings(func(day, j int) bool { return j < 50 && day == days }))
		sites = writeFile(b, b.TempDir(), "sites.csv", d.Places(50, 250))
	}
	return results, later, sites
}

// BenchmarkSeries reports how aggregate, map --by and the map of one new date grow, as ratios.
func BenchmarkSeries(b *testing.B) {
	results, later, sites := shortAndLong(b)
	for b.Loop() {
		var aggregating, memory, mapping [2]float64
		for i, result := range results {
			aggregating[i], _ = tailfield(b, "aggregate", result, "--at", sites, "--by", "month")
			_, memory[i] = tailfield(b, "map", results[0], "--by", "month", "--date", "2001-01-01..2001-01-31",
				"--resolution", []string{"0.01", "0.00316"}[i], "--formats", "geotiff", "--out", b.TempDir())
			mapping[i] = mapOneNewDate(b, result, later[i])
		}
		b.ReportMetric(aggregating[1]/aggregating[0], "x/aggregate-10×dates")
		b.ReportMetric(memory[1]/memory[0], "x/memory-10×cells")
		b.ReportMetric(mapping[1]/mapping[0], "x/new-date-10×record")
	}
}

// mapOneNewDate leaves out the time to read the folder, which ends once the model has been rebuilt.
func mapOneNewDate(b *testing.B, result, later string) (seconds float64) {
	a := must.Get(analysis.Open(result, analysis.Options{}))
	defer a.Close()
	must.Get(a.Tails(b.Context(), analysis.TailQuery{Stations: []string{"s0", "s1"}}))
	settings := a.MapSettings()
	settings.Dates, settings.Resolution = []string{"latest"}, 0.01
	began := time.Now()
	must.Get(a.AddReadings(b.Context(), analysis.Readings{Files: []string{later}}))
	must.Get(a.Map(b.Context(), filepath.Join(b.TempDir(), "today"), "", settings))
	return time.Since(began).Seconds()
}
