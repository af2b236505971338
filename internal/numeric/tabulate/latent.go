package tabulate

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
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
	slopes  framework.Matrix
	pieces  []float64 // by site, then by interval, the coefficients of a quintic
	stride  int       // from one site's intervals to the next
	scratch *linalg.Scratch
}

// Latent maps the scores that the tables were made for. Those with a side are limits.
func (t *Tables) Latent(scratch *linalg.Scratch, z, sides framework.Matrix) *Latent {
	l := &Latent{LogMargins: make([]float64, z.Rows), tables: t, z: z, sides: sides, scratch: scratch}
	l.Values, l.slopes = scratch.Matrix(z.Rows, z.Cols), scratch.Matrix(z.Rows, z.Cols)
	l.pieces = scratch.Matrix(t.curves.Rows*(t.count-1), quinticTerms).Data
	for i := range t.curves.Rows {
		curve, n := t.curves.Row(i), t.stride()
		for j := range t.count - 1 {
			a, b := curve[j*n:][:3], curve[(j+1)*n:][:3]
			*l.piece(i*(t.count-1) + j) = quintic(a[0], a[1], a[2], b[0], b[1], b[2])
		}
	}
	if t.curves.Rows > 1 {
		l.stride = t.count - 1
	}
	for row := range z.Rows {
		l.interpolate(z.Row(row), l.Values.Row(row), l.slopes.Row(row))
		for i := 0; i < z.Cols && sides.Rows > 0; i++ {
			if !l.IsExact(row, i) {
				l.slopes.Set(row, i, 0)
			}
		}
		l.LogMargins[row] = logMargins(z.Row(row), l.slopes.Row(row), 1/t.step)
	}
	return l
}

const quinticTerms = 6

func (l *Latent) piece(at int) *[quinticTerms]float64 {
	return (*[quinticTerms]float64)(l.pieces[at*quinticTerms:])
}

// interpolate fills in a row's values and slopes.
func (l *Latent) interpolate(z, values, slopes []float64) {
	ruler, values, slopes := l.tables.ruler(), values[:len(z)], slopes[:len(z)]
	for i, v := range z {
		if math.IsNaN(v) {
			continue
		}
		j, s := ruler.locate(v)
		c, square := l.piece(i*l.stride+j), s*s
		values[i] = c[0] + s*c[1] + square*(c[2]+s*c[3]+square*(c[4]+s*c[5]))
		slopes[i] = c[1] + 2*s*c[2] + square*(3*c[3]+4*s*c[4]+5*square*c[5])
	}
}

// logMargins sums log f = log φ(z) − log w′. One logarithm serves many w′.
func logMargins(z, slopes []float64, perStep float64) (sum float64) {
	const atOnce = 32
	for first := 0; first < len(z); first += atOnce {
		product := 1.0
		for i := first; i < min(first+atOnce, len(z)); i++ {
			if slopes[i] != 0 {
				product *= slopes[i] * perStep
				sum += special.LogPDF(limited(z[i]))
			}
		}
		sum -= math.Log(product)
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

// A ruler finds scores on a grid.
type ruler struct {
	perStep, first float64
	last           int // interval
}

func (g grid) ruler() ruler { return ruler{1 / g.step, float64(g.first), g.count - 2} }

// locate returns a score's interval, and its place in that.
func (r ruler) locate(z float64) (j int, s float64) {
	s = limited(z)*r.perStep - r.first
	j = min(int(s), r.last)
	return j, s - float64(j)
}

// collect adds a row to the sums. ∂w/∂knob is a cubic on each site's intervals, and the sums multiply its four coefficients.
func (l *Latent) collect(sums, z, slopes, byValues []float64) {
	ruler, slopes, byValues := l.tables.ruler(), slopes[:len(z)], byValues[:len(z)]
	for i, v := range z {
		if math.IsNaN(v) {
			continue
		}
		j, s := ruler.locate(v)
		sum, g, inverse := (*[4]float64)(sums[4*(i*(ruler.last+1)+j):]), byValues[i], inverseOf(slopes[i])
		first := g*s + inverse
		second := first + inverse
		sum[0] += g
		sum[1] += first
		sum[2] += s * second
		sum[3] += s * s * (second + inverse)
	}
}

// inverseOf is 0 for a limit, which has no density.
func inverseOf(slope float64) float64 {
	if slope == 0 {
		return 0
	}
	return 1 / slope
}

func (l *Latent) byScores(byValues framework.Matrix) framework.Matrix {
	ruler, byScores := l.tables.ruler(), framework.NewMatrix(l.z.Rows, l.z.Cols)
	for row := range l.z.Rows {
		by, slopes, out := byValues.Row(row), l.slopes.Row(row), byScores.Row(row)
		for i, v := range l.z.Row(row) {
			if !(math.Abs(v) < Limit) {
				continue
			}
			j, s := ruler.locate(v)
			c := l.piece(i*l.stride + j)
			first := c[1] + s*(2*c[2]+s*(3*c[3]+s*(4*c[4]+s*5*c[5])))
			out[i] = by[i] * first * ruler.perStep
			if slopes[i] != 0 {
				second := 2*c[2] + s*(6*c[3]+s*(12*c[4]+s*20*c[5]))
				out[i] += second/first*ruler.perStep + v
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
	sums := l.scratch.Matrix(z.Cols*(t.count-1), 4)
	for row := range z.Rows {
		l.collect(sums.Data, z.Row(row), l.slopes.Row(row), byValues.Row(row))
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
