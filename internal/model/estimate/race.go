package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/optimise"
)

// A race descends from several starts side by side, in rounds. A start drops out
// when it has joined a better one, or has nearly arrived far behind the best.
type race struct {
	problem optimise.Problem
	runners []*runner // the best first
	// patience is how many times what a start expects to gain must fall short of the best, for it to drop out.
	patience float64
}

// A start from afar may have long valleys ahead, which one from the maximum for similar data has behind it.
const patience, finishingPatience = 2000, 50

type runner struct {
	*optimise.Search
	joined *runner
}

// newRace keeps the starts that are not refused.
func newRace(ctx context.Context, p optimise.Problem, starts [][]float64) (*race, error) {
	r := &race{problem: p, patience: patience, runners: make([]*runner, len(starts))}
	err := work.Each(ctx, len(starts), func(i int) error {
		s, err := p.Begin(ctx, starts[i])
		r.runners[i] = &runner{Search: s}
		return err
	})
	if err != nil {
		return nil, err
	}
	if r.runners = slices.DeleteFunc(r.runners, func(s *runner) bool { return math.IsInf(s.Cost, 1) }); len(r.runners) == 0 {
		return r, nil
	}
	// The parameters' curvatures differ by orders of magnitude, but much alike at all
	// starts. The first is the family's simplest case, where some may have none.
	hessian, err := r.runners[min(1, len(r.runners)-1)].Hessian(ctx)
	if err != nil {
		return nil, err
	}
	for _, s := range r.runners {
		s.Curvature = optimise.Positive(hessian, 1)
	}
	return r, nil
}

// run goes on until the best start expects to gain less than the tolerance, and no other can catch it.
func (r *race) run(ctx context.Context, tolerance float64) error {
	const rounds, steps = 75, 2
	for range rounds {
		slices.SortStableFunc(r.runners, func(a, b *runner) int { return cmp.Compare(a.Cost, b.Cost) })
		var running []*runner
		for i, s := range r.runners {
			for _, ahead := range r.runners[:i] {
				if s.joined == nil && ahead.joined == nil && s.near(ahead) {
					s.joined = ahead
				}
			}
			if s.joined == nil && !s.Done(max(tolerance, (s.Cost-r.runners[0].Cost)/r.patience)) {
				running = append(running, s)
			}
		}
		if len(running) == 0 {
			return nil
		}
		if err := work.Each(ctx, len(running), func(i int) error { return running[i].Descend(ctx, tolerance, steps) }); err != nil {
			return err
		}
	}
	slices.SortStableFunc(r.runners, func(a, b *runner) int { return cmp.Compare(a.Cost, b.Cost) })
	return nil
}

// near reports whether two searches are so close that no ridge fits between them.
func (s *runner) near(other *runner) bool {
	apart := floats.SubTo(make([]float64, len(s.X)), s.X, other.X)
	v := mat.NewVecDense(len(apart), apart)
	return floats.Norm(apart, math.Inf(1)) < 0.2 && mat.Inner(v, other.Curvature, v)/2 < 8
}

// addMirror also starts from the best point with some signs turned over, unless a start has been there.
func (r *race) addMirror(ctx context.Context, signs []float64, tolerance float64) error {
	best := r.runners[0]
	x := floats.MulTo(make([]float64, len(signs)), signs, best.X)
	if slices.ContainsFunc(r.runners, func(s *runner) bool { return floats.Distance(s.X, x, math.Inf(1)) < 0.2 }) {
		return nil
	}
	s, err := r.problem.Begin(ctx, x)
	if err != nil || math.IsInf(s.Cost, 1) {
		return err
	}
	s.Curvature = mat.NewSymDense(len(x), nil)
	for i := range x {
		for j := i; j < len(x); j++ {
			s.Curvature.SetSym(i, j, signs[i]*signs[j]*best.Curvature.At(i, j))
		}
	}
	r.runners = append(r.runners, &runner{Search: s})
	return r.run(ctx, tolerance)
}

// outcome returns the log-likelihood that each start led to, the best first, and the evaluations that it took.
func (r *race) outcome() (reached []float64, evaluations int) {
	for _, s := range r.runners {
		for evaluations += s.Evaluations; s.joined != nil; {
			s = s.joined
		}
		reached = append(reached, -s.Cost)
	}
	slices.Sort(reached)
	slices.Reverse(reached)
	return reached, evaluations
}

// maxima returns where the starts ended, leaving out those that ended level with a better one.
func (r *race) maxima() (points [][]float64) {
	last := math.Inf(-1)
	for _, s := range r.runners {
		if s.joined == nil && s.Cost > last+0.1 {
			points, last = append(points, s.X), s.Cost
		}
	}
	return points
}
