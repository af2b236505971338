package special

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestExpsMatchTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	x := []float64{0, math.Inf(1), math.Inf(-1), math.NaN(), 1e300, -1e300, 354, -360}
	for range 2000 {
		x = append(x, float64(rng.IntN(1<<30)-1<<29)/(1<<20)/float64(int(1)<<rng.IntN(12)))
	}
	for _, n := range []int{0, 1, 7, 8, 9, 17, len(x)} {
		out := make([]float64, n+1)
		Exps(out[:n], 2, x, 0.5)
		for i, got := range out[:n] {
			want := math.Exp(2*x[i] + 0.5)
			same := got == want || math.IsNaN(got) && math.IsNaN(want)
			if !same && !(math.Abs(got/want-1) < 1e-15 || math.Abs(got-want) < 1e-320) {
				t.Errorf("exp(%v) = %v, want %v", 2*x[i]+0.5, got, want)
			}
		}
		if out[n] != 0 {
			t.Errorf("Exps wrote past %d entries", n)
		}
	}
}

func TestAsinhsMatchTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	x := []float64{0, math.Inf(1), math.Inf(-1), math.NaN(), 1e300, -1e160, 1e149, 1e-300}
	for range 2000 {
		x = append(x, rng.NormFloat64()*math.Exp(5*rng.NormFloat64()))
	}
	for _, n := range []int{0, 1, 7, 9, len(x) - 1} {
		out := slices.Clone(x)
		Asinhs(out[:n], 0.5)
		for i, got := range out[:n] {
			want := math.Asinh(x[i] / 2)
			same := got == want || math.IsNaN(got) && math.IsNaN(want)
			if !same && !(math.Abs(got-want) < 5e-16*max(1, math.Abs(want))) {
				t.Errorf("asinh(%v) = %v, want %v", x[i]/2, got, want)
			}
		}
		if out[n] != x[n] {
			t.Errorf("Asinhs wrote past %d entries", n)
		}
	}
}
