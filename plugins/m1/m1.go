// Package m1 is the paper's model M1: a skewed process with dependence in both tails.
package m1

import (
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of W(s) = Z(s) + α(s)·V + α_U·E_U − α_L·E_L, where α is
// linear in s, V is a standard normal given V > −τ, and the E are Exp(1).
var Family framework.Copula = latent.Factors{
	Name:    "m1",
	Summary: "M1: a common shock in either tail, and a skew that varies in space",
	Parameters: slices.Concat(
		[]framework.Parameter{framework.Positive("alpha_l", 0.7), framework.Positive("alpha_u", 0.7)},
		framework.Plane("alpha", 0, -30, 30, 15),
		[]framework.Parameter{{Name: "tau", Lower: -3, Upper: 3, Fixed: true}},
	),
	// α = 0 is a saddle, and the signs of α's level and slopes separate the maxima.
	Starts: []map[string]float64{
		{"alpha_1": 0.4, "alpha_2": 0.4}, {"alpha_1": -0.4, "alpha_2": -0.4},
		{"alpha_1": 0.4, "alpha_2": -0.4}, {"alpha_1": -0.4, "alpha_2": 0.4},
		{"alpha_0": 1.5}, {"alpha_0": -1.5},
	},
	Terms: func(p framework.Values, s framework.Site) []latent.Term {
		return []latent.Term{
			latent.TruncatedNormal(p.Plane("alpha", s), p.Get("tau")),
			latent.Laplace(p.Get("alpha_l"), p.Get("alpha_u")),
		}
	},
}
