package extreme

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// LogNormal is Y_i = exp(ν_i·Z_i + b_i·T), where Z is Gaussian and T is a factor.
// A truncated normal T gives the paper's Proposition 3, an exponential one
// Proposition 4a, and none the Hüsler–Reiss law.
type LogNormal struct {
	Omega framework.Matrix
	Nu    []float64
	// Loadings are the b, under which E Y is finite. They mean nothing if there is no Factor.
	Loadings []float64
	Factor   []Piece
}

// A Piece is one way that T can come about: T = Scale·V, where V ≥ 0 has the density
// exp(LogWeight + Linear·v), times exp(−v²/2) if it is Normal.
type Piece struct {
	Scale, Linear, LogWeight float64
	Normal                   bool
}

func (p Piece) tilted(b float64) Piece {
	p.Linear += b * p.Scale
	return p
}

func (p Piece) logMass() float64 {
	if p.Normal {
		return p.LogWeight + special.LogMills(p.Linear)
	}
	return p.LogWeight - math.Log(-p.Linear)
}

// exceeded returns the value of T whose V is exceeded with the probability u.
func (p Piece) exceeded(u float64) float64 {
	if p.Normal {
		return p.Scale * (p.Linear - special.QuantileOfLog(math.Log(u)+special.LogCDF(p.Linear)))
	}
	return p.Scale * math.Log(u) / p.Linear
}

// below returns P(ψ·N + δ·T ≤ c) for a standard normal N.
func (p Piece) below(psi, delta, c float64) float64 {
	if delta *= p.Scale; delta == 0 {
		return special.CDF(c / psi)
	}
	if p.Normal {
		return orthant.Skewed{Centre: p.Linear, Loading: delta, Noise: psi}.Below(c)
	}
	// ∫₀^∞ Φ(a + bv)·exp(−v) dv = Φ(a) ± φ(a)·Mills(∓(a + 1/b)), with the sign of b.
	a, b := c/psi, delta/(p.Linear*psi)
	sign := math.Copysign(1, b)
	return special.CDF(a) + sign*math.Exp(special.LogTiltedCDF(-sign*a, sign/b))
}

// variogram is Ψ², the variance of ν_i·Z_i − ν_k·Z_k.
func (y LogNormal) variogram(i, k int) float64 {
	gap := y.Nu[i] - y.Nu[k]
	return gap*gap + 2*y.Nu[i]*y.Nu[k]*max(0, 1-y.Omega.At(i, k))
}

// logMean is log E exp(b·T) at a site.
func (y LogNormal) logMean(i int) float64 {
	sum := y.Factor[0].tilted(y.Loadings[i]).logMass()
	for _, p := range y.Factor[1:] {
		sum = special.LogAdd(sum, p.tilted(y.Loadings[i]).logMass())
	}
	return sum
}

// leads uses that the leader i beats k if G_k + (b_k − b_i)·T ≤ c_k, where G_k is
// ν_k·Z_k − ν_i·Z_i less its tilted mean.
func (y LogNormal) leads(i int, rivals []int, w []float64) (chance float64) {
	if len(y.Factor) == 0 {
		y.Factor, y.Loadings = []Piece{{Linear: -1}}, make([]float64, len(y.Nu))
	}
	covariance := symmetric(rivals, func(j, k int) float64 {
		return (y.variogram(i, j) + y.variogram(i, k) - y.variogram(j, k)) / 2
	})
	c, delta := make([]float64, len(rivals)), make([]float64, len(rivals))
	for r, k := range rivals {
		c[r] = math.Log(w[i]) - math.Log(w[k]) + y.variogram(i, k)/2 + (y.logMean(k) - y.logMean(i))
		delta[r] = y.Loadings[k] - y.Loadings[i]
	}
	for _, p := range y.Factor {
		p = p.tilted(y.Loadings[i])
		share := math.Exp(p.logMass() - y.logMean(i))
		if len(rivals) == 1 {
			chance += share * p.below(max(leastSpread, math.Sqrt(covariance.Data[0])), delta[0], c[0])
			continue
		}
		chance += share * mixedOrthant(covariance, func(u, _ float64, limits []float64) {
			t := p.exceeded(u)
			for r := range limits {
				limits[r] = c[r] - delta[r]*t
			}
		})
	}
	return chance
}
