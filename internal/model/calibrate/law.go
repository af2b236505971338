package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Law is a model's law, calibrated.
type Law struct {
	model  framework.Law
	factor float64
	shape  *curve
}

// Value implements framework.Law.
func (l *Law) Value(z float64) float64 {
	return l.model.Value(l.factor * oddPolyline(&l.shape.normal, &l.shape.observed, z))
}

// Score implements framework.Law.
func (l *Law) Score(y float64) float64 {
	return oddPolyline(&l.shape.observed, &l.shape.normal, l.model.Score(y)/l.factor)
}

// knots are the half widths of central intervals with the coverages.
type knots [5]float64

var coverages = knots{0, 0.5, 0.8, 0.9, 0.98}

var normalKnots = func() (widths knots) {
	for k := 1; k < len(coverages); k++ {
		widths[k] = special.Quantile((1 + coverages[k]) / 2)
	}
	return widths
}()

// A curve is g: it takes the intervals of the normal law to those of the errors.
type curve struct{ normal, observed knots }

// newCurve sorts the sizes of the errors. It is the identity if they cannot show a shape.
func newCurve(sizes []float64) (c curve) {
	slices.Sort(sizes)
	c.normal = normalKnots
	usable := len(sizes) >= fewestErrors
	for k := 1; k < len(coverages) && usable; k++ {
		c.observed[k] = stat.Quantile(coverages[k], stat.LinInterp, sizes, nil)
		usable = c.observed[k] > c.observed[k-1]+0.01
	}
	if !usable {
		c.observed = c.normal
	}
	return c
}

// oddPolyline joins the knots by straight lines, and is proportional past the
// last: a curve that bent upward there could leave a law without a mean.
func oddPolyline(from, to *knots, x float64) float64 {
	size := math.Abs(x)
	for k := 1; k < len(from); k++ {
		if size < from[k] {
			return math.Copysign(to[k-1]+(size-from[k-1])*(to[k]-to[k-1])/(from[k]-from[k-1]), x)
		}
	}
	return x * to[len(to)-1] / from[len(from)-1]
}
