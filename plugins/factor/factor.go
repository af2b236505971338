// Package factor is the exponential factor copula of Krupskii, Huser and Genton, the paper's model M3.
package factor

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of W(s) = Z(s) + α_U·E_U − α_L·E_L, where the E are Exp(1).
// Each α sets the dependence in its own tail.
var Family framework.Copula = latent.Factors{
	Name:       "factor",
	Summary:    "M3: a common shock in either tail, the same everywhere",
	Parameters: []framework.Parameter{framework.Positive("alpha_l", 0.7), framework.Positive("alpha_u", 0.7)},
	Starts:     []map[string]float64{{"alpha_u": 0.1}, {"alpha_l": 0.1}},
	Terms: func(p framework.Values, _ framework.Site) []latent.Term {
		return []latent.Term{latent.Laplace(p.Get("alpha_l"), p.Get("alpha_u"))}
	},
}
