package copula

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/huserwadsworth"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/m2"
	"github.com/tailfield/tailfield/plugins/skewt"
	"github.com/tailfield/tailfield/plugins/studentt"
)

// A counted family has only its density, and counts the rows that it is asked for.
type counted struct {
	framework.Copula
	rows *int
}

func (c counted) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	*c.rows += z.Rows
	return c.Copula.LogDensity(m, z)
}

// A scene is a family given 12 stations on three dates: the lowest of 1,000, a middling one with gaps, and the highest.
// Of its sites, two are on one station and another is next to it.
type scene struct {
	able, bare *Conditional
	sites      []framework.Site
	densities  int
}

func newScene(t *testing.T, family framework.Copula, values map[string]float64, sites int) *scene {
	rng, s := rand.New(rand.NewPCG(2, 2)), new(scene)
	for range 12 + sites {
		s.sites = append(s.sites, framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{rng.Float64(), rng.Float64()}, map[string]float64{"elevation": rng.Float64()}))
	}
	stations := s.sites[:12]
	s.sites = s.sites[12:]
	s.sites[0], s.sites[1] = stations[2], stations[2]
	s.sites[2] = framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{stations[2].Point[0] + 1e-4, stations[2].Point[1]}, stations[2].Covariates)

	m := Model{Family: must.Get(Open(t.Context(), driver.Local(family), nil, false))}
	m.Kernel = must.Get(must.Get(covariance.New(config.Covariance{Nugget: new(values["nugget"] > 0)})).For(stations))
	for _, p := range m.Parameters() {
		m.Values = append(m.Values, cmp.Or(values[p.Name], p.Start))
	}
	z, order := must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 1000, Seed: 1})), upTo(1000)
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(floats.Sum(z.Row(a)), floats.Sum(z.Row(b))) })
	z = z.Select([]int{order[0], order[500], order[999]}, nil)
	z.Set(1, 2, gap)
	z.Set(1, 7, gap)
	s.able = must.Get(m.Given(t.Context(), stations, Exact(z)))
	m.Family = must.Get(Open(t.Context(), driver.Local(counted{family, &s.densities}), nil, false))
	s.bare = must.Get(m.Given(t.Context(), stations, Exact(z)))
	return s
}

// quantiles returns some from 1% to 99% on the uniform scale, by site and then by row.
func (s *scene) quantiles(t *testing.T, c *Conditional, rows ...int) (all [][]float64) {
	err := c.Laws(t.Context(), s.sites, rows, func(_ int, laws []framework.Law) error {
		for _, law := range laws {
			var u []float64
			for _, z := range []float64{-2.33, -1.64, -0.5, 0, 1, 1.64, 2.33} {
				u = append(u, special.CDF(law.Value(z)))
			}
			all = append(all, u)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// patchy has a shock whose size jumps from site to site, which no emulator can foresee.
var patchy = latent.Factors{
	Name: "patchy",
	Terms: func(_ framework.Values, s framework.Site) []latent.Term {
		return []latent.Term{latent.Exponential(1 + 0.3*math.Sin(1e4*s.Covariates["elevation"]))}
	},
}

func TestPredictionByDensityIsTheFamilysOwn(t *testing.T) {
	skewed := map[string]float64{"nugget": 0.1, "alpha_l": 1.5, "alpha_u": 0.6, "alpha_0": 2, "alpha_1": -3, "alpha_2": 1}
	for _, c := range []struct {
		family framework.Copula
		values map[string]float64
		sites  int
		// densities is the most for each site and date.
		densities float64
	}{
		{m1.Family, skewed, 20, 25},
		{m1.Family, skewed, 1000, 8},
		{m2.Family, map[string]float64{"alpha_0": 1.2, "beta_0": -0.5, "beta_1": 1}, 1000, 3},
		{studentt.Family, map[string]float64{"nu": 3}, 200, 33},
		{skewt.Family, map[string]float64{"nugget": 0.1, "nu": 6, "alpha_0": 1, "alpha_1": -1.5}, 20, 33},
		{huserwadsworth.Family, map[string]float64{"nugget": 0.1, "delta": 0.55}, 12, 66},
		{patchy, map[string]float64{"nugget": 0.1}, mostAnchors + 20, 25},
	} {
		s := newScene(t, c.family, c.values, c.sites)
		got, want := slices.Concat(s.quantiles(t, s.bare, 0, 1, 2)...), slices.Concat(s.quantiles(t, s.able, 0, 1, 2)...)
		miss, cost := floats.Distance(got, want, math.Inf(1)), float64(s.densities)/float64(3*c.sites)
		t.Logf("%s at %d sites: off by %.1e, with %.1f densities a value", s.able.model.Family.Name, c.sites, miss, cost)
		if !(miss < 1e-3) || floats.HasNaN(got) || cost > c.densities {
			t.Errorf("want under 1e-3, with at most %g", c.densities)
		}
	}
}

func TestADatesLawsDoNotDependOnTheOtherDates(t *testing.T) {
	// At a few sites all dates share a call, in which the family rounds a row by its place.
	for sites, rounding := range map[int]float64{20: 1e-9, 200: 0} {
		s := newScene(t, m1.Family, map[string]float64{"nugget": 0.1, "alpha_1": 1}, sites)
		together := s.quantiles(t, s.bare, 0, 1, 2)
		for site, alone := range s.quantiles(t, s.bare, 1) {
			if !floats.EqualApprox(alone, together[3*site+1], rounding) {
				t.Fatalf("site %d of %d has %v alone, and %v among other dates", site, sites, alone, together[3*site+1])
			}
		}
	}
}
