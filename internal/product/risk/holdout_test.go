package risk

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

var riskData = flag.String("risk.data", "../../../examples", "a folder of data sets, each with stations.csv, observations.csv and holdout.txt")

// fitExample fits some models, or else the default ones, to the data in a folder.
func fitExample(t testing.TB, dir string, models ...config.Model) *fit.Set {
	data := config.Data{Stations: "stations.csv", Observations: []string{"observations.csv"}, Holdout: "holdout.txt"}
	a := must.Get(fit.Read(config.Config{Data: data, Dir: dir, Models: models, Seed: 1}, fit.Parts{}))
	t.Cleanup(a.Close)
	must.Get(fit.All(work.WithJobs(t.Context(), 0), a))
	return a
}

// The held-out stations are the region. Always saying 10% would give a Brier score of 0.09.
func TestRiskAtHeldOutStations(t *testing.T) {
	a := fitExample(t, "../../../examples/ozone", config.Model{Name: "gaussian", Family: "gaussian"})
	got := scoreRegion(t, a, a.Models[0], false)
	if !(got.coverage > 0.8 && got.coverage < 0.97 && max(got.brier[0], got.brier[1]) < 0.03) {
		t.Errorf("the dates, the coverage and the Brier scores are %v", got)
	}
}

// BenchmarkRiskAtHeldOutStations prints the figures behind the manual's two tables.
func BenchmarkRiskAtHeldOutStations(b *testing.B) {
	for _, name := range []string{"victoria", "us-central", "colorado", "pm10", "ozone"} {
		dir := filepath.Join(*riskData, name)
		if _, err := os.Stat(dir); err != nil {
			continue
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				logRows(b, name, fitExample(b, dir))
			}
		})
	}
}

func logRows(b *testing.B, name string, a *fit.Set) {
	selected := a.Models[slices.IndexFunc(a.Models, func(m *fit.Model) bool { return m.Name == a.Result.Selected })]
	gaussian := a.Models[slices.IndexFunc(a.Models, func(m *fit.Model) bool { return m.Family == "gaussian" })]
	b.Logf("dated | %s | %s | %s |", name, selected.Name, scoreRegion(b, a, selected, false))
	b.Logf("dated | %s | Gaussian | %s |", name, scoreRegion(b, a, gaussian, false))
	b.Logf("dated | %s | independent | %s |", name, scoreRegion(b, a, selected, true))
	for _, e := range tailEvents(a.Held) {
		b.Logf("undated | %s | %s | %s |", name, e.Name, countRegion(b, a, e, selected))
	}
}

func quantileOf(values []float64, p float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	return sorted[int(p*float64(len(sorted)-1)+0.5)]
}

// mostBeyond reports whether more than half of the values lie below their low limits, and above their high ones.
func mostBeyond(values []float64, limits [][2]float64) (most [2]float64) {
	var below, above int
	for i, v := range values {
		if v < limits[i][0] {
			below++
		} else if v > limits[i][1] {
			above++
		}
	}
	for side, n := range [2]int{below, above} {
		if 2*n > len(values) {
			most[side] = 1
		}
	}
	return most
}

// A regionScore holds the coverage of the mean's 90% interval, and the Brier scores of the low and the high event.
type regionScore struct {
	dates, coverage float64
	brier           [2]float64
}

func (s regionScore) String() string {
	return fmt.Sprintf("%.0f | %.3f | %.2f | %.2f", s.dates, s.coverage, 1000*s.brier[0], 1000*s.brier[1])
}

func scoreRegion(t testing.TB, a *fit.Set, m *fit.Model, independent bool) regionScore {
	const draws = 2000
	p, err := field.NewPredictor(t.Context(), a, m.Prediction, a.Training)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	var dates, covered float64
	var brier [2]float64
	for row := score.Skipped(a.Held.Calendar); row < a.Held.Values.Rows; row++ {
		sites, truth, limits := reporting(a.Held, row)
		if len(sites) == 0 {
			continue
		}
		var chances [2]float64
		source := func(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error {
			return p.Draws(ctx, row, sites, d, func(block framework.Matrix) error {
				if independent {
					shuffleColumns(block, d.Seed)
				}
				for i := range block.Rows {
					most := mostBeyond(block.Row(i), limits)
					chances[0], chances[1] = chances[0]+most[0]/draws, chances[1]+most[1]/draws
				}
				return emit(block)
			})
		}
		weights := slices.Repeat([]float64{1 / float64(len(sites))}, len(sites))
		answers, err := Given(t.Context(), source, weights, []result.Event{{}}, driver.Draws{Count: draws, Seed: uint64(row)})
		if err != nil {
			t.Fatal(err)
		}
		mean := 0.0
		for i, v := range truth {
			mean += weights[i] * v
		}
		dates++
		if answers[0].Mean.Quantiles[0] <= mean && mean <= answers[0].Mean.Quantiles[4] {
			covered++
		}
		for side, happened := range mostBeyond(truth, limits) {
			brier[side] += (chances[side] - happened) * (chances[side] - happened)
		}
	}
	return regionScore{dates, covered / dates, [2]float64{brier[0] / dates, brier[1] / dates}}
}

// reporting returns the stations that have a reading on a row, with it and their own 10% and 90% quantiles.
func reporting(p *framework.Panel, row int) (sites []framework.Site, values []float64, limits [][2]float64) {
	for j, v := range p.Values.Row(row) {
		if !math.IsNaN(v) {
			series := p.Values.Select(nil, []int{j}).Data
			sites, values, limits = append(sites, p.Stations[j]), append(values, v), append(limits, [2]float64{quantileOf(series, 0.1), quantileOf(series, 0.9)})
		}
	}
	return sites, values, limits
}

// shuffleColumns keeps each site's law, and removes the dependence between them.
func shuffleColumns(m framework.Matrix, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for j := range m.Cols {
		rng.Shuffle(m.Rows, func(i, k int) { m.Row(i)[j], m.Row(k)[j] = m.Row(k)[j], m.Row(i)[j] })
	}
}

// tailEvents are that more than half lie beyond the 10% or the 90% quantile of all the readings.
func tailEvents(p *framework.Panel) []result.Event {
	return []result.Event{
		{Name: "low", Level: quantileOf(p.Values.Data, 0.1), Share: 0.5},
		{Name: "high", Level: quantileOf(p.Values.Data, 0.9), Share: 0.5, Above: true},
	}
}

// countRegion gives the steps that the stations saw, those that the model expects with their range, and then the same for episodes.
func countRegion(t testing.TB, a *fit.Set, e result.Event, m *fit.Model) string {
	record, process := StationRecord(a.Held), field.ProcessOf(must.Get(a.Records(m)))
	seen := record.Observe(e, nil)
	expected := must.Get(record.Expect(t.Context(), process, []result.Event{e}, [][]float64{nil}, driver.Draws{Count: 30_000, Seed: 1}))[0]
	cells := func(seen int, c result.Count) string {
		return fmt.Sprintf("%d | %.1f | %d to %d", seen, c.Expected, c.Range[0], c.Range[1])
	}
	return cells(seen.Steps, expected.Steps) + " | " + cells(seen.Episodes, expected.Episodes)
}
