// Package groupedt is the paper's grouped-t copula.
package groupedt

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of X(s) = Z(s)·|N|^(−1/ν(s)), where N is a standard normal
// and log ν is linear in s. With equal ν it has the tail limit of Student's t
// copula, but is that copula only at ν = 1.
var Family framework.Copula = latent.Pareto{
	Name:       "grouped-t",
	Summary:    "a common scale whose effect varies in space; equal dependence in both tails",
	Parameters: framework.LogPlane("nu", 2, -0.7, 6, 2),
	LogP: func(framework.Values) latent.Mixing {
		// P = 1/|N| has the density √(2/π)·exp(−1/2p²)/p².
		return latent.Mixing{LogDensity: func(s float64) float64 { return logRootTwoOverPi - s - math.Exp(-2*s)/2 }}
	},
	Nu: func(p framework.Values, s framework.Site) float64 { return math.Exp(p.Plane("nu", s)) },
}

var logRootTwoOverPi = math.Log(2/math.Pi) / 2
