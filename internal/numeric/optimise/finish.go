package optimise

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// settled is the expected gain below which a search has converged.
	settled = 1e-3
	// stalled is what may be left when rounding keeps a search from gaining any more.
	stalled = 0.02
)

// Finish descends until a fresh Hessian confirms a minimum, and reports whether
// it did. A quasi-Newton model alone may stop on a saddle or on a long slope.
func (s *Search) Finish(ctx context.Context) (converged bool, err error) {
	for range 12 {
		hessian, err := s.Hessian(ctx)
		if err != nil {
			return false, err
		}
		s.Curvature, s.radius = positiveIn(hessian, s.movable(), 1e-4), 1
		_, expected := s.propose(farthest)
		before := s.Cost
		if err := s.Descend(ctx, settled/10, 60); err != nil {
			return false, err
		}
		if err := s.probe(ctx, hessian); err != nil {
			return false, err
		}
		switch gain := before - s.Cost; {
		case gain < stalled && (s.Gain < settled || expected < stalled):
			return true, nil
		case gain < settled/100:
			return false, nil
		}
	}
	return false, nil
}

// probe tries the moves that a descent makes slowly or never: off a saddle, and
// onto a bound towards which the cost flattens out.
func (s *Search) probe(ctx context.Context, hessian *mat.SymDense) error {
	free := s.movable()
	if len(free) == 0 {
		return nil
	}
	if values, vectors := eigen(hessian, free); values[0] < -0.05 {
		for _, length := range []float64{0.3, -0.3} {
			x := slices.Clone(s.X)
			floats.AddScaled(x, length, spread(vectors, 0, free, len(x)))
			if err := s.try(ctx, x, 0); err != nil {
				return err
			}
		}
	}
	for _, j := range free {
		x := slices.Clone(s.X)
		if x[j] = s.problem.Lower[j]; s.problem.Upper[j]-s.X[j] < s.X[j]-x[j] {
			x[j] = s.problem.Upper[j]
		}
		if way := x[j] - s.X[j]; way != 0 && !math.IsInf(way, 0) && way*(s.Gradient[j]+way*hessian.At(j, j)/2) < 0.1 {
			if err := s.try(ctx, x, settled/100); err != nil {
				return err
			}
		}
	}
	return nil
}

// try moves to the point of the box nearest x, unless that costs more than the slack.
func (s *Search) try(ctx context.Context, x []float64, slack float64) error {
	for j := range x {
		x[j] = max(s.problem.Lower[j], min(s.problem.Upper[j], x[j]))
	}
	cost, gradient, err := s.problem.Cost(ctx, x)
	if s.Evaluations++; err == nil && cost < s.Cost+slack {
		s.X, s.Cost, s.Gradient = x, cost, gradient
	}
	return err
}
