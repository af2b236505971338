// Package spline holds the pieces from which smooth functions are tabulated:
// Hermite polynomials, and a grid that is found without taking a logarithm.
package spline

import "math"

// A Knot is a function's value and its first two derivatives at a point.
type Knot struct{ Value, Slope, Bend float64 }

// A Quintic is a polynomial in the distance from the left end of its cell.
type Quintic [6]float64

// NewQuintic joins two knots. It errs by about width⁶·f⁽⁶⁾/46080.
func NewQuintic(left, right Knot, width float64) Quintic {
	r := 1 / width
	value := (right.Value - left.Value - width*(left.Slope+width*left.Bend/2)) * r * r * r
	slope := (right.Slope - left.Slope - width*left.Bend) * r * r
	bend := (right.Bend - left.Bend) * r / 2
	return Quintic{
		left.Value, left.Slope, left.Bend / 2,
		10*value - 4*slope + bend, (-15*value + 7*slope - 2*bend) * r, (6*value - 3*slope + bend) * r * r,
	}
}

// At returns the polynomial's value.
func (q *Quintic) At(t float64) float64 {
	t2 := t * t
	return q[0] + t*q[1] + t2*(q[2]+t*q[3]+t2*(q[4]+t*q[5]))
}

// Slope returns the first derivative.
func (q *Quintic) Slope(t float64) float64 {
	return q[1] + t*(2*q[2]+t*(3*q[3]+t*(4*q[4]+t*5*q[5])))
}

// Bend returns the second derivative.
func (q *Quintic) Bend(t float64) float64 { return 2*q[2] + t*(6*q[3]+t*(12*q[4]+t*20*q[5])) }

// A Cubic is a polynomial in the distance from the left end of its cell.
type Cubic [4]float64

// NewCubic joins two knots, and ignores their Bend.
func NewCubic(left, right Knot, width float64) Cubic {
	chord := (right.Value - left.Value) / width
	return Cubic{
		left.Value, left.Slope,
		(3*chord - 2*left.Slope - right.Slope) / width, (left.Slope + right.Slope - 2*chord) / (width * width),
	}
}

// At returns the polynomial's value.
func (c *Cubic) At(t float64) float64 { return c[0] + t*(c[1]+t*(c[2]+t*c[3])) }

// Slope returns the first derivative.
func (c *Cubic) Slope(t float64) float64 { return c[1] + t*(2*c[2]+t*3*c[3]) }

// PerOctave is the number of equal cells between one power of two and the next.
const PerOctave = 16

const (
	cellShift = 52 - 4 // the exponent and four bits of the mantissa number a cell
	cellOfOne = 1023 * PerOctave
)

// Locate returns the cell of a positive x and the distance from its left edge.
// Cell 0 begins at 1. Infinity and NaN lie beyond every finite number's cell.
func Locate(x float64) (cell int, offset float64) {
	top := math.Float64bits(x) >> cellShift
	return int(top) - cellOfOne, x - math.Float64frombits(top<<cellShift)
}

// Edge returns the left edge of a cell.
func Edge(cell int) float64 { return math.Float64frombits(uint64(cell+cellOfOne) << cellShift) }
