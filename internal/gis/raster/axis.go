package raster

import (
	"math"
	"slices"
	"sort"
)

// An Axis is the centres of a grid's columns or rows, in increasing order whatever the file's is.
// Around the globe it has every index: each further turn adds 360°.
type Axis struct {
	centres []float64
	// reversed is true if the file lists the cells, of which it has stored, the other way round.
	reversed bool
	stored   int
	// longitudes are the same after a turn, and cyclic ones go all the way round.
	longitudes, cyclic bool
	// step is that of the file's own numbers, which start at first.
	first, step float64
}

// snap rounds a coordinate to about 1e-9, after which adding a turn is exact.
// So a part of a grid gives the very numbers that the whole does.
func snap(coordinate float64) float64 { return math.Round(coordinate*0x1p30) / 0x1p30 }

// newAxis takes over at least two centres, which rise or fall throughout.
func newAxis(centres []float64, longitudes bool) Axis {
	n := len(centres)
	a := Axis{centres: centres, stored: n, reversed: centres[0] > centres[1], longitudes: longitudes}
	if a.reversed {
		slices.Reverse(centres)
	}
	a.first, a.step = centres[0], (centres[n-1]-centres[0])/float64(n-1)
	for i, c := range centres {
		centres[i] = snap(c)
	}
	if longitudes {
		// Some grids have their first meridian again at the end.
		a.centres = centres[:max(2, sort.SearchFloat64s(centres, centres[0]+360-a.step/2))]
		a.cyclic = a.centres[a.Len()-1]+1.1*a.step > centres[0]+360
	}
	return a
}

// Len is the number of cells.
func (a Axis) Len() int { return len(a.centres) }

// turns parts an index into whole turns around the globe, and a cell.
func (a Axis) turns(i int) (turns, cell int) {
	cell = (i%a.Len() + a.Len()) % a.Len()
	return (i - cell) / a.Len(), cell
}

// Centre returns the middle of a cell.
func (a Axis) Centre(i int) float64 {
	turns, cell := a.turns(i)
	return a.centres[cell] + 360*float64(turns)
}

// inFile returns a cell's place in the file.
func (a Axis) inFile(i int) int {
	_, cell := a.turns(i)
	if a.reversed {
		return a.stored - 1 - cell
	}
	return cell
}

// Even reports whether the cells are of one size, but for rounding.
func (a Axis) Even() bool {
	for i, c := range a.centres {
		if math.Abs(c-a.first-float64(i)*a.step) > a.step/10 {
			return false
		}
	}
	return true
}

// Step is the mean size of a cell.
func (a Axis) Step() float64 { return a.step }

// Edge returns where a cell of an even axis starts.
func (a Axis) Edge(i int) float64 {
	turns, cell := a.turns(i)
	return a.first + (float64(cell)-0.5)*a.step + 360*float64(turns)
}

// ends returns the outer edges of the first and the last cell.
func (a Axis) ends() (low, high float64) {
	c, n := a.centres, a.Len()
	return c[0] - (c[1]-c[0])/2, c[n-1] + (c[n-1]-c[n-2])/2
}

// below returns the last cell whose centre is not past a coordinate. Before the first centre of an axis with ends it is -1.
func (a Axis) below(coordinate float64) int {
	turns := 0.0
	if a.cyclic {
		turns = math.Floor((coordinate - a.centres[0]) / 360)
	}
	return int(turns)*a.Len() + sort.Search(a.Len(), func(i int) bool { return a.centres[i] > coordinate-360*turns }) - 1
}

// turnTowards returns the whole turns that bring a longitude nearest to the axis.
func (a Axis) turnTowards(coordinate float64) float64 {
	if !a.longitudes {
		return 0
	}
	low, high := a.ends()
	return 360 * math.Round(((low+high)/2-coordinate)/360)
}

// locate returns the cell before a coordinate and the share of the way to the next, and whether the axis reaches there.
// Beyond the outermost centre it is that cell alone.
func (a Axis) locate(coordinate float64) (cell int, share float64, ok bool) {
	coordinate = snap(coordinate)
	coordinate += a.turnTowards(coordinate)
	if low, high := a.ends(); !(math.Abs(coordinate) < 1e15) || !a.cyclic && (coordinate < low || coordinate > high) {
		return 0, 0, false
	}
	cell = a.below(coordinate)
	if !a.cyclic && (cell < 0 || cell == a.Len()-1) {
		return max(cell, 0), 0, true
	}
	return cell, (coordinate - a.Centre(cell)) / (a.Centre(cell+1) - a.Centre(cell)), true
}

// around returns the cells from and before to, whose centres enclose a range as far as the axis reaches. They are at least two.
func (a Axis) around(low, high float64) (from, to int) {
	if a.longitudes && high-low >= 360 {
		return 0, a.Len()
	}
	turn := a.turnTowards((low + high) / 2)
	low, high = low+turn, high+turn
	from, to = a.below(low-1e-6*a.step), a.below(high+1e-6*a.step)+2
	if a.cyclic {
		return from, min(to, from+a.Len())
	}
	// A wide range of longitudes may leave the axis at one end and come back at the other.
	if start, end := a.ends(); a.longitudes && (high-360 >= start || low+360 <= end) {
		return 0, a.Len()
	}
	from = max(0, min(from, a.Len()-2))
	return from, max(from+2, min(to, a.Len()))
}
