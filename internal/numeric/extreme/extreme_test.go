package extreme

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

func all(n int, y Vector) []Group {
	sites := make([]int, n)
	for i := range sites {
		sites[i] = i
	}
	return []Group{{sites, y}}
}

// oneFactor is the correlation of Z_i = a_i·F + noise.
func oneFactor(a []float64) framework.Matrix {
	return symmetric(all(len(a), nil)[0].Sites, func(i, k int) float64 {
		if i == k {
			return 1
		}
		return a[i] * a[k]
	})
}

func TestClosedFormsMatchQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	size := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	sign := func() float64 { return float64(2*rng.IntN(2) - 1) }
	for range 2000 {
		p := Piece{Scale: sign(), Linear: -size(-4, 3.5), Normal: rng.IntN(2) == 0}
		if p.Normal {
			p.Linear *= sign()
		}
		psi, delta := size(-6, 2), sign()*size(-3, 3.5)
		c := psi*rng.NormFloat64() + delta*p.exceeded(rng.Float64())
		f := func(u float64) float64 { return special.CDF((c - delta*p.exceeded(u)) / psi) }
		want := quad.Adaptive(f, 1e-12, 1-1e-12)
		if got := p.below(psi, delta, c); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("%+v, ψ = %v, δ = %v, c = %v: got %v, want %v", p, psi, delta, c, got, want)
		}
	}
}

func TestEqualPowersGiveTheLambdaOfStudentsT(t *testing.T) {
	for _, nu := range []float64{0.25, 1, 4, 50, 500, 1e4} {
		for _, rho := range []float64{-0.9, 0, 0.5, 0.99, 0.9999, 1 - 1e-9} {
			y := Power{Omega: oneFactor([]float64{1, rho}), Nu: []float64{nu, nu}}
			want := 2 * math.Exp(special.NewStudent(nu+1).LogCDF(-math.Sqrt((nu+1)*(1-rho)/(1+rho))))
			if got := 2 - Tail(all(2, y), []float64{1, 1}); !(math.Abs(got-want) < 1e-8) {
				t.Errorf("ν = %v, ρ = %v: λ is %v, want %v", nu, rho, got, want)
			}
		}
	}
}

// byDefinition is E ∫(1 − Π_i P(w_i·Y_i/E Y_i ≤ y | C)) dy, for sites that are independent given a variable C.
func byDefinition(n int, lo, hi float64, density func(c float64) float64, below func(i int, c, logY float64) float64) (sum float64) {
	const panels, dy = 20, 0.2
	given := func(c float64) (sum float64) {
		for logY := -16.0; logY < 16; logY += dy {
			none := 1.0
			for i := 0; i < n && none > 1e-15; i++ {
				none *= below(i, c, logY)
			}
			sum += (1 - none) * math.Exp(logY) * dy
		}
		return density(c) * sum
	}
	nodes, weights := special.Legendre(5, (hi-lo)/panels)
	for k := range panels {
		for n, c := range nodes {
			sum += weights[n] * given(lo+(hi-lo)*float64(k)/panels+c)
		}
	}
	return sum
}

func TestSetsMatchTheDefinition(t *testing.T) {
	for n, tolerance := range map[int]float64{2: 1e-6, 3: 1e-5, 10: 1e-4, 40: 1e-3} {
		rng := rand.New(rand.NewPCG(2, uint64(n)))
		between := func(lo, hi float64) (v []float64) {
			for range n {
				v = append(v, lo+(hi-lo)*rng.Float64())
			}
			return v
		}
		w, a, nu, b, powers := between(0.5, 1), between(0.3, 0.9), between(0.7, 1.4), between(-0.6, 0.4), between(1, 6)
		givenF := func(i int, f, z float64) float64 { return special.CDF((z - a[i]*f) / math.Sqrt(1-a[i]*a[i])) }
		logNormal := func(i int, logY, logMean float64) float64 {
			return (logY-math.Log(w[i])+logMean)/nu[i] + nu[i]/2
		}
		independent := oneFactor(make([]float64, n))
		for name, c := range map[string]struct {
			y    Vector
			want float64
		}{
			"Hüsler–Reiss": {LogNormal{Omega: oneFactor(a), Nu: nu}, byDefinition(n, -8, 8, special.PDF, func(i int, f, logY float64) float64 {
				return givenF(i, f, logNormal(i, logY, 0))
			})},
			"Proposition 3": {LogNormal{independent, nu, b, []Piece{{Scale: 1, Normal: true}}},
				byDefinition(n, 0, 8, func(v float64) float64 { return 2 * special.PDF(v) }, func(i int, v, logY float64) float64 {
					return special.CDF(logNormal(i, logY-b[i]*v, b[i]*b[i]/2+math.Log(2*special.CDF(b[i]))))
				})},
			"Proposition 4a": {LogNormal{independent, nu, b, []Piece{{Scale: 1, Linear: -1}}},
				byDefinition(n, 0, 5.5, func(r float64) float64 { return 2 * r * math.Exp(-r*r) }, func(i int, r, logY float64) float64 {
					return special.CDF(logNormal(i, logY-b[i]*r*r, -math.Log(1-b[i])))
				})},
			"grouped-t": {Power{oneFactor(a), powers}, byDefinition(n, -8, 8, special.PDF, func(i int, f, logY float64) float64 {
				zeta := math.Pow(2, powers[i]/2-1) * math.Gamma(powers[i]/2+0.5) / math.SqrtPi
				return givenF(i, f, math.Exp((logY+math.Log(zeta/w[i]))/powers[i]))
			})},
		} {
			miss := math.Abs(Tail(all(n, c.y), w)/c.want - 1)
			if t.Logf("%s, %d sites: off by %.1e of ℓ", name, n, miss); !(miss < tolerance) {
				t.Errorf("%s, %d sites: want under %v", name, n, tolerance)
			}
		}
	}
}
