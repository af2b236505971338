package margin

import (
	"github.com/tailfield/tailfield/framework"
)

// Information returns the negated Hessian of the training log-likelihood by the
// coordinates. It spares standard errors the second differences of Evaluate.
func (m *fittedRegression) Information() framework.Matrix {
	curvature := newSample(&m.design, m.standardise(m.training.Values), m.training).expand(m.x).curvature
	information := framework.NewMatrix(len(m.x), len(m.x))
	information.Dense().Copy(curvature)
	return information
}
