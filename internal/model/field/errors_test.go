package field

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestErrorsAtManySitesKeepTheirCorrelations(t *testing.T) {
	rng, sites := rand.New(rand.NewPCG(1, 1)), make([]framework.Site, copula.MostAtOnce+1)
	for i := range sites {
		sites[i] = framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{rng.Float64(), rng.Float64()}, nil)
	}
	sites[1] = sites[0]
	rho := func(a, b framework.Site) float64 { return 0.2 + 0.8*math.Exp(-a.Distance(b)/0.1) }
	sample := must.Get(normalSampler(t.Context(), sites, func(some []framework.Site) framework.Matrix {
		if len(some) > errorBlock+errorNeighbours {
			t.Fatalf("asked about %d sites at once", len(some))
		}
		m := framework.NewMatrix(len(some), len(some))
		for i := range m.Data {
			m.Data[i] = rho(some[i/m.Cols], some[i%m.Cols])
		}
		return m
	}))
	z := framework.NewMatrix(1000, len(sites))
	sample(rng, z)
	for i := range 60 {
		for k := range i + 1 {
			var squares float64
			for n := range z.Rows {
				squares += math.Pow(z.At(n, i)-z.At(n, k), 2) / float64(z.Rows)
			}
			// The mean of so many squares has a relative sd of 0.045.
			if want := 2 * (1 - rho(sites[i], sites[k])); math.Abs(squares-want) > 0.25*want+1e-4 {
				t.Fatalf("sites %d and %d differ by a mean square of %.4f, and not %.4f", i, k, squares, want)
			}
		}
	}
}
