package spline

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestEvenMatchesSumsOfPowers(t *testing.T) {
	defer func(was bool) { hasAVX512 = was }(hasAVX512)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, hasAVX512 = range []bool{hasAVX512, false} {
		for entries := 1; entries < 20; entries++ {
			checkEven(t, rng, entries, 1)
			checkEven(t, rng, entries, entries)
		}
	}
}

// checkEven has five cells from −1 to 1.5.
func checkEven(t *testing.T, rng *rand.Rand, entries, functions int) {
	const cells, untouched = 5, 7.0
	e := Even{Pieces: make([]Quintic, functions*cells), Cells: cells, PerCell: 2, First: -2, Width: 0.5}
	for i := range 6 * len(e.Pieces) {
		e.Pieces[i/6][i%6] = rng.NormFloat64()
	}
	x, weights := make([]float64, entries), make([]float64, entries)
	blank := func() []float64 { return slices.Repeat([]float64{untouched}, entries+1) }
	wantValues, wantSlopes, wantSums, wantOutside := blank(), blank(), make([]float64, 4*cells*entries), false
	for i := range x {
		x[i], weights[i] = 2.5*rng.Float64()-1, rng.NormFloat64()
		if odd := []float64{math.NaN(), -1, 1.5, -1.01, math.Inf(1)}; rng.IntN(5) == 0 {
			x[i] = odd[rng.IntN(len(odd))]
		}
		if !(x[i] >= -1 && x[i] <= 1.5) {
			wantOutside = wantOutside || !math.IsNaN(x[i])
			continue
		}
		cell := min(int(2*x[i]+2), cells-1)
		s := x[i] + 1 - float64(cell)/2
		wantValues[i], wantSlopes[i] = 0, 0
		rise := func(k int) float64 { return float64(k) * math.Pow(s, max(0, float64(k-1))) }
		for k, c := range e.Pieces[i%functions*cells+cell] {
			wantValues[i] += c * math.Pow(s, float64(k))
			wantSlopes[i] += c * rise(k)
		}
		for k := range 4 {
			wantSums[4*(i*cells+cell)+k] = weights[i]*math.Pow(s, float64(k)) + rise(k)/wantSlopes[i]
		}
	}
	values, slopes, sums := blank(), blank(), make([]float64, len(wantSums))
	outside := e.Fill(values, slopes, x)
	e.Collect(sums, weights, slopes, x)
	if outside != wantOutside || !floats.EqualApprox(slices.Concat(values, slopes, sums), slices.Concat(wantValues, wantSlopes, wantSums), 1e-10) {
		t.Errorf("%d functions at %v differ, with AVX-512 %v", functions, x, hasAVX512)
	}
}
