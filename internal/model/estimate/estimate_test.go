package estimate

import (
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/m2"
)

// The seeds give small networks on which most starts end at a lower maximum.
func TestTheStartsDoAsWellAsTheTruth(t *testing.T) {
	for _, c := range []struct {
		family framework.Copula
		truth  map[string]float64
		seeds  []uint64
	}{
		{m1.Family, map[string]float64{"range": 0.5, "power": 1.5, "alpha_l": 3, "alpha_u": 2, "alpha_0": 5, "alpha_1": -2.5, "alpha_2": -2.5}, []uint64{0, 1}},
		{m2.Family, map[string]float64{"range": 0.5, "power": 1.5, "alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5}, []uint64{38, 104, 257}},
	} {
		for _, seed := range c.seeds {
			rng, stations := rand.New(rand.NewPCG(seed, 1)), make([]framework.Site, 10)
			for i := range stations {
				stations[i] = framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{rng.Float64(), rng.Float64()}, nil)
			}
			m := copula.Model{
				Family: must.Get(copula.Open(t.Context(), driver.Local(c.family), nil, false)),
				Kernel: must.Get(must.Get(covariance.New(config.Covariance{})).For(stations)),
			}
			for _, p := range m.Parameters() {
				m.Values = append(m.Values, c.truth[p.Name])
			}
			z := must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 100, Seed: seed}))
			l := must.Get(copula.NewLikelihood(t.Context(), m.Family, m.Kernel, stations, z, space.Choices{}))
			got, want := must.Get(IFM(t.Context(), l)), must.Get(From(t.Context(), l, c.truth))
			if !got.Converged || got.LogLikelihood() < want.LogLikelihood()-0.01 {
				t.Errorf("%s, seed %d: the starts reach %v, and the truth %v", m.Family.Name, seed, got.Starts, want.LogLikelihood())
			}
		}
	}
}
