// Package huserwadsworth is the copula of Huser and Wadsworth, whose extremes may be dependent or not.
package huserwadsworth

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of W(s) = δ·E − (1 − δ)·log(1 − Φ(Z(s))), where E is Exp(1). Both terms
// are exponential, so exp(W/(1 − δ)) is a Pareto process times P^(1/ν), with ν = (1 − δ)/δ.
// It has upper tail dependence for δ > ½, and none otherwise.
var Family framework.Copula = latent.Pareto{
	Name:       "huser-wadsworth",
	Summary:    "a common shock, whose weight decides whether the upper extremes are dependent",
	Parameters: []framework.Parameter{{Name: "delta", Lower: 0.01, Upper: 0.99, Start: 0.4}},
	LogP:       func(framework.Values) latent.Mixing { return exponential },
	LogZ:       &exponential,
	Nu:         func(p framework.Values, _ framework.Site) float64 { return (1 - p.Get("delta")) / p.Get("delta") },
}

var exponential = latent.Mixing{Positive: true, LogDensity: func(s float64) float64 { return -s }}
