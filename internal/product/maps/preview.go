package maps

import (
	"io"
	"math"

	"github.com/tailfield/tailfield/internal/gis/grid"
)

// A Preview is a copy of a map's values that is small enough for a page.
type Preview struct {
	grid.Lattice
	Dates, Layers []string
	// Values are by date, then layer, then cell of the whole lattice. A masked cell is NaN.
	Values [][][]float32
}

// Preview thins the raw file of m.Rows to about maxCells cells, and to maxDates evenly spread dates.
func (m *Map) Preview(raw io.ReaderAt, maxCells, maxDates int) (*Preview, error) {
	t, dates, image := thin(m.Grid.Lattice, maxCells), m.dates(), make([]float32, m.Grid.Size())
	p := &Preview{Lattice: t.coarse, Layers: m.Layers.Names(), Values: make([][][]float32, min(maxDates, len(dates)))}
	for i := range p.Values {
		date := i * (len(dates) - 1) / max(1, len(p.Values)-1)
		p.Dates = append(p.Dates, dates[date])
		for k := range p.Layers {
			if err := m.image(raw, date, k, image); err != nil {
				return nil, err
			}
			p.Values[i] = append(p.Values[i], t.pick(image))
		}
	}
	return p, nil
}

// A thinning covers a lattice's extent with fewer cells, each of which takes the value at its centre.
type thinning struct{ fine, coarse grid.Lattice }

func thin(fine grid.Lattice, maxCells int) thinning {
	coarse := fine
	if stride := math.Sqrt(float64(fine.Size()) / float64(maxCells)); stride > 1 {
		coarse.Cols, coarse.Rows = max(1, int(float64(fine.Cols)/stride)), max(1, int(float64(fine.Rows)/stride))
		coarse.Width *= float64(fine.Cols) / float64(coarse.Cols)
		coarse.Height *= float64(fine.Rows) / float64(coarse.Rows)
	}
	return thinning{fine, coarse}
}

func (t thinning) pick(image []float32) []float32 {
	out := make([]float32, 0, t.coarse.Size())
	for row := range t.coarse.Rows {
		line := image[(2*row+1)*t.fine.Rows/(2*t.coarse.Rows)*t.fine.Cols:]
		for col := range t.coarse.Cols {
			out = append(out, line[(2*col+1)*t.fine.Cols/(2*t.coarse.Cols)])
		}
	}
	return out
}
