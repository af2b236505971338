package tabulate

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// Latent is a table of scores taken to the latent scale.
type Latent struct {
	// Values are w, with zeros in the gaps.
	Values framework.Matrix
	// LogMargins is Σ log f_i(w_i) over the exact scores of each row.
	LogMargins []float64

	tables   *Tables
	z, sides framework.Matrix
	// slopes are w′ per step of the grid, at the exact scores. They are 0 at the others.
	slopes framework.Matrix
	curves spline.Even
	// beyond is true if some score lies past the grid.
	beyond  bool
	scratch *linalg.Scratch
}

// Latent maps the scores that the tables were made for. Those with a side are limits.
func (t *Tables) Latent(scratch *linalg.Scratch, z, sides framework.Matrix) *Latent {
	l := &Latent{LogMargins: make([]float64, z.Rows), tables: t, z: z, sides: sides, scratch: scratch}
	l.Values, l.slopes = scratch.Matrix(z.Rows, z.Cols), scratch.Matrix(z.Rows, z.Cols)
	l.curves = spline.Even{Cells: t.count - 1, PerCell: 1 / t.step, First: float64(t.first), Width: 1}
	l.curves.Pieces = spline.QuinticsIn(scratch.Matrix(t.curves.Rows*l.curves.Cells, len(spline.Quintic{})).Data)[:0]
	for i := range t.curves.Rows {
		curve, n := t.curves.Row(i), t.stride()
		for j := range l.curves.Cells {
			a, b := curve[j*n:][:3], curve[(j+1)*n:][:3]
			l.curves.Pieces = append(l.curves.Pieces, quintic(a[0], a[1], a[2], b[0], b[1], b[2]))
		}
	}
	for row := range z.Rows {
		values, slopes := l.Values.Row(row), l.slopes.Row(row)
		if l.curves.Fill(values, slopes, z.Row(row)) {
			l.beyond = true
			l.eachBeyond(row, func(i, cell int, s float64) {
				values[i], slopes[i] = l.curves.Piece(i, cell).At(s), l.curves.Piece(i, cell).Slope(s)
			})
		}
		for i := 0; i < z.Cols && sides.Rows > 0; i++ {
			if !l.IsExact(row, i) {
				l.slopes.Set(row, i, 0)
			}
		}
		l.LogMargins[row] = logMargins(z.Row(row), l.slopes.Row(row), 1/t.step)
	}
	return l
}

// eachBeyond visits a row's scores that lie past the grid, as if they were at most at the limit.
func (l *Latent) eachBeyond(row int, visit func(site, cell int, s float64)) {
	for i, z := range l.z.Row(row) {
		if _, _, inside := l.curves.Locate(z); !inside && !math.IsNaN(z) {
			cell, s, _ := l.curves.Locate(limited(z))
			visit(i, cell, s)
		}
	}
}

// logMargins sums log f = log φ(z) − log w′. One logarithm serves many w′.
func logMargins(z, slopes []float64, perStep float64) (sum float64) {
	const atOnce = 32
	for len(z) > 0 {
		n := min(atOnce, len(z))
		product, squares, count := 1.0, 0.0, 0
		for i, slope := range slopes[:n] {
			if slope != 0 {
				product *= slope * perStep
				score := limited(z[i])
				squares += score * score
				count++
			}
		}
		sum -= squares/2 + float64(count)*special.LogSqrt2Pi + math.Log(product)
		z, slopes = z[n:], slopes[n:]
	}
	return sum
}

// IsExact reports whether a score is no limit.
func (l *Latent) IsExact(row, site int) bool { return l.sides.Rows == 0 || l.sides.At(row, site) == 0 }

func limited(z float64) float64 {
	if z > Limit {
		return Limit
	}
	if z < -Limit {
		return -Limit
	}
	return z
}

func (l *Latent) byScores(byValues framework.Matrix) framework.Matrix {
	byScores := framework.NewMatrix(l.z.Rows, l.z.Cols)
	for row := range l.z.Rows {
		by, slopes, out := byValues.Row(row), l.slopes.Row(row), byScores.Row(row)
		for i, z := range l.z.Row(row) {
			if !(math.Abs(z) < Limit) {
				continue
			}
			cell, s, _ := l.curves.Locate(z)
			piece := l.curves.Piece(i, cell)
			if slopes[i] == 0 { // a limit has no density
				out[i] = by[i] * piece.Slope(s) * l.curves.PerCell
			} else {
				out[i] = (by[i]*slopes[i]+piece.Bend(s)/slopes[i])*l.curves.PerCell + z
			}
		}
	}
	return byScores
}

// Pullback differentiates Σ (log f(w) − LogMargins), given byValues = ∂log f/∂w,
// by each site's knobs as they act through the margins, and by the scores if asked.
func (l *Latent) Pullback(byValues framework.Matrix, withScores bool) (byKnobs []Knobs, byScores framework.Matrix) {
	t, z := l.tables, l.z
	if withScores {
		byScores = l.byScores(byValues)
	}
	// ∂w/∂knob is a cubic on each interval. Collect what multiplies its four coefficients.
	sums := l.scratch.Matrix(z.Cols*(t.count-1), 4)
	for row := range z.Rows {
		by, slopes := byValues.Row(row), l.slopes.Row(row)
		l.curves.Collect(sums.Data, by, slopes, z.Row(row))
		if l.beyond {
			l.eachBeyond(row, func(i, cell int, s float64) { spline.Collect(sums.Row(i*l.curves.Cells+cell), s, by[i], slopes[i]) })
		}
	}
	byKnobs = make([]Knobs, z.Cols)
	for i := range byKnobs {
		curve, n := t.curve(i), t.stride()
		for j := range t.count - 1 {
			m := [4]float64(sums.Row(i*(t.count-1) + j))
			if m == [4]float64{} {
				continue
			}
			rise := 3*m[2] - 2*m[3]
			a, b := curve[j*n+3:], curve[(j+1)*n+3:]
			for k := range t.knobs {
				byKnobs[i][k] += (m[0]-rise)*a[2*k] + rise*b[2*k] + (m[1]-2*m[2]+m[3])*a[2*k+1] + (m[3]-m[2])*b[2*k+1]
			}
		}
	}
	return byKnobs, byScores
}
