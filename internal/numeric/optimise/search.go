// Package optimise minimises a smooth cost within a box, with few evaluations.
//
// gonum's optimisers know no bounds, and here a fit on a bound is the normal
// case. So this is a trust-region quasi-Newton method on gonum's matrices. Costs
// are negative log-likelihoods, and every tolerance is a gain in that unit.
package optimise

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/internal/base/work"
)

// A Problem is a cost and its box.
type Problem struct {
	// Cost returns +Inf outside its domain. An error ends the search.
	Cost         func(ctx context.Context, x []float64) (cost float64, gradient []float64, err error)
	Lower, Upper []float64
}

// A Search is the state of one descent.
type Search struct {
	X        []float64
	Cost     float64
	Gradient []float64
	// Curvature is the positive definite model of the Hessian.
	Curvature *mat.SymDense
	// Gain is what the model still expects to gain.
	Gain        float64
	Evaluations int

	problem Problem
	radius  float64
}

// Begin evaluates the start. The search can go on only if its Cost is finite.
func (p Problem) Begin(ctx context.Context, x []float64) (s *Search, err error) {
	s = &Search{X: slices.Clone(x), problem: p, radius: 1, Evaluations: 1, Gain: math.Inf(1)}
	s.Cost, s.Gradient, err = p.Cost(ctx, s.X)
	return s, err
}

// Hessian takes differences of the gradient. A coordinate that cannot move has no curvature.
func (s *Search) Hessian(ctx context.Context) (*mat.SymDense, error) {
	const step = 3e-4
	n := len(s.X)
	columns := make([][]float64, n)
	err := work.Each(ctx, n, func(j int) error {
		columns[j] = make([]float64, n)
		for _, h := range []float64{step, -step} {
			x := slices.Clone(s.X)
			if x[j] += h; x[j] > s.problem.Upper[j] || x[j] < s.problem.Lower[j] {
				continue
			}
			cost, gradient, err := s.problem.Cost(ctx, x)
			if err != nil {
				return err
			}
			if !math.IsInf(cost, 1) {
				floats.Scale(1/h, floats.SubTo(columns[j], gradient, s.Gradient))
				break
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.Evaluations += n
	hessian := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			hessian.SetSym(i, j, (columns[i][j]+columns[j][i])/2)
		}
	}
	return hessian, nil
}

// Descend takes at most some steps, and stops when the model expects to gain less than the tolerance.
func (s *Search) Descend(ctx context.Context, tolerance float64, steps int) error {
	for range steps {
		if s.Done(tolerance) {
			return nil
		}
		x, expected := s.propose(s.radius)
		step := floats.SubTo(make([]float64, len(x)), x, s.X)
		cost, gradient, err := s.problem.Cost(ctx, x)
		if s.Evaluations++; err != nil {
			return err
		}
		length, gain := floats.Norm(step, 2), s.Cost-cost
		switch {
		case gain > 0.6*expected:
			s.radius = min(farthest, max(s.radius, 2*length))
		case gain < -4*expected:
			s.radius = length / 4
		case !(gain > 0.1*expected):
			s.radius = length / 2
		}
		if gain > -10*expected {
			s.learn(step, floats.SubTo(make([]float64, len(x)), gradient, s.Gradient))
		}
		if gain > 0 {
			s.X, s.Cost, s.Gradient = x, cost, gradient
		}
	}
	return nil
}

// Done reports whether the model expects to gain less than the tolerance, or the search cannot move.
func (s *Search) Done(tolerance float64) bool {
	_, s.Gain = s.propose(farthest)
	return s.Gain < tolerance || s.radius < 1e-7
}

// farthest is the longest step.
const farthest = 3

// learn is the BFGS update, damped as Powell does so that the model stays positive definite.
func (s *Search) learn(step, change []float64) {
	var expected mat.VecDense
	expected.MulVec(s.Curvature, mat.NewVecDense(len(step), step))
	modelled, seen := floats.Dot(step, expected.RawVector().Data), floats.Dot(step, change)
	if !(modelled > 0) {
		return
	}
	if seen < 0.2*modelled {
		share := 0.8 * modelled / (modelled - seen)
		floats.Scale(share, change)
		floats.AddScaled(change, 1-share, expected.RawVector().Data)
		seen = 0.2 * modelled
	}
	next := mat.NewSymDense(len(step), nil)
	next.SymRankOne(s.Curvature, -1/modelled, &expected)
	next.SymRankOne(next, 1/seen, mat.NewVecDense(len(change), change))
	s.Curvature = next
}

// AtBound reports whether a coordinate lies on a bound.
func (s *Search) AtBound(j int) bool {
	return s.X[j] <= s.problem.Lower[j] || s.X[j] >= s.problem.Upper[j]
}

// movable lists the coordinates that the gradient does not press against a bound.
func (s *Search) movable() (free []int) {
	for j, x := range s.X {
		if !(x <= s.problem.Lower[j] && s.Gradient[j] >= 0 || x >= s.problem.Upper[j] && s.Gradient[j] <= 0) {
			free = append(free, j)
		}
	}
	return free
}
