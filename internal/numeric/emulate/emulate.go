// Package emulate gives a smooth function at many points from its values at a few.
package emulate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// noise is the variance of a value's error, as a share of the function's own.
const noise = 1e-9

// An Emulator is a Gaussian process with the kernel exp(−|a − b|²/2) on a fixed set of points.
// It grows by a pivoted Cholesky factorisation, so it always asks about the point that it knows least.
// How well it foresaw that one is therefore a hard test of how well it knows the rest.
type Emulator struct {
	// Values has the estimates at each point. Those that were learnt are as they were given.
	Values framework.Matrix

	points    framework.Matrix
	variances []float64
	columns   [][]float64
	chosen    []int
	learnt    []bool
	count     int // of the learnt
}

// New returns an emulator that knows nothing yet about so many values at each row of points.
func New(points framework.Matrix, values int) *Emulator {
	e := &Emulator{Values: framework.NewMatrix(points.Rows, values), points: points, variances: make([]float64, points.Rows), learnt: make([]bool, points.Rows)}
	floats.AddConst(1, e.variances)
	return e
}

// Choose returns the point that will be least known once all that were chosen before are learnt.
func (e *Emulator) Choose() int {
	pivot := floats.MaxIdx(e.variances)
	column, at := make([]float64, e.points.Rows), e.points.Row(pivot)
	for i := range column {
		squared := 0.0
		for k, v := range e.points.Row(i) {
			squared += (v - at[k]) * (v - at[k])
		}
		column[i] = special.Exp(-squared / 2)
	}
	column[pivot] += noise
	for _, earlier := range e.columns {
		linalg.AddScaled(column, -earlier[pivot], earlier)
	}
	floats.Scale(1/math.Sqrt(column[pivot]), column)
	for i, v := range column {
		e.variances[i] -= v * v
	}
	e.variances[pivot] = math.Inf(-1)
	e.columns, e.chosen = append(e.columns, column), append(e.chosen, pivot)
	return pivot
}

// Learn takes the values at the first point that is chosen and not yet learnt. It returns how far the estimates missed them.
func (e *Emulator) Learn(values []float64) (misses []float64) {
	pivot, column := e.chosen[e.count], e.columns[e.count]
	misses = floats.SubTo(make([]float64, len(values)), values, e.Values.Row(pivot))
	copy(e.Values.Row(pivot), values)
	e.learnt[pivot] = true
	e.count++
	for i, v := range column {
		if !e.learnt[i] {
			linalg.AddScaled(e.Values.Row(i), v/column[pivot], misses)
		}
	}
	return misses
}

// Learnt reports whether a point's values were given.
func (e *Emulator) Learnt(point int) bool { return e.learnt[point] }
