// Package studentt is Student's t copula.
package studentt

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of X(s) = Z(s)/√(χ²/ν), where χ² has ν degrees of freedom.
// That is the Pareto mixture with P = (ν/χ²)^(ν/2).
var Family framework.Copula = latent.Pareto{
	Name:       "student-t",
	Summary:    "a common scale, the same everywhere; equal dependence in both tails",
	Parameters: []framework.Parameter{{Name: "nu", Lower: 1, Upper: 500, Start: 12}},
	LogP: func(p framework.Values) latent.Mixing {
		half := p.Get("nu") / 2
		logGamma, _ := math.Lgamma(half + 1)
		constant := half*math.Log(half) - logGamma
		return latent.Mixing{LogDensity: func(s float64) float64 { return constant - s - half*math.Exp(-s/half) }}
	},
	Nu: func(p framework.Values, _ framework.Site) float64 { return p.Get("nu") },
}
