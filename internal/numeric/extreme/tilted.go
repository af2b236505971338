package extreme

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Tilted is Y_i = exp(ν_i·L_i), where L_i is a function of G_i = Z_i + α_i·|N| and Y_i
// increases with G_i. L = log G gives the extremal skew-t law, and an exponential L the
// limit of Huser and Wadsworth's model.
type Tilted struct {
	Omega    framework.Matrix
	Nu, Skew []float64
	// Laws are those of L_i tilted by Y_i, so that their masses are E Y_i.
	Laws []*quad.Law
	// Gaussian returns the G that gives an L.
	Gaussian func(l float64) float64
}

// leads uses that the tilt leaves the law of the others given the leader's G as it was.
// |N| is then a normal of mean αG/ω² and variance 1/ω² cut off at zero, with ω² = 1 + α².
func (y Tilted) leads(i int, rivals []int, w []float64) float64 {
	covariance, omega := givenLeader(y.Omega, i, rivals), math.Hypot(1, y.Skew[i])
	offsets, loadings := make([]float64, len(rivals)), make([]float64, len(rivals))
	for r, k := range rivals {
		offsets[r] = math.Log(w[i]) - math.Log(w[k]) + y.Laws[k].LogMass - y.Laws[i].LogMass
		loadings[r] = y.Skew[k] - y.Omega.At(i, k)*y.Skew[i]
	}
	// given fills in the rivals' limits at a score of the leader's tilted law, and returns the law of |N|.
	given := func(z float64, limits []float64) Piece {
		l := y.Laws[i].Value(z)
		g := finiteScore(y.Gaussian(l))
		for r, k := range rivals {
			limits[r] = y.Gaussian((offsets[r]+y.Nu[i]*l)/y.Nu[k]) - y.Omega.At(i, k)*g
		}
		return Piece{Normal: true, Scale: 1 / omega, Linear: y.Skew[i] * g / omega}
	}
	if len(rivals) == 1 {
		sd, limit := max(leastSpread, math.Sqrt(max(0, covariance.Data[0]))), make([]float64, 1)
		return 1 - quad.Adaptive(func(z float64) float64 {
			half := given(z, limit)
			return special.PDF(z) * (1 - half.below(sd, loadings[0], limit[0]))
		}, -7, 7)
	}
	return mixedOrthant(covariance, func(u, v float64, limits []float64) {
		half := given(special.Quantile(u), limits).exceeded(v)
		for r := range limits {
			limits[r] -= loadings[r] * half
		}
	})
}

// finiteScore stands in for a score that has overflowed.
func finiteScore(g float64) float64 { return max(-1e4, min(1e4, g)) }
