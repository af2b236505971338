package copula

import (
	"math"
	"sort"
)

// A conditional law crosses the plugin boundary as its quantiles at these evenly
// spaced normal scores. As a function of the score a quantile is smooth, and for
// the Gaussian copula it is a straight line, so a few are enough.
const (
	levelCount = 13
	levelStep  = 0.75
	levelReach = levelStep * (levelCount - 1) / 2
)

var levels = func() (z []float64) {
	for k := range levelCount {
		z = append(z, float64(k)*levelStep-levelReach)
	}
	return z
}()

// A law interpolates the quantiles at the levels, and continues them along straight lines.
type law [levelCount]float64

// Value implements [framework.Law].
func (q *law) Value(z float64) float64 { return q.at((z + levelReach) / levelStep) }

// at takes the place among the levels.
func (q *law) at(place float64) float64 {
	const last = levelCount - 1
	switch {
	case !(place > 0):
		return q[0] + max(place, -100)*(q[1]-q[0])
	case place >= last:
		return q[last] + min(place-last, 100)*(q[last]-q[last-1])
	}
	j := int(place)
	if place == float64(j) {
		return q[j]
	}
	// Lagrange's polynomial through the six nearest levels.
	first := max(0, min(j-2, levelCount-6))
	t, v := place-float64(first), q[first:first+6]
	a, b, c := t*(t-1), (t-2)*(t-3), (t-4)*(t-5)
	sum := b*c*(5*t*v[1]-(t-1)*v[0]) + a*c*10*((t-2)*v[3]-(t-3)*v[2]) + a*b*((t-4)*v[5]-5*(t-5)*v[4])
	if sum /= 120; sum < q[j] {
		return q[j]
	} else if sum > q[j+1] {
		return q[j+1]
	}
	return sum
}

// Score implements [framework.Law].
func (q *law) Score(y float64) float64 {
	j := max(0, min(sort.SearchFloat64s(q[:], y)-1, levelCount-2))
	rise := q[j+1] - q[j]
	if !(rise > 0) {
		return math.Copysign(math.Inf(1), y-q[j])
	}
	lo, hi := float64(j), float64(j+1)
	place := lo + (y-q[j])/rise
	for i := 0; i < 50 && place > lo && place < hi; i++ {
		step := (y - q.at(place)) / rise
		if math.Abs(step) < 1e-9 {
			break
		}
		if step > 0 {
			lo = place
		} else {
			hi = place
		}
		if place += step; !(place > lo && place < hi) {
			place = (lo + hi) / 2
		}
	}
	return place*levelStep - levelReach
}
