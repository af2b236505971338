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
	// Merged is the number of the map's cells whose mean one of these holds: 1 if they are the same.
	Merged float64
	// Extrapolates is true of a cell that mostly lies past the stations' outline, or outside the range of their covariates.
	Extrapolates []bool
}

// Preview thins the raw file of m.Rows to about maxCells cells, and to maxDates evenly spread dates.
func (m *Map) Preview(raw io.ReaderAt, maxCells, maxDates int) (*Preview, error) {
	t, dates, image := thin(m.Grid.Lattice, maxCells), m.dates(), make([]float32, m.Grid.Size())
	p := &Preview{Lattice: t.coarse, Layers: m.Layers.Names(), Values: make([][][]float32, min(maxDates, len(dates)))}
	p.Merged = float64(t.fine.Size()) / float64(t.coarse.Size())
	for i := range p.Values {
		date := i * (len(dates) - 1) / max(1, len(p.Values)-1)
		p.Dates = append(p.Dates, dates[date])
		for k := range p.Layers {
			if err := m.image(raw, date, k, image); err != nil {
				return nil, err
			}
			p.Values[i] = append(p.Values[i], t.average(image))
		}
	}
	return p, nil
}

// preview has as many cells as the page has room for, so that most maps keep them all.
func (m *Map) preview(raw io.ReaderAt, s survey) (*Preview, error) {
	const mostValues, fewestCells, mostDates = 900_000, 10_000, 12
	p, err := m.Preview(raw, max(fewestCells, mostValues/(min(mostDates, len(m.Rows))*len(m.Layers.Names()))), mostDates)
	if err != nil {
		return nil, err
	}
	flags := make([]float32, m.Grid.Size())
	for i, outside := range s.outside {
		if outside || s.beside[i] || s.reach.TooFar(float64(s.distance[i])) {
			flags[i] = 1
		}
	}
	m.spread(flags)
	for _, share := range (thinning{m.Grid.Lattice, p.Lattice}).average(flags) {
		p.Extrapolates = append(p.Extrapolates, share >= 0.5)
	}
	return p, nil
}

// A thinning covers a lattice's extent with fewer cells.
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

// pick gives a coarse cell the value at its centre.
func (t thinning) pick(image []float32) []float32 {
	out := make([]float32, t.coarse.Size())
	for cell := range out {
		out[cell] = image[cellUnder(cell, t.coarse, t.fine)]
	}
	return out
}

// average gives a coarse cell the mean of the fine ones whose centres it holds. It is masked if its own centre is.
func (t thinning) average(image []float32) []float32 {
	sums, counts := make([]float64, t.coarse.Size()), make([]float64, t.coarse.Size())
	for cell, v := range image {
		if !math.IsNaN(float64(v)) {
			into := cellUnder(cell, t.fine, t.coarse)
			sums[into] += float64(v)
			counts[into]++
		}
	}
	out := t.pick(image)
	for cell, v := range out {
		if !math.IsNaN(float64(v)) {
			out[cell] = float32(sums[cell] / counts[cell])
		}
	}
	return out
}

// cellUnder returns the cell of one lattice that holds the centre of a cell of another with the same extent.
func cellUnder(cell int, from, to grid.Lattice) int {
	row, col := cell/from.Cols, cell%from.Cols
	return (2*row+1)*to.Rows/(2*from.Rows)*to.Cols + (2*col+1)*to.Cols/(2*from.Cols)
}
