package sandwich

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// Observed returns the inverse of a log-likelihood's curvature at its maximum x. One row has no
// spread to make a sandwich of, so unlike the other covariances this one holds only if the model is right.
func Observed(ctx context.Context, likelihood func(context.Context, []float64) (float64, []float64, error), x, lower, upper []float64) (*Covariance, error) {
	n, states := len(x), statesAt(x, lower, upper)
	information, identity := framework.NewMatrix(n, n), framework.NewMatrix(n, n)
	for _, k := range free(states) {
		identity.Set(k, k, 1)
		e, err := centralDifference(step, func(by float64) (e copula.Evaluation, err error) {
			_, e.Gradient, err = likelihood(ctx, moved(x, k, by))
			return e, err
		})
		if copula.Refused(err) {
			states[k] = OnBound
		} else if err != nil {
			return nil, err
		} else {
			floats.ScaleTo(information.Row(k), -1, e.Gradient)
		}
	}
	return &Covariance{Matrix: influence(information, identity, states), X: x, States: states}, nil
}
