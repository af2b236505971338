package interpolate

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A profile holds a quantile function at the levels.
type profile [13]float64

// The trapezoid rule against the normal density. Its error falls as exp(−2π²/h²)
// for a smooth integrand, so a step of 0.75 is enough, and these are the levels
// at which the families' conditional quantiles are tabulated.
var levels, weights = func() (z, w profile) {
	const spacing = 0.75
	middle := len(z) / 2
	total := 0.0
	for k := range z {
		z[k] = spacing * float64(k-middle)
		w[k] = special.PDF(z[k])
		total += w[k]
	}
	for k := range w {
		w[k] /= total
	}
	return z, w
}()

// moments sums around the median, so that a constant has exactly no variance.
func (q *profile) moments() (mean, variance float64) {
	median := q[len(q)/2]
	for k, v := range q {
		d := v - median
		mean += weights[k] * d
		variance += weights[k] * d * d
	}
	return median + mean, math.Max(0, variance-mean*mean)
}

// slope is E[Z·q(Z)], the covariance with the normal variable behind the law.
func (q *profile) slope() float64 {
	sum := 0.0
	for k, v := range q {
		sum += weights[k] * levels[k] * (v - q[len(q)/2])
	}
	return sum
}

var unitNodes, unitWeights = special.Legendre(16, 1)

// boundedMoments integrates between the scores at which a law meets its bounds, and
// reports whether it meets one. The profile's rule would miss the few wet levels of a dry day.
func (p *predictive) boundedMoments() (mean, variance float64, kinked bool) {
	const reach = 5.5
	from, to := -reach, reach
	if lower := p.bounds.Lower; p.Value(from) <= lower {
		from, kinked = min(reach, p.scoreOfTransformed(p.transform.Forward(lower))), true
		to = max(to, from+2)
	}
	if upper := p.bounds.Upper; p.Value(to) >= upper {
		to, kinked = max(from, p.scoreOfTransformed(p.transform.Forward(upper))), true
	}
	if !kinked || math.IsNaN(from+to) {
		return 0, 0, false
	}
	median := p.Value(0)
	add := func(weight, y float64) {
		mean, variance = mean+weight*(y-median), variance+weight*(y-median)*(y-median)
	}
	add(special.CDF(from), max(p.bounds.Lower, p.Value(from-1)))
	add(special.CDF(-to), min(p.bounds.Upper, p.Value(to+1)))
	for k, x := range unitNodes {
		z := from + (to-from)*x
		add((to-from)*unitWeights[k]*special.PDF(z), p.Value(z))
	}
	return max(p.bounds.Lower, min(p.bounds.Upper, median+mean)), max(0, variance-mean*mean), true
}
