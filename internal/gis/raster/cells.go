package raster

import (
	"cmp"
	"image"
	"slices"

	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/input/cf"
)

type imageCells struct{ *geotiff.Image }

func (m imageCells) scan(window image.Rectangle, visit func(col, row int, value float64)) error {
	return m.Scan(window, func(col, row int, values []float64) {
		for i, v := range values {
			visit(col+i, row, v)
		}
	})
}

func (m imageCells) pick(cells []image.Point, _ []int) ([]float64, error) { return m.Pick(cells) }

// variableCells reads in the order of the variable's dimensions, whichever that is.
type variableCells struct {
	*cf.Grid
	xStride, yStride, timeStride int
}

func (v variableCells) index(cell image.Point) int { return cell.X*v.xStride + cell.Y*v.yStride }

func (v variableCells) scan(window image.Rectangle, visit func(col, row int, value float64)) error {
	along, across, length, lines := image.Pt(1, 0), image.Pt(0, 1), window.Dx(), window.Dy()
	if v.xStride > v.yStride {
		along, across, length, lines = across, along, lines, length
	}
	indexes, values := make([]int, length), make([]float64, length)
	for line := range lines {
		start := window.Min.Add(across.Mul(line))
		for i := range indexes {
			indexes[i] = v.index(start.Add(along.Mul(i)))
		}
		if err := v.Pick(indexes, values); err != nil {
			return err
		}
		for i, value := range values {
			visit(start.X+i*along.X, start.Y+i*along.Y, value)
		}
	}
	return nil
}

func (v variableCells) pick(cells []image.Point, steps []int) ([]float64, error) {
	order := make([]int, len(cells))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(v.index(cells[a]), v.index(cells[b])) })
	// The values are asked for step by step, or cell by cell if the time varies fastest.
	byCell, byStep := 1, len(cells)
	if v.timeStride < min(v.xStride, v.yStride) {
		byCell, byStep = len(steps), 1
	}
	n := len(cells) * len(steps)
	indexes, asked, values := make([]int, n), make([]float64, n), make([]float64, n)
	for s, step := range steps {
		for k, c := range order {
			indexes[s*byStep+k*byCell] = step*v.timeStride + v.index(cells[c])
		}
	}
	err := v.Pick(indexes, asked)
	for s := range steps {
		for k, c := range order {
			values[s*len(cells)+c] = asked[s*byStep+k*byCell]
		}
	}
	return values, err
}
