// Package skewt is the skew-t copula of Azzalini and Capitanio, with a skew that varies in space.
package skewt

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of X(s) = (Z(s) + α(s)·|N|)/√(χ²/ν), where α is linear in s,
// N is a standard normal and χ² has ν degrees of freedom. So P = (ν/χ²)^(ν/2).
var Family framework.Copula = latent.Pareto{
	Name:    "skew-t",
	Summary: "a common scale, and a skew that varies in space; dependence in both tails",
	Parameters: append(
		[]framework.Parameter{{Name: "nu", Lower: 1, Upper: 500, Start: 12}},
		framework.Plane("alpha", 0, -30, 30, 15)...,
	),
	// α = 0 is Student's t and a saddle, and the signs of α's level and slopes separate the maxima.
	Starts: []map[string]float64{
		{"alpha_1": 0.4, "alpha_2": 0.4}, {"alpha_1": -0.4, "alpha_2": -0.4},
		{"alpha_1": 0.4, "alpha_2": -0.4}, {"alpha_1": -0.4, "alpha_2": 0.4},
		{"alpha_0": 1.5}, {"alpha_0": -1.5},
	},
	LogP: func(p framework.Values) latent.Mixing {
		half := p.Get("nu") / 2
		logGamma, _ := math.Lgamma(half + 1)
		constant := half*math.Log(half) - logGamma
		return latent.Mixing{LogDensity: func(s float64) float64 { return constant - s - half*math.Exp(-s/half) }}
	},
	Nu:   func(p framework.Values, _ framework.Site) float64 { return p.Get("nu") },
	Skew: func(p framework.Values, s framework.Site) float64 { return p.Plane("alpha", s) },
}
