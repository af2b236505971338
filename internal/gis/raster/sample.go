package raster

import (
	"image"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/codes"
)

// A stencil is the cells around a point, as places in a list of cells. One without weights is off the grid.
type stencil struct {
	cells   [4]int
	weights [4]float64
	count   int
	holder  int
}

func (s *stencil) apply(values []float32) float64 {
	if s.count == 0 {
		return math.NaN()
	}
	// Differences from one cell keep a level field exactly level.
	held, change := float64(values[s.holder]), 0.0
	for k, cell := range s.cells[:s.count] {
		change += float64(s.weights[k] * (float64(values[cell]) - held))
	}
	if math.IsNaN(change) {
		return held
	}
	return held + change
}

// stencils also lists the cells that they need, by the file's columns and rows.
func (f *Field) stencils(points []orb.Point) (stencils []stencil, cells []image.Point) {
	stencils = make([]stencil, len(points))
	places := map[image.Point]int{}
	placeOf := func(col, row int) int {
		cell := image.Pt(f.X.inFile(col), f.Y.inFile(row))
		if _, listed := places[cell]; !listed {
			places[cell], cells = len(cells), append(cells, cell)
		}
		return places[cell]
	}
	for i, p := range points {
		col, east, okX := f.X.locate(p[0])
		row, north, okY := f.Y.locate(p[1])
		if !okX || !okY {
			continue
		}
		s := &stencils[i]
		for dx, wx := range [2]float64{1 - east, east} {
			for dy, wy := range [2]float64{1 - north, north} {
				if wx*wy > 0 {
					s.cells[s.count], s.weights[s.count] = placeOf(col+dx, row+dy), wx*wy
					s.count++
				}
			}
		}
		// A point on an edge is in the cell to its east or south, as on a map.
		s.holder = placeOf(col+int(math.Floor(east+0.5)), row+int(math.Ceil(north-0.5)))
	}
	return stencils, cells
}

// Sample returns a row per time and a column per point, with NaN where the field has no value.
// The times are the calendar's, not its rows. A field without dates has the same row at every time.
//
// It is bilinear between the cells' centres. Beside a cell without a value it is that of the cell which holds the point.
func (f *Field) Sample(points []orb.Point, times []int) (framework.Matrix, error) {
	out := framework.NewMatrix(len(times), len(points))
	stencils, cells := f.stencils(points)
	return out, f.means(cells, times, func(t int, values []float32) error {
		for j := range stencils {
			out.Set(t, j, stencils[j].apply(values))
		}
		return nil
	})
}

// mostPicked is the number of values that are read at once.
const mostPicked = 1 << 16

// means visits the values of some cells at each time in turn. They are floats, so that a copy can hold them exactly.
func (f *Field) means(cells []image.Point, times []int, visit func(t int, values []float32) error) error {
	if !f.Dated() {
		picked, err := f.cells.pick(cells, []int{0})
		values := make([]float32, len(cells))
		for i, v := range picked {
			values[i] = float32(screen(v))
		}
		for t := 0; t < len(times) && err == nil; t++ {
			err = visit(t, values)
		}
		return err
	}
	var steps []int
	for _, time := range times {
		steps = append(steps, f.steps[time]...)
	}
	var picked []float64
	sums, values := make([]float64, len(cells)), make([]float32, len(cells))
	for t, time := range times {
		clear(sums)
		for range f.steps[time] {
			if len(picked) == 0 {
				n := min(len(steps), max(16, mostPicked/max(1, len(cells))))
				var err error
				if picked, err = f.cells.pick(cells, steps[:n]); err != nil {
					return err
				}
				steps = steps[n:]
			}
			for i := range sums {
				sums[i] += screen(picked[i])
			}
			picked = picked[len(sums):]
		}
		for i, count := 0, float64(len(f.steps[time])); i < len(sums); i++ {
			values[i] = float32(sums[i] / count) // NaN at a time without steps
		}
		if err := visit(t, values); err != nil {
			return err
		}
	}
	return nil
}

// screen removes the fill values that a file may fail to declare, and that no quantity takes exactly by more than chance.
func screen(v float64) float64 {
	if v > -999 && v < codes.Huge || v < 0 && v > -codes.Huge && !slices.Contains([]float64{-999, -9999, -99999, -32767, -32768}, v) {
		return v
	}
	return math.NaN()
}
