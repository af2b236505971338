package fit

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
)

// Joint returns the full likelihood of a copula's and a parametric margin, on a panel. A snapshot's is the restricted one.
func (f *Fitting) Joint(l *copula.Likelihood, m framework.FittedMargin, p *framework.Panel) estimate.Joint {
	_, linear := m.(copula.Linear)
	j := estimate.Joint{Copula: l, Margin: m.(framework.Parametric), Panel: p, Restricted: linear && f.IsSnapshot()}
	if l.Censored {
		j.Exact = exactPart(m, p)
	}
	return j
}
