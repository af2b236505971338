// Package monotone tabulates an increasing function of a normal score, such as a
// quantile function, so that it can be sent elsewhere and inverted there.
package monotone

import (
	"fmt"
	"math"
	"sort"

	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// A Table is a function at two or more increasing levels. Between them it follows the cubic
// through the four nearest knots, flattened where that might fall. Beyond them it is a line.
type Table struct{ Levels, Values []float64 }

// Check returns the first flaw that keeps a table from being that of an increasing function.
func (t *Table) Check() error {
	if len(t.Levels) < 2 || len(t.Values) != len(t.Levels) {
		return fmt.Errorf("a table of %d levels and %d values", len(t.Levels), len(t.Values))
	}
	for i := range len(t.Levels) - 1 {
		if !(t.Levels[i] < t.Levels[i+1]) || !finite(t.Levels[i+1]-t.Levels[i]) || !rises(t.Values[i], t.Values[i+1]) {
			return fmt.Errorf("a table that goes from %g at %g to %g at %g", t.Values[i], t.Levels[i], t.Values[i+1], t.Levels[i+1])
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func rises(from, to float64) bool { return from <= to && finite(to-from) }

// Value returns the function at z.
func (t *Table) Value(z float64) float64 {
	i, inside := locate(t.Levels, z)
	if inside {
		cubic := t.cubic(i)
		return cubic.At(z - t.Levels[i])
	}
	if slope := t.secant(i); slope != 0 || math.IsNaN(z) {
		return t.Values[i] + slope*(z-t.Levels[i])
	}
	return t.Values[i]
}

// Score inverts Value. Of a flat stretch it returns the end.
func (t *Table) Score(y float64) float64 {
	i, inside := locate(t.Values, y)
	rise := y - t.Values[i]
	if !inside && rise == 0 {
		return t.Levels[i+1]
	}
	offset := rise / t.secant(i)
	if !inside {
		return t.Levels[i] + offset
	}
	cubic, low, high := t.cubic(i), 0.0, t.Levels[i+1]-t.Levels[i]
	cubic[0] = -rise
	for range 50 {
		miss := cubic.At(offset)
		if miss > 0 {
			high = offset
		} else {
			low = offset
		}
		step := miss / cubic.Slope(offset)
		if miss == 0 || math.Abs(step) < 1e-13 {
			break
		}
		if offset -= step; !(low < offset && offset < high) {
			offset = (low + high) / 2
		}
	}
	return t.Levels[i] + offset
}

// locate returns the cell that holds x, or else the nearest one.
func locate(edges []float64, x float64) (cell int, inside bool) {
	above := sort.Search(len(edges), func(i int) bool { return edges[i] > x })
	cell = max(0, min(len(edges)-2, above-1))
	return cell, cell == above-1
}

func (t *Table) secant(cell int) float64 {
	return (t.Values[cell+1] - t.Values[cell]) / (t.Levels[cell+1] - t.Levels[cell])
}

// cubic returns a cell's piece. It cannot fall while its end slopes lie between 0 and three times the secant's.
func (t *Table) cubic(cell int) spline.Cubic {
	secant := t.secant(cell)
	slope := func(float64) float64 { return secant }
	if len(t.Levels) >= 4 {
		first := max(0, min(len(t.Levels)-4, cell-1))
		x := t.Levels[first:]
		// Newton's divided differences.
		left, middle, right := t.secant(first), t.secant(first+1), t.secant(first+2)
		second := (middle - left) / (x[2] - x[0])
		third := ((right-middle)/(x[3]-x[1]) - second) / (x[3] - x[0])
		slope = func(z float64) float64 {
			a, b, c := z-x[0], z-x[1], z-x[2]
			return max(0, min(3*secant, left+second*(a+b)+third*(a*b+a*c+b*c)))
		}
	}
	from, to := t.Levels[cell], t.Levels[cell+1]
	return spline.NewCubic(spline.Knot{Value: t.Values[cell], Slope: slope(from)}, spline.Knot{Value: t.Values[cell+1], Slope: slope(to)}, to-from)
}
