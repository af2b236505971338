package estimate

import (
	"math"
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
	"github.com/tailfield/tailfield/plugins/skewt"
	"github.com/tailfield/tailfield/plugins/studentt"
)

// A record is 100 dates at 10 stations.
type record struct {
	stations []framework.Site
	kernel   framework.Kernel
	z        framework.Matrix
}

func open(t *testing.T, f framework.Copula) *copula.Family {
	return must.Get(copula.Open(t.Context(), driver.Local(f), nil, false))
}

func drawn(t *testing.T, f framework.Copula, truth map[string]float64, seed uint64) record {
	rng, stations := rand.New(rand.NewPCG(seed, 1)), make([]framework.Site, 10)
	for i := range stations {
		stations[i] = framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{rng.Float64(), rng.Float64()}, nil)
	}
	m := copula.Model{Family: open(t, f), Kernel: must.Get(must.Get(covariance.New(config.Covariance{})).For(stations))}
	for _, p := range m.Parameters() {
		m.Values = append(m.Values, truth[p.Name])
	}
	return record{stations, m.Kernel, must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 100, Seed: seed}))}
}

func likelihood(t *testing.T, f framework.Copula, r record) *copula.Likelihood {
	return must.Get(copula.NewLikelihood(t.Context(), copula.Model{Family: open(t, f), Kernel: r.kernel}, r.stations, copula.Exact(r.z), space.Choices{}))
}

func TestOneStartIsTheNestedFamilysFit(t *testing.T) {
	r := drawn(t, skewt.Family, map[string]float64{"range": 0.5, "power": 1, "nu": 3, "alpha_0": 1, "alpha_1": 2}, 1)
	o := &objective{Likelihood: likelihood(t, skewt.Family, r)}
	first := must.Get(o.starts(t.Context()))[0]
	got := must.Get(o.Evaluate(t.Context(), first, framework.Matrix{}, driver.Density)).Sum()
	if want := must.Get(IFM(t.Context(), likelihood(t, studentt.Family, r))).LogLikelihood(); !(math.Abs(got-want) < 0.1) {
		t.Errorf("skew-t first starts at a log-likelihood of %v, and student-t reaches %v", got, want)
	}
}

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
			l := likelihood(t, c.family, drawn(t, c.family, c.truth, seed))
			got, want := must.Get(IFM(t.Context(), l)), must.Get(From(t.Context(), l, c.truth))
			if !got.Converged || got.LogLikelihood() < want.LogLikelihood()-0.01 {
				t.Errorf("%s, seed %d: the starts reach %v, and the truth %v", got.Model.Family.Name, seed, got.Starts, want.LogLikelihood())
			}
		}
	}
}
