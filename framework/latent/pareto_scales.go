package latent

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
)

// scales stand a few values of κ for those of all sites: exp(−κ_i·S) = Σ_j shares_ji·exp(−kappas_j·S).
type scales struct {
	kappas []float64
	shares framework.Matrix
}

// newScales interpolates at Chebyshev points, for every S that some scores make likely. It returns none if that takes too many.
func newScales(kappas, z []float64) (s scales) {
	const most, tolerance = 14, 1e-6
	least, greatest, farthest := slices.Min(kappas), slices.Max(kappas), 0.0
	if least == greatest {
		return scales{kappas[:1], framework.Matrix{Rows: 1, Cols: len(kappas), Data: slices.Repeat([]float64{1}, len(kappas))}}
	}
	for _, v := range z {
		if v*v > farthest {
			farthest = v * v
		}
	}
	// The tail of S is exponential, so a score z takes it to about z²/2.
	y := (greatest - least) / 2 * (6 + farthest/2)
	count, miss := 2, y*y/4*math.Exp(y)
	for ; miss > tolerance; miss *= y / 2 / float64(count) {
		if count++; count > most {
			return s
		}
	}
	points := quad.NewLobatto(least, greatest, count)
	s = scales{points, framework.NewMatrix(count, len(kappas))}
	weights := make([]float64, count)
	for i, kappa := range kappas {
		points.Weights(kappa, weights)
		for j, w := range weights {
			s.shares.Set(j, i, w)
		}
	}
	return s
}
