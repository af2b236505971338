package grid

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// MaxCells is the most cells that a lattice may have, before any are masked.
const MaxCells = 10_000_000

// A Lattice is a rectangle of equal cells, numbered row by row from the north-west.
// In longitude, West lies in −180..180 and the eastern edge may lie past 180.
type Lattice struct {
	Frame         geo.Frame
	West, North   float64
	Width, Height float64 // of a cell
	Cols, Rows    int
}

// Size is the number of cells.
func (l Lattice) Size() int { return l.Cols * l.Rows }

// X is the coordinate at a number of cells from the western edge.
func (l Lattice) X(col float64) float64 { return l.West + col*l.Width }

// Y is the coordinate at a number of cells from the northern edge.
func (l Lattice) Y(row float64) float64 { return l.North - row*l.Height }

// Centre returns the middle of a cell, with a longitude in −180..180.
func (l Lattice) Centre(cell int) orb.Point {
	p := orb.Point{l.X(float64(cell%l.Cols) + 0.5), l.Y(float64(cell/l.Cols) + 0.5)}
	if !l.Frame.Planar {
		p[0] = math.Remainder(p[0], 360)
	}
	return p
}

// Locate returns the cell that holds a point, and whether there is one.
func (l Lattice) Locate(p orb.Point) (int, bool) {
	east := p[0] - l.West
	if !l.Frame.Planar {
		east -= 360 * math.Floor(east/360)
	}
	col, row := math.Floor(east/l.Width), math.Floor((l.North-p[1])/l.Height)
	if !(0 <= col && col < float64(l.Cols) && 0 <= row && row < float64(l.Rows)) {
		return 0, false
	}
	return int(row)*l.Cols + int(col), true
}

// Bound is the box of the cells.
func (l Lattice) Bound() orb.Bound {
	return orb.Bound{Min: orb.Point{l.West, l.Y(float64(l.Rows))}, Max: orb.Point{l.X(float64(l.Cols)), l.North}}
}

// wrapped moves the western edge by whole turns into −180..180.
func (l Lattice) wrapped() Lattice {
	if !l.Frame.Planar {
		l.West -= 360 * math.Floor((l.West+180)/360+1e-12)
	}
	return l
}

// cover returns the lattice of square cells over a box, with its edges on multiples of their side.
func cover(frame geo.Frame, box orb.Bound, side float64) (Lattice, error) {
	const slack = 1e-9 // an edge of the box that is on a multiple adds no cells
	west, east := math.Floor(box.Left()/side+slack), math.Ceil(box.Right()/side-slack)
	south, north := math.Floor(box.Bottom()/side+slack), math.Ceil(box.Top()/side-slack)
	if !frame.Planar {
		if box.Left() == -180 {
			west = math.Ceil(-180/side - slack)
		}
		limit := math.Floor(90/side + slack)
		south, north, east = max(south, -limit), min(north, limit), min(east, west+math.Floor(360/side+slack))
	}
	cols, rows := max(1, east-west), max(1, north-south)
	if !(cols*rows <= MaxCells) {
		return Lattice{}, fault.Input("map.resolution: %g gives %.0f × %.0f cells, and the limit is %d; give a larger cell, in %s",
			side, cols, rows, MaxCells, coordinateUnit(frame))
	}
	return Lattice{frame, west * side, north * side, side, side, int(cols), int(rows)}.wrapped(), nil
}

func coordinateUnit(frame geo.Frame) string {
	if frame.Planar {
		return "the unit of x and y"
	}
	return "degrees"
}

// unwrapped moves a longitude by whole turns to the side of the stations.
func unwrapped(frame geo.Frame, p orb.Point) orb.Point {
	if !frame.Planar {
		p[0] -= 360 * math.Round((p[0]-frame.Centre[0])/360)
	}
	return p
}

// roundDown returns a round number that is at most x, and at least 3/4 of it.
func roundDown(x float64) float64 {
	exponent := int(math.Floor(math.Log10(x))) - 2
	digits := 100.0
	for _, d := range []float64{125, 150, 200, 250, 300, 400, 500, 600, 800} {
		if d*math.Pow10(exponent) <= x {
			digits = d
		}
	}
	if exponent < 0 {
		return digits / math.Pow10(-exponent)
	}
	return digits * math.Pow10(exponent)
}
