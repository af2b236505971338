package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/numeric/optimise"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Joint is the full likelihood, over the copula's coordinates and then the margin's.
type Joint struct {
	Copula *copula.Likelihood
	Margin framework.Parametric
	Panel  *framework.Panel
	// Exact is the panel without its censored readings, whose chance the copula gives. It is nil if there are none.
	Exact *framework.Panel
	// Restricted allows for the mean's having been estimated (REML). The margin must be a copula.Linear.
	Restricted bool
}

// A state is what the likelihood needs of the margin at one point.
type state struct {
	scores, meanTerms framework.Matrix
	// rows holds each one's log density.
	rows []float64
}

func (j Joint) stateAt(x []float64) (s state) {
	m := j.Margin.Move(x).(framework.Parametric)
	s.scores, s.rows = m.Evaluate(j.Panel)
	if j.Exact != nil {
		_, s.rows = m.Evaluate(j.Exact)
	}
	if j.Restricted {
		s.meanTerms = m.(copula.Linear).MeanTerms(j.Copula.Restricting())
	}
	return s
}

// Evaluate returns the full log-likelihood and its gradient. The copula is asked
// once: by the chain rule, the margin's part then needs only differences of the margin.
func (j Joint) Evaluate(ctx context.Context, x []float64) (float64, []float64, error) {
	n := len(j.Copula.Space.Free)
	at := j.stateAt(x[n:])
	margin := floats.Sum(at.rows)
	if math.IsNaN(margin) || math.IsInf(margin, 0) {
		return 0, nil, fmt.Errorf("%w: the margin's likelihood is zero", framework.ErrDomain)
	}
	e, err := j.Copula.Evaluate(ctx, x[:n], at.scores, driver.ScoresGradient)
	if err != nil {
		return 0, nil, err
	}
	var restriction copula.Restriction
	if j.Restricted {
		if restriction, err = j.Copula.Restriction(x[:n], at.meanTerms); err != nil {
			return 0, nil, err
		}
		floats.Add(e.Gradient, restriction.Gradient)
	}
	_, _, upper := j.Margin.Coordinates()
	for k := range upper {
		moved, step := slices.Clone(x[n:]), 2e-7
		if moved[k]+step > upper[k] {
			step = -step
		}
		moved[k] += step
		near := j.stateAt(moved)
		change := floats.Sum(floats.SubTo(near.rows, near.rows, at.rows))
		change += changeBy(e.ByScores, at.scores, near.scores) + changeBy(restriction.ByTerms, at.meanTerms, near.meanTerms)
		e.Gradient = append(e.Gradient, change/step)
	}
	return margin + e.Sum() + restriction.Value, e.Gradient, nil
}

// changeBy is that of a function with some derivatives, from one matrix to another. It passes over gaps.
func changeBy(derivatives, from, to framework.Matrix) (change float64) {
	for i, by := range derivatives.Data {
		if by != 0 {
			change += by * (to.Data[i] - from.Data[i])
		}
	}
	return change
}

// Full climbs the full likelihood from an IFM estimate, so it never ends below that.
func (j Joint) Full(ctx context.Context, from *Estimate) (*Estimate, framework.FittedMargin, error) {
	o, n := &objective{Likelihood: j.Copula}, len(from.X)
	x, lower, upper := j.Margin.Coordinates()
	problem := optimise.Problem{
		Lower: slices.Concat(o.Space.Lower, lower), Upper: slices.Concat(o.Space.Upper, upper),
		Cost: func(ctx context.Context, x []float64) (float64, []float64, error) { return o.cost(j.Evaluate(ctx, x)) },
	}
	s, err := problem.Begin(ctx, slices.Concat(from.X, x))
	if err != nil {
		return nil, nil, err
	}
	if math.IsInf(s.Cost, 1) {
		return nil, nil, o.refusal
	}
	converged, err := s.Finish(ctx)
	if err != nil {
		return nil, nil, err
	}
	e, err := o.conclude(ctx, s.X[:n], j.stateAt(s.X[n:]).scores, s, converged)
	e.Starts, e.Evaluations = from.Starts, from.Evaluations+s.Evaluations
	return e, j.Margin.Move(s.X[n:]), err
}
