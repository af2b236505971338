package sandwich

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestTheMarginsOwnInformationMatchesDifferences(t *testing.T) {
	e := plain
	e.margin, e.lags = "skew-t", 1
	w := e.prepare(t)
	p := w.data(t.Context(), 1)
	fitted := must.Get(w.margins.Fit(p))
	got, want := fitted.(informed).Information(), differentiate(fitted, p).information(framework.Matrix{})
	for i := range got.Rows {
		for k := range got.Cols {
			if miss := (got.At(i, k) - want.At(i, k)) / math.Sqrt(want.At(i, i)*want.At(k, k)); !(math.Abs(miss) < 5e-3) {
				t.Errorf("entry %d, %d is %v, want %v", i, k, got.At(i, k), want.At(i, k))
			}
		}
	}
}

func TestRankEffectMatchesItsDefinition(t *testing.T) {
	values := []float64{0.3, -1, math.NaN(), 0.3, 1.2}
	z, byZ := framework.Matrix{Rows: 5, Cols: 1, Data: values}, framework.Matrix{Rows: 5, Cols: 1, Data: []float64{1, -2, 0, 0.5, 3}}
	got, want := make([]float64, 5), make([]float64, 5)
	addRankEffect(got, z, byZ, rankOrders(z))
	for _, s := range []int{0, 1, 3, 4} {
		for _, row := range []int{0, 1, 3, 4} {
			below := float64(1+cmp.Compare(values[row], values[s])) / 2
			want[s] += byZ.Data[row] / special.PDF(values[row]) * (below - special.CDF(values[row])) / 4
		}
	}
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The variance of an AR(1) series' sum is n/(1 − ρ)². With its dates far apart it must count as independent.
func TestLagsFollowTheCalendar(t *testing.T) {
	const n, rho = 20_000, 0.6
	rng, h := rand.New(rand.NewPCG(1, 1)), framework.NewMatrix(n, 1)
	daily, blocks := make([]int, n), make([]int, n)
	for row := 1; row < n; row++ {
		h.Data[row] = rho*h.Data[row-1] + rng.NormFloat64()
		daily[row], blocks[row] = row, row+1000*(row/3)
	}
	inBlocks := (3 + 4*rho + 2*rho*rho) / 3 / (1 - rho*rho)
	for want, times := range map[float64][]int{1 / ((1 - rho) * (1 - rho)): daily, inBlocks: blocks} {
		c := must.Get(covariance(h, h, framework.Calendar{Times: times}, []float64{0}, []State{Free}))
		if got := c.At(0, 0) / n; math.Abs(got/want-1) > 0.1 {
			t.Errorf("the long-run variance is %v, want %v", got, want)
		}
	}
}

func TestOnlyDoubtfulErrorsAreWithheld(t *testing.T) {
	e := plain
	e.truth = map[string]float64{"range": 0.5, "power": 1.5, "a": 0.7, "b": 0.7, "capped": 1.5}
	// The data see a and b only through their sum, and want capped above its bound.
	e.family = latent.Factors{
		Name: "redundant",
		Parameters: []framework.Parameter{
			framework.Positive("a", 0.5), framework.Positive("b", 0.5), {Name: "capped", Lower: 0.01, Upper: 0.8, Start: 0.5},
		},
		Terms: func(p framework.Values, _ framework.Site) []latent.Term {
			return []latent.Term{latent.Laplace(p.Get("capped"), p.Get("a")+p.Get("b"))}
		},
	}
	e.margin, e.dates = "ranks", 600
	w := e.prepare(t)
	o := w.fit(t.Context(), w.data(t.Context(), 1))
	if want := []State{Free, Free, Flat, Flat, OnBound}; !slices.Equal(o.covariance.States, want) {
		t.Errorf("the states are %v, want %v", o.covariance.States, want)
	}
	if len(o.errors) != 2 || !(o.errors["range"] > 0 && o.errors["power"] > 0) {
		t.Errorf("the standard errors are %v, want those of range and power", o.errors)
	}
}

func TestTooFewDatesAreRefused(t *testing.T) {
	h := framework.NewMatrix(4, 1)
	if _, err := covariance(h, h, framework.Calendar{Times: []int{1, 2, 3, 4}}, []float64{0}, []State{Free}); err == nil {
		t.Error("four dates gave a covariance")
	}
}
