package quad

import (
	"math"
	"testing"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

var everywhere = math.Inf(1)

func TestPeaksIntegrateWhereverTheyLie(t *testing.T) {
	logGamma, _ := math.Lgamma(0.5)
	for name, c := range map[string]struct {
		Peak
		want float64
	}{
		"a far spike": {Peak{Lo: -everywhere, Hi: everywhere, Log: func(x float64) float64 { return special.LogPDF((x - 37) / 1e-3) }}, math.Log(1e-3)},
		"a wide hill": {Peak{Lo: -everywhere, Hi: everywhere, Log: func(x float64) float64 { return special.LogPDF(x / 500) }}, math.Log(500)},
		"a log gamma": {Peak{Lo: -everywhere, Hi: everywhere, Log: func(x float64) float64 { return x/2 - math.Exp(x) }}, logGamma},
		"a kink":      {Peak{Lo: -everywhere, Hi: everywhere, Breaks: []float64{0.3}, Log: func(x float64) float64 { return -math.Abs(x - 0.3) }}, math.Ln2},
		"an edge":     {Peak{Hi: everywhere, Log: func(x float64) float64 { return -3 * x }}, -math.Log(3)},
	} {
		edges, _ := c.Edges(0, 1)
		if got, _ := c.Integrate(edges, Rule{}); !(math.Abs(got-c.want) < 1e-8) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestTableGivesTheQuantilesOfALogisticLaw(t *testing.T) {
	table := Peak{Lo: -everywhere, Hi: everywhere, Log: func(x float64) float64 { return -2 * math.Log(math.Cosh(x/2)) }}.Tabulate(3, 1)
	for z := -4.5; z < 5; z += 0.5 {
		if got, want := table.Value(z), special.LogCDF(z)-special.LogCDF(-z); !(math.Abs(got-want) < 3e-3) {
			t.Errorf("at %v: %v, want %v", z, got, want)
		}
	}
}

func TestShortenGivesTheGaussRule(t *testing.T) {
	got, want := Legendre(30).Shorten(4), Legendre(4)
	for i := range want.Nodes {
		if math.Abs(got.Nodes[i]-want.Nodes[i])+math.Abs(got.Weights[i]-want.Weights[i]) > 1e-12 {
			t.Fatalf("%v, want %v", got, want)
		}
	}
}

func TestMixtureQuantilesInvertItsDistribution(t *testing.T) {
	m, levels := NormalMixture{{0.9, 0, 1}, {0.1, 8, 0.1}, {1e-9, 0, 50}}, []float64{-4.5, -1, 0, 1.5, 4.5}
	out := make([]float64, len(levels))
	m.Quantiles(levels, make([]float64, len(levels)), out)
	for k, x := range out {
		p := 0.0
		for _, c := range m {
			p += c.Weight * special.CDF((x-c.Mean)/c.SD)
		}
		if got := special.Quantile(p); !(math.Abs(got-levels[k]) < 1e-3) {
			t.Errorf("level %v came back as %v", levels[k], got)
		}
	}
}
