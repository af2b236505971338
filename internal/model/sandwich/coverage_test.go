package sandwich

import (
	"flag"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m2"
)

var replicates = flag.Int("replicates", 0, "run TestCoverage with this many replicates")

// A tally says how one parameter's standard errors did. An interval that is withheld counts as a miss.
type tally struct {
	coverage float64
	ratio    float64 // of the median standard error to the estimates' own standard deviation
}

func (w *world) replicate(t *testing.T, n int) map[string]tally {
	truth := w.law.Summary().Parameters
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
		"ranks":             func(e *experiment) { e.margin = "ranks" },
		"full likelihood":   func(e *experiment) { e.full = true },
		"serial dependence": func(e *experiment) { e.persistence, e.dates = 0.6, 400 },
	} {
		e := plain
		change(&e)
		for parameter, tally := range e.prepare(t).replicate(t, 60) {
			if !(tally.ratio > 0.7 && tally.ratio < 1.35) {
				t.Errorf("%s: the standard error of %s is %.2f of its spread", name, parameter, tally.ratio)
			}
		}
	}
}

func TestCoverage(t *testing.T) {
	if *replicates == 0 {
		t.Skip("takes minutes; give -replicates 200")
	}
	paper := map[string]float64{"range": 0.5, "power": 1.5, "alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5}
	for _, e := range []experiment{
		{name: "gaussian", family: gaussian.Family, truth: plain.truth, margin: "skew-t", lags: 1},
		{name: "m2", family: m2.Family, truth: paper, margin: "skew-t", lags: 1, grid: true},
		// None of these stations lies where β is large, so the data hardly see it.
		{name: "weak", family: m2.Family, truth: paper, margin: "skew-t", lags: 1},
		{name: "ranks", family: gaussian.Family, truth: plain.truth, margin: "ranks"},
		{name: "full", family: gaussian.Family, truth: plain.truth, margin: "normal", lags: 1, full: true},
		{name: "serial", family: gaussian.Family, truth: plain.truth, margin: "normal", persistence: 0.6},
	} {
		t.Run(e.name, func(t *testing.T) {
			if e.stations, e.dates = 12, 500; e.grid {
				e.stations = 16
			}
			tallies := e.prepare(t).replicate(t, *replicates)
			for _, name := range slices.Sorted(maps.Keys(tallies)) {
				c := tallies[name]
				t.Logf("%-9s covers %.1f%%, standard error / spread %.2f", name, 100*c.coverage, c.ratio)
				if _, copula := e.truth[name]; copula && (e.name == "gaussian" || e.name == "m2") && (c.coverage < 0.90 || c.coverage > 0.98) {
					t.Errorf("%s is outside 90 to 98%%", name)
				}
			}
		})
	}
}
