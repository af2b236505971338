package tabulate

import (
	"math"

	"github.com/tailfield/tailfield/framework"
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
	pieces   [][6]float64 // by site, then by interval
	stride   int          // from one site's pieces to the next
}

// Latent maps the scores that the tables were made for. Those with a side are limits.
func (t *Tables) Latent(z, sides framework.Matrix) *Latent {
	l := &Latent{Values: framework.NewMatrix(z.Rows, z.Cols), LogMargins: make([]float64, z.Rows), tables: t, z: z, sides: sides}
	l.pieces = make([][6]float64, 0, t.curves.Rows*(t.count-1))
	for i := range t.curves.Rows {
		curve, n := t.curves.Row(i), t.stride()
		for j := 0; j+n < len(curve); j += n {
			a, b := curve[j:], curve[j+n:]
			l.pieces = append(l.pieces, quintic(a[0], a[1], a[2], b[0], b[1], b[2]))
		}
	}
	if t.curves.Rows > 1 {
		l.stride = t.count - 1
	}
	perStep := 1 / t.step
	for row := range z.Rows {
		// log f = log φ(z) − log w′, and one logarithm serves many w′.
		w, product, sum := l.Values.Row(row), 1.0, 0.0
		for i, v := range z.Row(row) {
			if math.IsNaN(v) {
				continue
			}
			v, j, s := t.locate(v, perStep)
			c := &l.pieces[i*l.stride+j]
			w[i] = c[0] + s*(c[1]+s*(c[2]+s*(c[3]+s*(c[4]+s*c[5]))))
			if l.IsExact(row, i) {
				product *= slope(c, s) * perStep
				sum += special.LogPDF(v)
			}
			if i%32 == 31 {
				sum, product = sum-math.Log(product), 1
			}
		}
		l.LogMargins[row] = sum - math.Log(product)
	}
	return l
}

// IsExact reports whether a score is no limit.
func (l *Latent) IsExact(row, site int) bool { return l.sides.Rows == 0 || l.sides.At(row, site) == 0 }

// locate returns a score within the limits, its interval, and its place in that.
func (g *grid) locate(z, perStep float64) (limited float64, j int, s float64) {
	if z > Limit {
		z = Limit
	} else if z < -Limit {
		z = -Limit
	}
	s = z*perStep - float64(g.first)
	j = min(int(s), g.count-2)
	return z, j, s - float64(j)
}

func slope(c *[6]float64, s float64) float64 {
	return c[1] + s*(2*c[2]+s*(3*c[3]+s*(4*c[4]+s*5*c[5])))
}

// Pullback differentiates Σ (log f(w) − LogMargins), given byValues = ∂log f/∂w,
// by each site's knobs as they act through the margins, and by the scores if asked.
func (l *Latent) Pullback(byValues framework.Matrix, withScores bool) (byKnobs []Knobs, byScores framework.Matrix) {
	t, z := l.tables, l.z
	if withScores {
		byScores = framework.NewMatrix(z.Rows, z.Cols)
	}
	// ∂w/∂knob is a cubic on each interval. Collect what multiplies its four coefficients.
	sums, perStep := make([][4]float64, z.Cols*(t.count-1)), 1/t.step
	for row := range z.Rows {
		by := byValues.Row(row)
		for i, v := range z.Row(row) {
			if math.IsNaN(v) {
				continue
			}
			v, j, s := t.locate(v, perStep)
			c, sum, g := &l.pieces[i*l.stride+j], &sums[i*(t.count-1)+j], by[i]
			first := slope(c, s)
			inverse, own := 1/first, v
			if !l.IsExact(row, i) { // a limit has no density
				inverse, own = 0, 0
			}
			sum[0] += g
			sum[1] += g*s + inverse
			sum[2] += s * (g*s + 2*inverse)
			sum[3] += s * s * (g*s + 3*inverse)
			if withScores && math.Abs(v) < Limit {
				second := 2*c[2] + s*(6*c[3]+s*(12*c[4]+s*20*c[5]))
				byScores.Set(row, i, (g*first+second*inverse)*perStep+own)
			}
		}
	}
	byKnobs = make([]Knobs, z.Cols)
	for i := range byKnobs {
		curve, n := t.curve(i), t.stride()
		for j, m := range sums[i*(t.count-1):][:t.count-1] {
			rise := 3*m[2] - 2*m[3]
			a, b := curve[j*n+3:], curve[(j+1)*n+3:]
			for k := range t.knobs {
				byKnobs[i][k] += (m[0]-rise)*a[2*k] + rise*b[2*k] + (m[1]-2*m[2]+m[3])*a[2*k+1] + (m[3]-m[2])*b[2*k+1]
			}
		}
	}
	return byKnobs, byScores
}
