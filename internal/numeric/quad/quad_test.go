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
		if got, _, _ := c.Whole(0, 1, Rule{}); !(math.Abs(got-c.want) < 1e-8) {
			t.Errorf("%s, as a whole: %v, want %v", name, got, c.want)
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

func TestSeveralModesAreAllFound(t *testing.T) {
	// exp(−k·(x² − 1)²) has two spikes of the width 1/√(8k), and by Laplace's method this integral.
	const k = 1e6
	p := Peak{Log: func(x float64) float64 { return -k * (x*x - 1) * (x*x - 1) }}
	got, rule := p.Integrate(p.EdgesAmong([]float64{-3, -1.7, -0.8, 0.1, 0.7, 1.2, 2}), Rule{})
	mean, _ := rule.Spread()
	if want := math.Log(math.Pi/k)/2 + 3/(16*k); !(math.Abs(got-want) < 1e-8 && math.Abs(mean) < 1e-8) {
		t.Errorf("%v with the mean %v, want %v and 0", got, mean, want)
	}
}

func TestARoughPanelIsHalved(t *testing.T) {
	p := Peak{Log: func(x float64) float64 { return -math.Log1p(400 * x * x) }}
	if got, _ := p.Integrate([]float64{0, 3}, Rule{}); !(math.Abs(got-math.Log(math.Atan(60)/20)) < 1e-8) {
		t.Errorf("got %v", got)
	}
}

func TestLawOfAnExponentialDensity(t *testing.T) {
	law := NewLaw(func(y float64) float64 { return 1 - 3*y }, true)
	if want := 1 - math.Log(3); math.Abs(law.LogMass-want) > 1e-10 {
		t.Errorf("the log mass is %v, want %v", law.LogMass, want)
	}
	for z := -30.0; z < 30; z += 0.37 {
		y := -special.LogCDF(-z) / 3
		score, slope := law.Score(y)
		wantSlope := 3 * special.Mills(-z)
		if !(math.Abs(score-z) < 1e-8 && math.Abs(slope/wantSlope-1) < 1e-6 && math.Abs(law.Value(z)/y-1) < 1e-7) {
			t.Errorf("at %v: the score %v, the slope %v for %v, and the value %v for %v", z, score, slope, wantSlope, law.Value(z), y)
		}
	}
}

// twoBells is a narrow normal law far beside a wide one.
func twoBells(x, side float64) (tail, density float64) {
	for _, c := range []struct{ weight, mean, sd float64 }{{0.9, 0, 1}, {0.1, 8, 0.1}} {
		pdf, cdf := special.Normal(side * (c.mean - x) / c.sd)
		tail += c.weight * cdf
		density += c.weight * pdf / c.sd
	}
	return tail, density
}

func TestQuantileInvertsAMixture(t *testing.T) {
	for _, level := range []float64{-4.5, -1, 0, 1.5, 4.5} {
		below, _ := twoBells(Quantile(twoBells, level, 0, 1), -1)
		if got := special.Quantile(below); !(math.Abs(got-level) < 1e-3) {
			t.Errorf("level %v came back as %v", level, got)
		}
	}
}
