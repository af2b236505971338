package conform

import (
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// These are the family's calls on some of the stations. Each checks its answer's
// size and finiteness, and aborts the trial on an error.

func (t trial) load(some []int, z framework.Matrix) (at driver.Point, release func()) {
	handle, err := t.conn.Load(t.ctx, driver.Data{Sites: t.pick(some), Options: t.options, Scores: z, Sides: t.sides})
	must(err)
	at = driver.Point{Data: handle, Parameters: slices.Clone(t.values), Omega: t.correlations(some, some)}
	return at, func() { _ = t.conn.Release(t.ctx, handle) } // a dead plugin fails the next call too
}

func (t trial) evaluateAt(at driver.Point, rows int, want driver.Want) framework.Gradient {
	g, err := t.conn.Evaluate(t.ctx, at, want)
	must(err)
	must(driver.CheckGradient(g, want, rows, at.Omega.Rows, len(t.values)))
	return g
}

func (t trial) evaluate(some []int, z framework.Matrix, want driver.Want) framework.Gradient {
	at, release := t.load(some, z)
	defer release()
	return t.evaluateAt(at, z.Rows, want)
}

func (t trial) logDensity(some []int, z framework.Matrix) []float64 {
	return t.evaluate(some, z, driver.Density).LogDensity
}

// gather stacks the blocks that a call emits.
func gather(what string, rows, cols int, call func(emit func(framework.Matrix) error) error) framework.Matrix {
	stack := framework.Matrix{Cols: cols}
	must(call(func(block framework.Matrix) error {
		stack.Rows, stack.Data = stack.Rows+block.Rows, append(stack.Data, block.Data...)
		return driver.CheckMatrix(what, block, block.Rows, cols)
	}))
	must(driver.CheckMatrix(what, stack, rows, cols))
	return stack
}

func (t trial) simulate(d driver.Draws) framework.Matrix {
	at, release := t.load(all, framework.Matrix{})
	defer release()
	return gather("draws", d.Count, stations, func(emit func(framework.Matrix) error) error {
		return t.conn.Simulate(t.ctx, at, d, emit)
	})
}

// The conditional calls know the first two stations, and ask for the other two.
var known, unknown = all[:2], all[2:]

func (t trial) targets() framework.Targets {
	return framework.Targets{Sites: t.pick(unknown), Cross: t.correlations(unknown, known)}
}

// predict returns the quantiles given the listed rows, for one target after the other.
func (t trial) predict(z framework.Matrix, rows []int, levels []float64) framework.Matrix {
	at, release := t.load(known, z.Select(nil, known))
	defer release()
	return gather("quantiles", len(unknown)*len(rows), len(levels), func(emit func(framework.Matrix) error) error {
		return t.conn.Predict(t.ctx, at, rows, t.targets(), levels, emit)
	})
}

func (t trial) simulateGiven(z framework.Matrix, row int, d driver.Draws) framework.Matrix {
	at, release := t.load(known, z.Select(nil, known))
	defer release()
	targets := t.targets()
	targets.Omega = t.correlations(unknown, unknown)
	return gather("conditional draws", d.Count, len(unknown), func(emit func(framework.Matrix) error) error {
		return t.conn.SimulateGiven(t.ctx, at, row, targets, d, emit)
	})
}

func (t trial) tail(some []int, side framework.Side, weights framework.Matrix) []float64 {
	at, release := t.load(some, framework.Matrix{})
	defer release()
	values, err := t.conn.Tail(t.ctx, at, side, weights)
	must(err)
	must(driver.CheckVector("tail values", values, weights.Rows))
	return values
}
