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
}

// Scores returns the panel's scores and each row's margin log-likelihood, at the margin's coordinates x.
func (j Joint) Scores(x []float64) (framework.Matrix, []float64) {
	return j.Margin.Move(x).(framework.Parametric).Evaluate(j.Panel)
}

// Evaluate returns the full log-likelihood and its gradient. The copula is asked
// once: by the chain rule, the margin's part then needs only differences of the margin.
func (j Joint) Evaluate(ctx context.Context, x []float64) (float64, []float64, error) {
	n := len(j.Copula.Space.Free)
	z, rows := j.Scores(x[n:])
	margin := floats.Sum(rows)
	if math.IsNaN(margin) || math.IsInf(margin, 0) {
		return 0, nil, fmt.Errorf("%w: the margin's likelihood is zero", framework.ErrDomain)
	}
	e, err := j.Copula.Evaluate(ctx, x[:n], z, driver.ScoresGradient)
	if err != nil {
		return 0, nil, err
	}
	_, _, upper := j.Margin.Coordinates()
	for k := range upper {
		moved, step := slices.Clone(x[n:]), 2e-7
		if moved[k]+step > upper[k] {
			step = -step
		}
		moved[k] += step
		movedZ, movedRows := j.Scores(moved)
		change := floats.Sum(floats.SubTo(movedRows, movedRows, rows))
		for i, by := range e.ByScores.Data {
			if by != 0 {
				change += by * (movedZ.Data[i] - z.Data[i])
			}
		}
		e.Gradient = append(e.Gradient, change/step)
	}
	return margin + e.Sum(), e.Gradient, nil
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
	z, _ := j.Scores(s.X[n:])
	e, err := o.conclude(ctx, s.X[:n], z, s, converged)
	e.Starts, e.Evaluations = from.Starts, from.Evaluations+s.Evaluations
	return e, j.Margin.Move(s.X[n:]), err
}
