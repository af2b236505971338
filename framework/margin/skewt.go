package margin

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// skewT is the standard skew-t distribution of Azzalini and Capitanio, with the density
//
//	f(e) = 2·t(e; ν)·T(slant·r; ν + 1),   r = e·√((ν + 1)/(ν + e²)).
type skewT struct {
	slant, nu  float64
	body, tilt special.Student
}

func newSkewT(slant, nu float64) skewT {
	return skewT{slant, nu, special.NewStudent(nu), special.NewStudent(nu + 1)}
}

// logDensity returns log f and its derivative by the slant, each with its
// derivatives by e, and the second derivative by the slant.
func (d skewT) logDensity(e float64) (logF, bySlant spline.Knot, bySlantTwice float64) {
	nu, spread := d.nu, d.nu+e*e
	root := math.Sqrt((nu + 1) / spread)
	r, r1 := e*root, root*nu/spread
	r2 := -3 * e * r1 / spread
	q := d.slant * r
	logT := d.tilt.LogCDF(q)
	h := math.Exp(d.tilt.LogPDF(q) - logT) // (log T)′
	h1 := -h * ((nu+2)*q/(nu+1+q*q) + h)
	logF = spline.Knot{
		Value: math.Ln2 + d.body.LogPDF(e) + logT,
		Slope: -(nu+1)*e/spread + h*d.slant*r1,
		Bend:  -(nu+1)/spread*(nu-e*e)/spread + d.slant*(h1*d.slant*r1*r1+h*r2),
	}
	return logF, spline.Knot{Value: h * r, Slope: (h1*q + h) * r1}, h1 * r * r
}

// A grid divides each half of the line into cells that widen with |e|. It is
// the octave grid in 1 + stretch·|e|, because a steep slant bends the density near 0.
type grid struct{ stretch, unit float64 }

func (d skewT) grid() grid {
	stretch := math.Hypot(1, d.slant)
	return grid{stretch, 1 / stretch}
}

// locate returns the half that e lies in, 0 or 1 for negative or positive, its
// cell there, and its signed distance from the cell's inner edge.
func (g grid) locate(e float64) (half, cell int, offset float64) {
	cell, offset = spline.Locate(1 + g.stretch*math.Abs(e))
	return int(^math.Float64bits(e) >> 63), cell, math.Copysign(offset*g.unit, e)
}

// edge returns the inner edge of a cell.
func (g grid) edge(half, cell int) float64 {
	return float64(2*half-1) * (spline.Edge(cell) - 1) * g.unit
}
