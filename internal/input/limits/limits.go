// Package limits says which readings are censored: those written as limits, and those on a bound of the quantity.
package limits

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

// Bounds are the ends of what a quantity can be. They may be infinite.
type Bounds struct{ Lower, Upper float64 }

// None are the bounds of a quantity that can be anything, and Rain those of one that cannot be negative.
var (
	None = Bounds{math.Inf(-1), math.Inf(1)}
	Rain = Bounds{0, math.Inf(1)}
)

// Given returns those that a config gives.
func Given(c config.Bounds) Bounds {
	b := None
	if c.Lower != nil {
		b.Lower = *c.Lower
	}
	if c.Upper != nil {
		b.Upper = *c.Upper
	}
	return b
}

// Of returns a margin's.
func Of(m any) Bounds {
	b := None
	if bounded, ok := m.(framework.Bounded); ok {
		b.Lower, b.Upper = bounded.Bounds()
	}
	return b
}

// PileAtZero reports whether no reading is negative and many are exactly zero, and returns the share that are.
func PileAtZero(readings []float64) (share float64, piled bool) {
	const leastShare, fewest = 0.05, 10
	var zeros, all float64
	for _, v := range readings {
		if v < 0 {
			return 0, false
		}
		if v == 0 {
			zeros++
		}
		if !math.IsNaN(v) {
			all++
		}
	}
	return zeros / all, zeros >= fewest && zeros >= leastShare*all
}

// Side returns that of a reading, given the one that it was written with.
func (b Bounds) Side(reading, written float64) float64 {
	switch {
	case reading <= b.Lower && written != framework.Above:
		return framework.Below
	case reading >= b.Upper && written != framework.Below:
		return framework.Above
	}
	return written
}

// Sides returns those of all a panel's readings, or no rows if none is censored.
func (b Bounds) Sides(p *framework.Panel) framework.Matrix {
	if b == None {
		return p.Sides
	}
	sides := framework.NewMatrix(p.Values.Rows, p.Values.Cols)
	copy(sides.Data, p.Sides.Data)
	for i, v := range p.Values.Data {
		sides.Data[i] = b.Side(v, sides.Data[i])
	}
	return Trimmed(sides)
}

// Trimmed returns sides, or no rows if they are all 0.
func Trimmed(sides framework.Matrix) framework.Matrix {
	if !slices.ContainsFunc(sides.Data, func(side float64) bool { return side != 0 }) {
		return framework.Matrix{}
	}
	return sides
}

// At returns one of some sides, which may have no rows.
func At(sides framework.Matrix, row, station int) float64 {
	if sides.Rows == 0 {
		return 0
	}
	return sides.At(row, station)
}

// Exact returns values with a gap for each that has a side.
func Exact(values, sides framework.Matrix) framework.Matrix {
	if sides.Rows == 0 {
		return values
	}
	values = values.Select(nil, nil)
	for i, side := range sides.Data {
		if side != 0 {
			values.Data[i] = math.NaN()
		}
	}
	return values
}

// InForce returns for each reading the limit on one side that it would have been written as: its
// station's latest, or before the first that one. A station without such a limit has the bound.
func (b Bounds) InForce(p *framework.Panel, side float64) framework.Matrix {
	out := framework.NewMatrix(p.Values.Rows, p.Values.Cols)
	for j := range out.Cols {
		limit, found := map[float64]float64{framework.Below: b.Lower, framework.Above: b.Upper}[side], false
		for row := range out.Rows {
			if At(p.Sides, row, j) == side {
				limit = p.Values.At(row, j)
				for earlier := 0; earlier < row && !found; earlier++ {
					out.Set(earlier, j, limit)
				}
				found = true
			}
			out.Set(row, j, limit)
		}
	}
	return out
}

// Sign is what is written before a limit.
func Sign(side float64) string {
	return map[float64]string{framework.Below: "<", framework.Above: ">"}[side]
}
