// Package gaussian is the Gaussian copula, the paper's model M4.
package gaussian

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// Family is the copula of the Gaussian process Z(s) itself: a factor model without factors.
var Family framework.Copula = latent.Factors{
	Name:    "gaussian",
	Summary: "M4: the Gaussian copula, with no tail dependence and no skew",
}
