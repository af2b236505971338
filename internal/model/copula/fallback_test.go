package copula

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/m2"
)

// bareFamily and bareKernel hide every optional ability.
type (
	bareFamily struct{ framework.Copula }
	bareKernel struct{ framework.Kernel }
)

// twins returns the likelihood of a reflected M2 with all its abilities, and with none.
func twins(t *testing.T) (able, bare *Likelihood, x []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	var stations []framework.Site
	for range 6 {
		stations = append(stations, framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{rng.Float64(), rng.Float64()}, nil))
	}
	kernel := must.Get(must.Get(covariance.New(config.Covariance{})).For(stations))
	family := must.Get(Open(t.Context(), driver.Local(m2.Family), nil, true))
	able = must.Get(NewLikelihood(t.Context(), Model{Family: family, Kernel: kernel}, stations, Scores{}, space.Choices{}))
	x = able.Space.Start(map[string]float64{"range": 0.5, "beta_0": 0.2, "beta_1": 0.4})
	z := must.Get(able.Model(x).Sample(t.Context(), stations, driver.Draws{Count: 5, Seed: 1}))
	z.Set(1, 2, math.NaN())
	able = must.Get(NewLikelihood(t.Context(), Model{Family: family, Kernel: kernel}, stations, Exact(z), space.Choices{}))
	family = must.Get(Open(t.Context(), driver.Local(bareFamily{m2.Family}), nil, true))
	return able, must.Get(NewLikelihood(t.Context(), Model{Family: family, Kernel: kernel}, stations, Exact(z), space.Choices{})), x
}

func TestDifferencesMatchTheGradient(t *testing.T) {
	able, bare, x := twins(t)
	m := able.Model(x)
	m.Kernel = bareKernel{m.Kernel}
	halfway := must.Get(NewLikelihood(t.Context(), m, able.Stations, Exact(able.Scores), space.Choices{}))
	want := must.Get(able.Evaluate(t.Context(), x, framework.Matrix{}, driver.ScoresGradient))
	for _, l := range []*Likelihood{bare, halfway} {
		got := must.Get(l.Evaluate(t.Context(), x, framework.Matrix{}, driver.ScoresGradient))
		if !floats.EqualApprox(got.Gradient, want.Gradient, 1e-3) || !floats.EqualApprox(got.ByScores.Data, want.ByScores.Data, 1e-3) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestQuadratureMatchesPrediction(t *testing.T) {
	able, bare, x := twins(t)
	frame := geo.Frame{Planar: true}
	sites := []framework.Site{framework.NewSite(frame, "", orb.Point{0.5, 0.5}, nil), framework.NewSite(frame, "", orb.Point{1.5, 0}, nil), able.Stations[2]}
	var quantiles [2][]float64
	for k, l := range []*Likelihood{able, bare} {
		c := must.Get(l.Model(x).Given(t.Context(), l.Stations, Exact(l.Scores)))
		err := c.Laws(t.Context(), sites, []int{0, 1, 4}, func(site int, laws []framework.Law) error {
			for _, law := range laws {
				for _, z := range []float64{-2.3, 0.1, 1.6} {
					quantiles[k] = append(quantiles[k], law.Value(z))
					if back := law.Score(law.Value(z)); site < 2 && math.Abs(back-z) > 1e-7 {
						t.Errorf("the score %v came back as %v", z, back)
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if miss := floats.Distance(quantiles[0], quantiles[1], math.Inf(1)); !(miss < 5e-3) {
		t.Errorf("they differ by %v:\n%v\n%v", miss, quantiles[0], quantiles[1])
	}
}

func TestJointDrawsAreRefusedWithoutTheAbility(t *testing.T) {
	_, bare, x := twins(t)
	c := must.Get(bare.Model(x).Given(t.Context(), bare.Stations, Exact(bare.Scores)))
	if err := c.Simulate(t.Context(), 0, bare.Stations, driver.Draws{Count: 1}, nil); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}

func TestSimulatedTailIsNearTheLimit(t *testing.T) {
	able, bare, _ := twins(t)
	x := able.Space.Start(map[string]float64{"range": 0.5, "alpha_0": 3})
	weights := framework.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 1, 0.2, 0.8}}
	got := must.Get(bare.Model(x).Tail(t.Context(), bare.Stations[:2], framework.Lower, weights, 1))
	if want := must.Get(able.Model(x).Tail(t.Context(), able.Stations[:2], framework.Lower, weights, 1)); !floats.EqualApprox(got, want, 0.03) {
		t.Errorf("got %v, want %v", got, want)
	}
}
