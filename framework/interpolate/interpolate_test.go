package interpolate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

var both = []framework.Interpolator{interpolate.Paper{}, interpolate.Distribution{}}

func TestLogTransformGivesTheLogNormalLaw(t *testing.T) {
	m := margin{law: normal{1, 0.5}}
	f, site := field(m, upTo(5)), at(0.4)
	f.Margin = logMargin{m}
	predict(t, interpolate.Distribution{}, f, site, upTo(5), func(ps []framework.Prediction) {
		for row, p := range ps {
			z := kriged(site, f.Scores.At(row, 0))
			mu, sigma := 1+0.5*z.mean, 0.5*z.sd
			mean := math.Exp(mu + sigma*sigma/2)
			near(t, "mean", p.Estimate, mean, 1e-5*mean)
			near(t, "sd", p.SD, mean*math.Sqrt(math.Expm1(sigma*sigma)), 1e-4*mean)
			near(t, "quantile", p.Law.Value(1.3), math.Exp(mu+1.3*sigma), 1e-12)
			near(t, "score", p.Law.Score(2), (math.Log(2)-mu)/sigma, 1e-12)
			near(t, "chance below a negative level", special.CDF(p.Law.Score(-1)), 0, 0)
		}
	})
}

func TestPaperFollowsItsRecursion(t *testing.T) {
	times := []int{0, 1, 2, 3, 4, 6, 7, 8, 9}
	f, site := field(margin{normal{1, 2}, []float64{0.8, -0.2}}, times), at(0.4)
	f.Panel.Values.Set(0, 3, math.NaN())
	want := make([]float64, len(times))
	for row := range want {
		readings := f.Panel.Values.Row(row)
		switch row {
		case 0:
			want[row] = stat.Mean(slices.Concat(readings[:3], readings[4:11]), nil)
		case 1, 5, 6:
			want[row] = stat.Mean(readings[:10], nil)
		default: // E Φ(μ + σZ) = Φ(μ/√(1 + σ²))
			z := kriged(site, f.Scores.At(row, 0))
			want[row] = 0.8*want[row-1] - 0.2*want[row-2] + 1 + 2*z.mean/math.Hypot(1, z.sd)
		}
	}
	predict(t, interpolate.Paper{}, f, site, upTo(len(times)), func(ps []framework.Prediction) {
		for row, p := range ps {
			near(t, "estimate", p.Estimate, want[row], 1e-5)
			if p.Law != nil {
				t.Error("a point value has a law")
			}
		}
	})
}

func TestLagsAreCarriedAsASimulationCarriesThem(t *testing.T) {
	m := margin{logNormal{normal{0, 0.4}}, []float64{0.7, -0.2}}
	const last = 30
	f, site := field(m, upTo(last+1)), at(0.7)
	rng, draws := rand.New(rand.NewPCG(5, 6)), make([]float64, 40000)
	for i := range draws {
		var y, before float64
		for row := range last + 1 {
			y, before = 0.7*y-0.2*before+m.law.Value(kriged(site, f.Scores.At(row, 0)).Value(rng.NormFloat64())), y
		}
		draws[i] = y
	}
	slices.Sort(draws)
	mean, sd := stat.MeanStdDev(draws, nil)
	predict(t, interpolate.Distribution{}, f, site, []int{last}, func(ps []framework.Prediction) {
		p := ps[0]
		near(t, "mean", p.Estimate, mean, 0.02*sd)
		near(t, "sd", p.SD, sd, 0.02*sd)
		for _, z := range []float64{-1.645, 0, 1.645} {
			near(t, "quantile", p.Law.Value(z), stat.Quantile(special.CDF(z), stat.Empirical, draws, nil), 0.15*sd)
		}
		for z := -9.0; z < 9; z += 0.37 {
			near(t, "score of a quantile", p.Law.Score(p.Law.Value(z)), z, 1e-8)
		}
	})
}

func TestARowDoesNotDependOnTheOthersWanted(t *testing.T) {
	f, some := field(margin{normal{1, 2}, []float64{0.6, -0.1}}, upTo(700)), []int{699, 3, 350, 3, 96, 0}
	for _, method := range both {
		var all []framework.Prediction
		predict(t, method, f, at(0.4), upTo(700), func(ps []framework.Prediction) { all = slices.Clone(ps) })
		predict(t, method, f, at(0.4), some, func(ps []framework.Prediction) {
			for i, p := range ps {
				near(t, "estimate", p.Estimate, all[some[i]].Estimate, 0)
			}
		})
	}
}

func TestASiteOnAStationRepeatsIt(t *testing.T) {
	for _, lags := range [][]float64{nil, {0.6, -0.1}} {
		f := field(margin{normal{1, 2}, lags}, upTo(400))
		predict(t, interpolate.Distribution{}, f, at(0), upTo(400), func(ps []framework.Prediction) {
			for row, p := range ps {
				y := f.Panel.Values.At(row, 0)
				near(t, "estimate", p.Estimate, y, 1e-8)
				if row > 40 {
					near(t, "sd", p.SD, 0, 1e-8)
					near(t, "chance below", special.CDF(p.Law.Score(y-0.01)), 0, 0)
					near(t, "chance above", special.CDF(-p.Law.Score(y+0.01)), 0, 0)
				}
				if math.IsNaN(p.Law.Score(y)) || math.IsNaN(p.Law.Score(p.Estimate)) {
					t.Fatalf("row %d: the score of the reading is NaN", row)
				}
			}
		})
	}
}

func TestDatesWithFewOrNoReadings(t *testing.T) {
	f := field(margin{law: normal{1, 2}}, upTo(3))
	erase(f, 1, 0)
	predict(t, interpolate.Distribution{}, f, at(0.1), []int{1}, func(ps []framework.Prediction) {
		near(t, "the margin's mean", ps[0].Estimate, 1, 1e-9)
		near(t, "the margin's sd", ps[0].SD, 2, 1e-4)
	})

	f = field(margin{normal{1, 2}, []float64{0.5}}, upTo(9))
	erase(f, 0, 0)
	erase(f, 1, 1)
	erase(f, 5, 0)
	for _, method := range both {
		predict(t, method, f, at(0.1), upTo(9), func(ps []framework.Prediction) {
			for row, p := range ps {
				if math.IsNaN(p.Estimate) != (row == 0) || p.Law != nil && !(p.SD > 0) {
					t.Errorf("%T, row %d: %v ± %v", method, row, p.Estimate, p.SD)
				}
			}
			near(t, "the only reading", ps[1].Estimate, f.Panel.Values.At(1, 0), 1e-9)
			near(t, "the step without readings", ps[5].Estimate, 0.5*ps[4].Estimate+1, 1e-9)
		})
	}
}

func TestDistributionAllocatesNothingPerValue(t *testing.T) {
	f, rows, sites := field(margin{normal{1, 2}, nil}, upTo(100)), upTo(100), slices.Repeat([]framework.Site{at(0.4)}, 100)
	allocations := testing.AllocsPerRun(2, func() {
		_ = interpolate.Distribution{}.Interpolate(t.Context(), f, sites, rows, func(int, []framework.Prediction) error { return nil })
	})
	if allocations > 50 {
		t.Errorf("%v allocations for 10,000 values", allocations)
	}
}
