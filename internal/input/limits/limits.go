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
// Most stations must have some, or a limit in their place, or the zeros are those of a dead instrument.
func PileAtZero(p *framework.Panel) (share float64, piled bool) {
	const leastShare, fewest = 0.05, 10
	var zeros, all float64
	readings, stations := p.Values, map[int]bool{}
	for i, v := range readings.Data {
		if v < 0 {
			return 0, false
		}
		if v == 0 {
			zeros++
		}
		if j := i % readings.Cols; v == 0 || At(p.Sides, i/readings.Cols, j) == framework.Below {
			stations[j] = true
		}
		if !math.IsNaN(v) {
			all++
		}
	}
	return zeros / all, zeros >= fewest && zeros >= leastShare*all && 2*len(stations) > readings.Cols
}

// Open counts the limits that leave open on which side of a level their readings lie.
func Open(p *framework.Panel, level float64) (count int) {
	for i, side := range p.Sides.Data {
		if side*(level-p.Values.Data[i]) > 0 {
			count++
		}
	}
	return count
}

// Passed returns a panel's values with each limit moved just past itself, to be counted against levels that it does not leave open.
func Passed(p *framework.Panel) framework.Matrix {
	if p.Sides.Rows == 0 {
		return p.Values
	}
	values := p.Values.Select(nil, nil)
	for i, side := range p.Sides.Data {
		if side != 0 {
			values.Data[i] = math.Nextafter(values.Data[i], math.Inf(int(side)))
		}
	}
	return values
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

// InForce returns for each reading the limit on one side that it would have been written as, or else the bound.
// A limit holds on from its own date, and back from it, until an exact reading beyond it shows that it does not.
func (b Bounds) InForce(p *framework.Panel, side float64) framework.Matrix {
	bound := map[float64]float64{framework.Below: b.Lower, framework.Above: b.Upper}[side]
	out := framework.Matrix{Rows: p.Values.Rows, Cols: p.Values.Cols, Data: slices.Repeat([]float64{bound}, len(p.Values.Data))}
	for j := range p.Sides.Cols {
		follow := func(row int, limit float64) float64 {
			switch y := p.Values.At(row, j); {
			case p.Sides.At(row, j) == side:
				limit = y
			case side*(y-limit) > 0:
				limit = bound
			}
			if limit != bound {
				out.Set(row, j, limit)
			}
			return limit
		}
		// The forward pass comes last, so that an earlier limit holds until the next is seen.
		for row, limit := out.Rows-1, bound; row >= 0; row-- {
			limit = follow(row, limit)
		}
		for row, limit := 0, bound; row < out.Rows; row++ {
			limit = follow(row, limit)
		}
	}
	return out
}

// Sign is what is written before a limit.
func Sign(side float64) string {
	return map[float64]string{framework.Below: "<", framework.Above: ">"}[side]
}
