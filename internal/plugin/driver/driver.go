// Package driver is the plugin protocol in Go's terms. A Conn reaches a copula
// family, whether in this process or in another, and offers exactly what the
// family declares: the fallbacks are in package copula.
package driver

import (
	"context"

	"github.com/tailfield/tailfield/framework"
)

// A Conn reaches one family. Its methods may be called from several goroutines
// at once, and each call keeps at most one core busy.
//
// Matrices passed to an emit function are valid until it returns. Calls for an
// ability that the family lacks return errors.ErrUnsupported, and a point that
// it refuses gives framework.ErrDomain.
type Conn interface {
	Describe(ctx context.Context, options framework.Options) (Info, error)
	// Load keeps data with the family until Release, for later calls to refer to.
	Load(ctx context.Context, data Data) (Handle, error)
	Release(ctx context.Context, h Handle) error
	// Evaluate returns what want asks for, over all rows of the data.
	Evaluate(ctx context.Context, at Point, want Want) (framework.Gradient, error)
	// Predict emits a matrix of rows by levels for each target in turn.
	Predict(ctx context.Context, at Point, rows []int, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error
	// Simulate emits draws at the data's sites, in blocks of rows.
	Simulate(ctx context.Context, at Point, d Draws, emit func(framework.Matrix) error) error
	// SimulateGiven emits joint draws at the targets given one row, or EachRow, in blocks of rows.
	SimulateGiven(ctx context.Context, at Point, row int, t framework.Targets, d Draws, emit func(framework.Matrix) error) error
	// Tail returns ℓ of the data's sites at each row of weights.
	Tail(ctx context.Context, at Point, side framework.Side, weights framework.Matrix) ([]float64, error)
	Close() error
}

// Info is a family's description and the optional abilities that it declares.
type Info struct {
	framework.Description
	Abilities
}

// Abilities are the optional calls.
type Abilities struct {
	Gradient, Predict, SimulateGiven, Tail bool
	// Censored takes sides, and with them has the first three.
	Censored bool
	// SimulateEach takes EachRow.
	SimulateEach bool
}

// EachRow asks SimulateGiven for one draw given each row of data that have neither gaps nor sides. The count must be that of the rows.
const EachRow = -1

// Data are the parts of a model that stay the same from call to call.
type Data struct {
	Sites   []framework.Site
	Options framework.Options
	// Scores has a column per site. It has no rows if only Simulate and Tail will follow.
	Scores framework.Matrix
	// Sides marks the scores that are limits. It has no rows if none is.
	Sides framework.Matrix
}

// A Handle refers to loaded data.
type Handle uint64

// A Point is loaded data and the values to work with.
type Point struct {
	Data Handle
	// Parameters follows the order of the description.
	Parameters []float64
	Omega      framework.Matrix
	// Scores, if it has rows, stands in for the data's scores in this call.
	Scores framework.Matrix
}

// Want says how much of a gradient to compute. Each value includes those before it.
type Want int

// The amounts of a gradient.
const (
	Density        Want = iota // the rows' log densities
	Gradient                   // and the derivatives by the parameters and Ω
	ScoresGradient             // and those by the scores
)

// FailedDraws is the panic of a sampler that fails, since it cannot return an error.
// A plugin's server answers with Err, as if it had.
type FailedDraws struct{ Err error }

// Draws asks for Count draws. The same seed gives the same draws.
type Draws struct {
	Count int
	Seed  uint64
}
