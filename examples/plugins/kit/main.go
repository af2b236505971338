// Kit is a plugin built from the kit: a factor model whose skewness depends on elevation.
package main

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/framework/plugin"
)

// family is the copula of W(s) = Z(s) + (skew_0 + skew_1·elevation)·|N| + shock·E,
// where N is a standard normal and E is Exp(1).
var family = latent.Factors{
	Name:    "highland",
	Summary: "a common shock, and a skew that changes with elevation",
	Parameters: []framework.Parameter{
		framework.Positive("shock", 0.7),
		{Name: "skew_0", Lower: -10, Upper: 10, Start: 0.5},
		{Name: "skew_1", Lower: -5, Upper: 5, Along: "elevation", Intercept: "skew_0"},
	},
	Starts: []map[string]float64{{"skew_1": 0.5}, {"skew_1": -0.5}},
	Terms: func(p framework.Values, s framework.Site) []latent.Term {
		skew := p.Get("skew_0") + p.Get("skew_1")*s.Covariates["elevation"]
		return []latent.Term{latent.TruncatedNormal(skew, 0), latent.Exponential(p.Get("shock"))}
	},
}

func main() { plugin.Serve(family) }
