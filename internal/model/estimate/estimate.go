// Package estimate fits a copula by maximum likelihood: with the margin held as
// it is (IFM), or together with the margin (the full likelihood).
package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/numeric/optimise"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// An Estimate is where a fit ended.
type Estimate struct {
	// X is the point in the likelihood's coordinates.
	X     []float64
	Model copula.Model
	// Rows holds each row's log copula density, and Errors their Monte Carlo standard errors if they have any.
	Rows, Errors []float64
	// Blocks holds each block's part of their sum.
	Blocks []float64
	// Converged is also true if nothing is free. If it is false, Reason says why.
	Converged bool
	Reason    string
	// AtBound names the free parameters that ended on a bound.
	AtBound []string
	// Starts holds the log-likelihood that each start reached, the best first.
	Starts []float64
	// Maxima holds the parameters at each distinct maximum that they reached, the best first.
	Maxima      []map[string]float64
	Evaluations int
}

// LogLikelihood is the copula's.
func (e *Estimate) LogLikelihood() float64 { return floats.Sum(e.Rows) }

// objective is a likelihood as a cost. It remembers why a point was refused, in case all are.
type objective struct {
	*copula.Likelihood

	mu      sync.Mutex
	refusal error
}

func (o *objective) problem() optimise.Problem {
	return optimise.Problem{Lower: o.Space.Lower, Upper: o.Space.Upper, Cost: func(ctx context.Context, x []float64) (float64, []float64, error) {
		e, err := o.Evaluate(ctx, x, framework.Matrix{}, driver.Gradient)
		return o.cost(e.Sum(), e.Gradient, err)
	}}
}

func (o *objective) cost(logLikelihood float64, gradient []float64, err error) (float64, []float64, error) {
	if sum := logLikelihood + floats.Sum(gradient); err == nil && (math.IsNaN(sum) || math.IsInf(sum, 0)) {
		err = fmt.Errorf("%w: the likelihood is zero, or has no gradient", framework.ErrDomain)
	}
	if copula.Refused(err) {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.refusal = cmp.Or(o.refusal, err)
		return math.Inf(1), nil, nil
	}
	floats.Scale(-1, gradient)
	return -logLikelihood, gradient, err
}

// IFM climbs from all of the family's starts, and the user's.
func IFM(ctx context.Context, l *copula.Likelihood) (*Estimate, error) {
	o := &objective{Likelihood: l}
	if len(l.Space.Free) == 0 {
		return o.conclude(ctx, nil, framework.Matrix{}, nil, true)
	}
	r, err := o.raceFromSample(ctx)
	if err == nil && r == nil {
		r, err = o.raceFromStarts(ctx, tolerance)
	}
	if err != nil {
		return nil, err
	}
	return o.finish(ctx, r)
}

// tolerance is the gain that a race leaves to its winner's last steps.
const tolerance = 0.005

// From climbs from some points alone, such as the maxima for similar data. If all are refused, it is IFM.
func From(ctx context.Context, l *copula.Likelihood, points ...map[string]float64) (*Estimate, error) {
	var starts [][]float64
	for _, values := range points {
		starts = append(starts, l.Space.At(l.Space.Start(nil), values))
	}
	if len(l.Space.Free) == 0 || len(starts) == 0 {
		return IFM(ctx, l)
	}
	o := &objective{Likelihood: l}
	r, err := o.race(ctx, starts, finishingPatience, tolerance)
	if copula.Refused(err) {
		return IFM(ctx, l)
	} else if err != nil {
		return nil, err
	}
	return o.finish(ctx, r)
}

// race runs from some starts until less than the tolerance is left to gain.
func (o *objective) race(ctx context.Context, starts [][]float64, patience, tolerance float64) (*race, error) {
	r, err := newRace(ctx, o.problem(), starts)
	if err != nil {
		return nil, err
	}
	if len(r.runners) == 0 {
		return nil, fmt.Errorf("every start was refused: %w", o.refusal)
	}
	r.patience = patience
	return r, r.run(ctx, tolerance)
}

// raceFromStarts takes the family's and the user's, and then the best one's mirror image.
func (o *objective) raceFromStarts(ctx context.Context, tolerance float64) (*race, error) {
	starts, err := o.starts(ctx)
	if err != nil {
		return nil, err
	}
	r, err := o.race(ctx, starts, patience, tolerance)
	if signs := o.Space.Mirror(); err == nil && signs != nil && len(starts) > 1 {
		err = r.addMirror(ctx, signs, tolerance)
	}
	return r, err
}

// finish confirms the winner's maximum.
func (o *objective) finish(ctx context.Context, r *race) (*Estimate, error) {
	best := r.runners[0].Search
	converged, err := best.Finish(ctx)
	if err != nil {
		return nil, err
	}
	e, err := o.conclude(ctx, best.X, framework.Matrix{}, best, converged)
	e.Starts, e.Evaluations = r.outcome()
	for _, x := range r.maxima() {
		values := map[string]float64{}
		for j, v := range o.Space.Values(x) {
			values[o.Space.Names[j]] = v
		}
		e.Maxima = append(e.Maxima, values)
	}
	return e, err
}

// conclude evaluates the rows at x, where a search ended if there was one.
func (o *objective) conclude(ctx context.Context, x []float64, z framework.Matrix, s *optimise.Search, converged bool) (*Estimate, error) {
	e := &Estimate{X: x, Model: o.Model(x), Converged: converged}
	if !converged {
		e.Reason = fmt.Sprintf("the search stopped while about %.2g of log-likelihood seemed left to gain; try other starts, or fix a parameter", s.Gain)
	}
	for k, j := range o.Space.Free {
		if s.AtBound(k) {
			e.AtBound = append(e.AtBound, o.Space.Names[j])
		}
	}
	at, err := o.Evaluate(ctx, x, z, driver.Density)
	e.Rows, e.Errors, e.Blocks = at.Rows, at.Errors, at.Blocks
	if err == nil && math.IsInf(at.Sum(), 0) {
		err = fmt.Errorf("%w: the data have zero likelihood", framework.ErrDomain)
	}
	return e, err
}
