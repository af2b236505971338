package measure

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/interp"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// gaussianTail is ϱ_L, and so ϱ_U, of the Gaussian copula with a given Spearman correlation.
func gaussianTail(spearman float64) float64 {
	if math.IsNaN(spearman) {
		return spearman
	}
	rho := 2 * math.Sin(math.Pi*spearman/6)
	return gaussianTailByAngle().Predict(math.Acos(max(-1, min(1, rho))))
}

var gaussianTailByAngle = sync.OnceValue(func() interp.Predictor {
	const knots = 64
	angles, values := make([]float64, knots), make([]float64, knots)
	for i := range angles {
		angles[i] = math.Pi * float64(i) / knots
		values[i] = gaussianQuadrant(angles[i])
	}
	var spline interp.NotAKnotCubic
	if err := spline.Fit(angles, values); err != nil {
		panic(err) // the knots are fixed
	}
	return &spline
})

// gaussianQuadrant integrates in polar coordinates, which stay smooth as ρ = cos δ
// nears ±1: X = r sin φ and Y = r sin(φ + δ) are both positive for 0 < φ < π − δ.
func gaussianQuadrant(delta float64) float64 {
	const nodes = 32
	radius, byRadius := special.Legendre(nodes, 8)
	angle, byAngle := special.Legendre(nodes, math.Pi-delta)
	weigh := func(z float64) float64 {
		c := math.Erf(z / math.Sqrt2)
		c *= c * c
		return c * c
	}
	var mass, sx, sxx, sxy float64 // by symmetry, Y has the moments of X
	for i, phi := range angle {
		sinX, sinY := math.Sin(phi), math.Sin(phi+delta)
		for k, r := range radius {
			w := byAngle[i] * byRadius[k] * r * math.Exp(-r*r/2)
			x, y := weigh(r*sinX), weigh(r*sinY)
			mass += w
			sx += w * x
			sxx += w * x * x
			sxy += w * x * y
		}
	}
	return (sxy*mass - sx*sx) / (sxx*mass - sx*sx)
}
