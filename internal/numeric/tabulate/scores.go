package tabulate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// Scores replaces a site's latent values by their normal scores. It is fastest when neighbours are close.
func (t *Tables) Scores(site int, w []float64) {
	curve, n := t.curve(site), t.stride()
	// Intervals are inverted when first needed, and the latest of each residue is kept.
	var pieces [32]inversePiece
	var held [len(pieces)]int // one more than the interval
	j := -t.first
	for i, v := range w {
		for j > 0 && v < curve[j*n] {
			j--
		}
		for j+2 < t.count && v > curve[(j+1)*n] {
			j++
		}
		slot := j % len(pieces)
		if held[slot] != j+1 {
			held[slot], pieces[slot] = j+1, invert(curve[j*n:], curve[(j+1)*n:])
		}
		w[i] = (float64(j+t.first) + pieces[slot].at(v)) * t.step
	}
}

// AllScores is Scores for draws, which have a column per site.
func (t *Tables) AllScores(w framework.Matrix) {
	// Inverses for more sites would not stay in the cache, and those for fewer draws would not pay.
	const mostSites, leastDraws = 256, 8 * inverseCells
	if w.Cols > mostSites || w.Rows < leastDraws {
		t.scoresByColumn(w)
		return
	}
	t.inverting.Do(func() { t.inverse = t.newInverse(w.Cols) })
	if t.inverse == nil {
		t.scoresByColumn(w)
		return
	}
	v, places := t.inverse, make([]float64, w.Cols)
	for row := range w.Rows {
		values := w.Row(row)
		floats.MulTo(places, values, v.perCell)
		floats.Sub(places, v.first)
		if !v.Fill(values, nil, places) {
			continue
		}
		for i, place := range places {
			if _, _, inside := v.Locate(place); !inside {
				t.Scores(i, values[i:i+1])
			}
		}
	}
}

func (t *Tables) scoresByColumn(w framework.Matrix) {
	column := make([]float64, w.Rows)
	for i := range w.Cols {
		for row := range column {
			column[row] = w.At(row, i)
		}
		t.Scores(i, column)
		for row, z := range column {
			w.Set(row, i, z)
		}
	}
}

// An inverse holds the sites' usual scores on cells that are even in w, which needs no search. A w lies w·perCell − first cells in.
type inverse struct {
	spline.Even
	perCell, first []float64
}

const inverseCells = 48

// newInverse returns nil if some curve bends too sharply for the cells.
func (t *Tables) newInverse(sites int) *inverse {
	const usualScore, tolerance = 3.4, 1e-6
	v := &inverse{Even: spline.Even{Cells: inverseCells, PerCell: 1, Width: 1}}
	reach := int(usualScore / t.step)
	from, to := max(0, -t.first-reach), min(t.count-1, -t.first+reach)
	for site := range sites {
		lo, hi := t.curve(site)[from*t.stride()], t.curve(site)[to*t.stride()]
		width := (hi - lo) / inverseCells
		v.perCell, v.first = append(v.perCell, 1/width), append(v.first, lo/width)
		for cell := 0; cell < inverseCells && site < t.curves.Rows; cell++ {
			var z [len(probes)]float64
			for k, s := range probes {
				z[k] = lo + (float64(cell)+s)*width
			}
			t.Scores(site, z[:])
			piece := through(z)
			if !(math.Abs(piece.At(probes[6])-z[6]) < tolerance) {
				return nil
			}
			v.Pieces = append(v.Pieces, piece)
		}
	}
	return v
}

// probes are the six Chebyshev points of a cell, which include its ends, and then its middle.
var probes = [...]float64{0, 0.0954915, 0.3454915, 0.6545085, 0.9045085, 1, 0.5}

// through returns the quintic with the values at the first six probes, by Newton's divided differences.
func through(values [len(probes)]float64) (q spline.Quintic) {
	copy(q[:], values[:])
	for order := 1; order < len(q); order++ {
		for k := len(q) - 1; k >= order; k-- {
			q[k] = (q[k] - q[k-1]) / (probes[k] - probes[k-order])
		}
	}
	for order := len(q) - 2; order >= 0; order-- {
		for k := order; k+1 < len(q); k++ {
			q[k] -= probes[order] * q[k+1]
		}
	}
	return q
}

// An inversePiece gives the place in an interval, from 0 to 1, of a latent value from lo to hi. Past those it is straight.
type inversePiece struct {
	lo, hi, perWidth float64
	loSlope, hiSlope float64
	c                [6]float64
}

// invert is given the nodes at the interval's ends.
func invert(a, b []float64) inversePiece {
	width := b[0] - a[0]
	da, db := width/a[1], width/b[1]
	c := quintic(0, da, -a[2]/a[1]*da*da, 1, db, -b[2]/b[1]*db*db)
	return inversePiece{lo: a[0], hi: b[0], perWidth: 1 / width, loSlope: a[1], hiSlope: b[1], c: c}
}

func (p *inversePiece) at(w float64) float64 {
	s, c := (w-p.lo)*p.perWidth, &p.c
	switch {
	case s < 0:
		return (w - p.lo) / p.loSlope
	case s > 1:
		return 1 + (w-p.hi)/p.hiSlope
	}
	return s * (c[1] + s*(c[2]+s*(c[3]+s*(c[4]+s*c[5]))))
}
