package sandwich

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m2"
)

// A tally says how one parameter's standard errors did. An interval that is withheld counts as a miss.
type tally struct {
	coverage float64
	ratio    float64 // of the median standard error to the estimates' own standard deviation
}

func (w *world) replicate(t testing.TB, n int) map[string]tally {
	truth := w.law.Summary().Parameters
	if w.own {
		clear(truth)
	}
	maps.Copy(truth, w.truth)
	outcomes := make([]outcome, n)
	for seed := range outcomes {
		outcomes[seed] = w.fit(t.Context(), w.data(t.Context(), seed))
	}
	tallies := map[string]tally{}
	for name, value := range truth {
		var values, errors []float64
		covered := 0.0
		for _, o := range outcomes {
			values, errors = append(values, o.values[name]), append(errors, o.errors[name])
			if math.Abs(o.values[name]-value) <= 1.96*o.errors[name] {
				covered++
			}
		}
		slices.Sort(errors)
		tallies[name] = tally{covered / float64(n), errors[n/2] / stat.StdDev(values, nil)}
	}
	return tallies
}

func TestErrorsMatchTheSpreadOfTheEstimates(t *testing.T) {
	for name, change := range map[string]func(*experiment){
		"estimated margin":  func(e *experiment) { e.lags = 1 },
		"own climates":      func(e *experiment) { e.own, e.persistence = true, 0.5 },
		"ranks":             func(e *experiment) { e.margin = "ranks" },
		"full likelihood":   func(e *experiment) { e.full = true },
		"serial dependence": func(e *experiment) { e.persistence, e.dates = 0.6, 400 },
	} {
		e := plain
		change(&e)
		for parameter, tally := range e.prepare(t).replicate(t, 60) {
			if tally.coverage < 0.8 { // five standard errors under 95%
				t.Errorf("%s: the interval of %s covers %.2f", name, parameter, tally.coverage)
			}
			if !(tally.ratio > 0.7 && tally.ratio < 1.35) {
				t.Errorf("%s: the standard error of %s is %.2f of its spread", name, parameter, tally.ratio)
			}
		}
	}
}

// BenchmarkCoverage gives the manual's table. An iteration is a replicate, so run it with -benchtime 200x.
func BenchmarkCoverage(b *testing.B) {
	paper := map[string]float64{"range": 0.5, "power": 1.5, "alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5}
	for _, e := range []experiment{
		{name: "own", family: gaussian.Family, truth: plain.truth, margin: "skew-t", own: true, persistence: 0.5},
		{name: "gaussian", family: gaussian.Family, truth: plain.truth, margin: "skew-t", lags: 1},
		{name: "m2", family: m2.Family, truth: paper, margin: "skew-t", lags: 1, grid: true},
		// None of these stations lies where β is large, so the data hardly see it.
		{name: "weak", family: m2.Family, truth: paper, margin: "skew-t", lags: 1},
		{name: "ranks", family: gaussian.Family, truth: plain.truth, margin: "ranks"},
		{name: "full", family: gaussian.Family, truth: plain.truth, margin: "normal", lags: 1, full: true},
		{name: "serial", family: gaussian.Family, truth: plain.truth, margin: "normal", persistence: 0.6},
	} {
		e.stations, e.dates = 12, 500
		if e.grid {
			e.stations = 16
		}
		b.Run(e.name, func(b *testing.B) {
			for name, c := range e.prepare(b).replicate(b, b.N) {
				b.ReportMetric(100*c.coverage, name+"-%covered")
				b.ReportMetric(c.ratio, name+"-se/spread")
			}
		})
	}
}
