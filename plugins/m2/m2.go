// Package m2 is the paper's model M2: upper tail dependence that varies from pair to pair.
package m2

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of W(s) = Z(s) + α(s)·E₀ + β(s)·E₁, where the E are Exp(1),
// log β is linear in s, and α is constant unless its slopes are freed: then it is
// a plane, cut off at zero. It has upper tail dependence only; reflect it for the lower tail.
var Family framework.Copula = latent.Factors{
	Name:    "m2",
	Summary: "M2: two common shocks in the upper tail, one of which varies in space",
	Parameters: slices.Concat(
		[]framework.Parameter{
			framework.Positive("alpha_0", 0.7),
			{Name: "alpha_1", Lower: -15, Upper: 15, Along: "x", Intercept: "alpha_0", Fixed: true},
			{Name: "alpha_2", Lower: -15, Upper: 15, Along: "y", Intercept: "alpha_0", Fixed: true},
		},
		framework.LogPlane("beta", -1, -12, 3.5, 5),
	),
	// β may tilt gently, or be steep and matter at one edge only, in any direction.
	Starts: []map[string]float64{
		{"beta_1": 0.5, "beta_2": 0.5}, {"beta_1": -0.5, "beta_2": -0.5},
		{"beta_1": 0.5, "beta_2": -0.5}, {"beta_1": -0.5, "beta_2": 0.5},
		{"beta_0": -2, "beta_1": 1.2, "beta_2": 1.2}, {"beta_0": -2, "beta_1": -1.2, "beta_2": -1.2},
		{"beta_0": -2, "beta_1": 1.2, "beta_2": -1.2}, {"beta_0": -2, "beta_1": -1.2, "beta_2": 1.2},
	},
	Terms: func(p framework.Values, s framework.Site) []latent.Term {
		return []latent.Term{
			latent.Exponential(max(0, p.Plane("alpha", s))),
			latent.Exponential(math.Exp(p.Plane("beta", s))),
		}
	},
}
