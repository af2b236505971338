package copula

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// reflected is the family of 1 − U. On normal scores, that is a change of sign.
type reflected struct{ driver.Conn }

func negated(m framework.Matrix) framework.Matrix {
	m.Data = floats.ScaleTo(make([]float64, len(m.Data)), -1, m.Data)
	return m
}

func negating(emit func(framework.Matrix) error) func(framework.Matrix) error {
	return func(m framework.Matrix) error {
		floats.Scale(-1, m.Data)
		return emit(m)
	}
}

func (r reflected) Load(ctx context.Context, data driver.Data) (driver.Handle, error) {
	data.Scores, data.Sides = negated(data.Scores), negated(data.Sides)
	return r.Conn.Load(ctx, data)
}

func (r reflected) Evaluate(ctx context.Context, at driver.Point, want driver.Want) (framework.Gradient, error) {
	at.Scores = negated(at.Scores)
	g, err := r.Conn.Evaluate(ctx, at, want)
	floats.Scale(-1, g.Scores.Data)
	return g, err
}

func (r reflected) Predict(ctx context.Context, at driver.Point, rows []int, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	opposite := floats.ScaleTo(make([]float64, len(levels)), -1, levels)
	slices.Reverse(opposite)
	return r.Conn.Predict(ctx, at, rows, t, opposite, negating(func(quantiles framework.Matrix) error {
		for row := range quantiles.Rows {
			slices.Reverse(quantiles.Row(row))
		}
		return emit(quantiles)
	}))
}

func (r reflected) Simulate(ctx context.Context, at driver.Point, d driver.Draws, emit func(framework.Matrix) error) error {
	return r.Conn.Simulate(ctx, at, d, negating(emit))
}

func (r reflected) SimulateGiven(ctx context.Context, at driver.Point, row int, t framework.Targets, d driver.Draws, emit func(framework.Matrix) error) error {
	return r.Conn.SimulateGiven(ctx, at, row, t, d, negating(emit))
}

func (r reflected) Tail(ctx context.Context, at driver.Point, side framework.Side, weights framework.Matrix) ([]float64, error) {
	if side == framework.Lower {
		return r.Conn.Tail(ctx, at, framework.Upper, weights)
	}
	return r.Conn.Tail(ctx, at, framework.Lower, weights)
}
