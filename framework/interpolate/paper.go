// Package interpolate holds the built-in interpolators: the whole predictive
// distribution, and the paper's recursion for a point value.
package interpolate

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Paper is the interpolator of the paper's section 6. It gives a point value only:
//
//	T̂_t = Σ_k c_k·T̂_(t−k) + F_ε⁻¹(E[U | the stations])
//
// On a step where no station has a residual, T̂ is the plain mean of the 10
// nearest stations that reported. With a transform the recursion runs on the
// transformed scale.
type Paper struct{}

// Interpolate implements framework.Interpolator.
func (Paper) Interpolate(ctx context.Context, f framework.Field, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error {
	r := newRecursion(f, rows)
	path, innovation := make([]float64, len(r.steps)), r.innovations(sites)
	out := make([]framework.Prediction, len(rows))
	return f.Conditional(ctx, sites, r.rows, func(site int, laws []framework.Law) error {
		for i, s := range r.steps {
			switch s.kind {
			case unknown:
				path[i] = math.NaN()
			case startUp:
				path[i] = r.forward(r.neighbourMean(sites[site], s.row))
			case advance:
				path[i] = innovation(site, i).Value(scoreOfMeanUniform(laws[s.law]))
				for k, c := range r.lags {
					path[i] += c * path[i-1-k]
				}
			}
		}
		for k, i := range r.wanted {
			out[k] = framework.Prediction{Estimate: r.back(path[i]), SD: math.NaN()}
		}
		return emit(site, out)
	})
}

func (r *recursion) neighbourMean(site framework.Site, row int) float64 {
	near, sum := r.neighbours(site, row), 0.0
	for _, n := range near {
		sum += r.Panel.Values.At(row, n.Station)
	}
	return sum / float64(len(near))
}

// scoreOfMeanUniform is Φ⁻¹(E[Φ(Z)]). It sums on the side of the nearer tail, which keeps the digits.
func scoreOfMeanUniform(z framework.Law) float64 {
	side := -math.Copysign(1, z.Value(0))
	tail := 0.0
	for k, level := range levels {
		tail += weights[k] * special.CDF(side*z.Value(level))
	}
	if tail == 0 {
		return z.Value(0)
	}
	return side * special.Quantile(tail)
}
