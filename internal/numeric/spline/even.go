package spline

import (
	"math"
	"unsafe"
)

// Even is piecewise quintics on cells of one width: one function, or one for each entry of a row.
type Even struct {
	// Pieces holds the cells of each function in turn.
	Pieces []Quintic
	Cells  int
	// An x lies x·PerCell − First cells from the left end. A piece takes the place in its cell times Width.
	PerCell, First, Width float64
}

// QuinticsIn returns as many as fit in the memory of some numbers.
func QuinticsIn(room []float64) []Quintic {
	return unsafe.Slice((*Quintic)(unsafe.Pointer(unsafe.SliceData(room))), len(room)/len(Quintic{}))
}

// stride leads from one entry's pieces to the next's.
func (e *Even) stride() int {
	if len(e.Pieces) == e.Cells {
		return 0
	}
	return e.Cells
}

// Locate returns the cell of x or the nearest one, the argument of its piece, and whether x is inside.
func (e *Even) Locate(x float64) (cell int, t float64, inside bool) {
	place := x*e.PerCell - e.First
	if inside = place >= 0 && place <= float64(e.Cells); inside {
		cell = min(int(place), e.Cells-1)
	} else if place > 0 {
		cell = e.Cells - 1
	}
	return cell, (place - float64(cell)) * e.Width, inside
}

// Piece returns an entry's.
func (e *Even) Piece(entry, cell int) *Quintic { return &e.Pieces[entry*e.stride()+cell] }

// Fill sets the values at x, and the pieces' slopes unless that list is nil. It leaves
// both alone where x is NaN or outside the cells, and reports whether any is outside.
func (e *Even) Fill(values, slopes, x []float64) (outside bool) {
	if hasAVX512 && len(x) > 0 {
		r := e.row(x)
		_ = e.Piece(len(x)-1, e.Cells-1) // the kernel checks no bounds
		r.table, r.values = &e.Pieces[0][0], &values[:len(x)][0]
		if slopes != nil {
			r.slopes = &slopes[:len(x)][0]
		}
		return fillAVX512(&r)
	}
	for i, v := range x {
		cell, t, inside := e.Locate(v)
		if !inside {
			outside = outside || !math.IsNaN(v)
			continue
		}
		piece := e.Piece(i, cell)
		values[i] = piece.At(t)
		if slopes != nil {
			slopes[i] = piece.Slope(t)
		}
	}
	return outside
}

// Collect differentiates Σ (weight·value + log slope) by the first four coefficients of the pieces, for what Fill
// gave at x. A slope of 0 has no logarithm in the sum. It adds to sums, which has four numbers for each cell of each entry.
func (e *Even) Collect(sums, weights, slopes, x []float64) {
	sums, weights, slopes = sums[:4*e.Cells*len(x)], weights[:len(x)], slopes[:len(x)]
	if hasAVX512 && len(x) > 0 {
		r := e.row(x)
		r.table, r.values, r.slopes, r.stride = &sums[0], &weights[0], &slopes[0], float64(e.Cells)
		collectAVX512(&r)
		return
	}
	for i, v := range x {
		if cell, t, inside := e.Locate(v); inside {
			Collect(sums[4*(i*e.Cells+cell):], t, weights[i], slopes[i])
		}
	}
}

// Collect is [Even.Collect] for one argument of one piece.
func Collect(sums []float64, t, weight, slope float64) {
	inverse := 0.0
	if slope != 0 {
		inverse = 1 / slope
	}
	first := weight*t + inverse
	sums[0] += weight
	sums[1] += first
	sums[2] += t * (first + inverse)
	sums[3] += t * t * (first + 2*inverse)
}

// A row is the arguments of a vector kernel.
type row struct {
	table, x, values, slopes                   *float64
	count                                      int
	perCell, first, width, cells, last, stride float64
}

func (e *Even) row(x []float64) row {
	return row{
		x: &x[0], count: len(x), perCell: e.PerCell, first: e.First, width: e.Width,
		cells: float64(e.Cells), last: float64(e.Cells - 1), stride: float64(e.stride()),
	}
}
