package latent

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// exact says that one segment holds the row at every place: g is constant but for its trend, or linear.
func (r *paretoRow) exact() bool { return r.logZ == nil && r.spread == 0 }

// cover lays segments over every place that can hold mass.
func (r *paretoRow) cover() (err error) {
	switch {
	case r.exact():
		s, knots := r.emptySegment(), []float64{0}
		if r.additive {
			knots = []float64{-1, 0, 1}
		}
		r.load(s, knots)
		s.lo, s.hi = math.Inf(-1), math.Inf(1)
		r.segments = append(r.segments, s)
	case r.additive:
		err = r.walk()
	default:
		err = r.search()
	}
	slices.SortFunc(r.segments, func(a, b *segment) int { return cmp.Compare(a.lo, b.lo) })
	return err
}

const (
	usualKnots   = 9
	mostSegments = 400
)

// add appends a segment, and returns the largest log density at its knots.
func (r *paretoRow) add(lo, hi float64, knots int) (s *segment, top float64) {
	s, top = r.newSegment(lo, hi, knots), math.Inf(-1)
	r.segments = append(r.segments, s)
	for _, t := range s.knots {
		top = max(top, r.logAt(s, t))
	}
	return s, top
}

// probeAt returns the exact log density at one place, and leaves the row there in the probe.
func (r *paretoRow) probeAt(t float64) float64 {
	r.load(&r.probe, append(r.probe.knots[:0], t))
	return r.logAt(&r.probe, t)
}

// search covers a row whose sites are scaled by different powers of P. It leaves out a
// range only where a ceiling on the density proves that it holds nothing.
func (r *paretoRow) search() error {
	start, top := r.roughMode()
	if math.IsInf(top, 0) {
		return errNoLaw
	}
	// gᵀPg − lean² is at least g²/(1 + α²) at any one station.
	station, largest := 0, -1.0
	for _, i := range r.pattern.Present() {
		if size := math.Abs(r.probe.g.Data[i]); size > largest {
			station, largest = i, size
		}
	}
	x, kappa := r.x[station]/math.Hypot(1, r.alphas[station]), r.kappas[station]
	possible := func(t float64) bool {
		g := x * special.Exp(-kappa*t)
		return r.LogDensity(t)-r.total*t-g*g/2 > top-r.peak.Depth()
	}
	step := 0.5 / max(1, r.trend)
	open := [][2]float64{{lastPossible(possible, start, -step, r.peak.Lo), lastPossible(possible, start, step, r.peak.Hi)}}

	// Within this reach, the knots follow the fastest and the slowest station alike.
	const widest = 1.0
	for tries := 0; len(open) > 0; tries++ {
		if tries > mostSegments {
			return errNoLaw
		}
		lo, hi := open[len(open)-1][0], open[len(open)-1][1]
		open = open[:len(open)-1]
		middle, reach := (lo+hi)/2, (hi-lo)/2*r.spread
		if reach <= widest {
			_, best := r.add(lo, hi, r.knotsFor(reach))
			top = max(top, best)
			continue
		}
		top = max(top, r.probeAt(middle))
		if !(r.ceiling(lo, hi) < top-r.peak.Depth()) {
			open = append(open, [2]float64{middle, hi}, [2]float64{lo, middle})
		}
	}
	return nil
}

// roughMode takes log gᵀPg to be linear around its last guess. It leaves the probe at the place that it returns.
func (r *paretoRow) roughMode() (t, log float64) {
	t = r.mode
	log = r.probeAt(t)
	for range 20 {
		g, pg := r.probe.g.Data, r.probe.pg.Data
		form, fall := 1e-300, 0.0
		for i, kappa := range r.kappas {
			form += g[i] * pg[i]
			fall += kappa * g[i] * pg[i]
		}
		from, rate := t, max(r.trend-r.spread, min(r.trend+r.spread, fall/form))
		rough := r.mixture.peak(func(s float64) float64 { return -r.total*s - form*special.Exp(-2*rate*(s-from))/2 })
		if t, _ = rough.Mode(from, r.width); t == from {
			break
		}
		log = r.probeAt(t)
		if math.Abs(t-from)*r.spread < 0.2 {
			break
		}
	}
	return t, log
}

// lastPossible returns a place just past the range in which something is possible, in the direction of step.
func lastPossible(possible func(float64) bool, inside, step, end float64) float64 {
	outside := inside
	for range 60 {
		if outside = inside + step; (end-outside)*step <= 0 {
			return end
		}
		if !possible(outside) {
			break
		}
		inside, step = outside, 2*step
	}
	for range 3 {
		if middle := (inside + outside) / 2; possible(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return outside
}

// ceiling bounds the log density from lo to hi, by the probe between them. If a is the precision
// of g times the probe's g, then by Cauchy and Schwarz the level is at least (aᵀg)²/(the probe's level).
// Each term of aᵀg is monotone, and so is least at one end.
func (r *paretoRow) ceiling(lo, hi float64) float64 {
	a, least := r.probe.pg.Data, 0.0
	if r.skewed() {
		linalg.AddScaled(a, -r.probe.lean[0]/math.Sqrt(r.firmness), r.pa)
	}
	for _, i := range r.pattern.Present() {
		term, t := a[i]*r.x[i], hi
		if term < 0 {
			t = lo
		}
		least += term * special.Exp(-r.kappas[i]*t)
	}
	// The mode of S is known only roughly.
	const slack = 2
	log := r.LogDensity(max(lo, min(hi, r.mode))) + slack - r.total*lo
	if least > 0 {
		log -= least * least / r.probe.level[0] / 2
	}
	return log
}

// knotsFor is the number of knots that interpolate exp(2a·t) on −1 ≤ t ≤ 1 closely enough.
func (r *paretoRow) knotsFor(a float64) int {
	n, tolerance := 2, 1e-10
	if r.quick {
		tolerance = 1e-5
	}
	for miss := a; miss > tolerance && n < mostKnots; n++ {
		miss *= a / float64(n)
	}
	return max(4, n-1)
}

var errTied = fmt.Errorf("%w: the density is infinite, as several close stations share a date's lowest score exactly; "+
	"ranks cause such ties, and a fitted margin does not", framework.ErrDomain)

// leastPlace is the logarithm of the smallest gap that is followed.
const leastPlace = -600

// walk covers a row with a LogZ. It lays segments both ways until the density has died away and still falls.
func (r *paretoRow) walk() error {
	fastest, knots := slices.Max(r.kappas), 13
	if r.quick {
		knots = usualKnots
	}
	start, width, settled := r.mode, 3*r.logZ.Width()/fastest, math.Inf(1)
	if r.bounded() {
		start, width = min(r.peak.Hi, -math.Log(fastest*r.unit)), 2
		settled = min(start, r.secondLowest())
	}
	top := math.Inf(-1)
	for _, end := range [2]float64{r.peak.Lo, r.peak.Hi} {
		for at, direction := start, math.Copysign(1, end-start); at != end; {
			if r.bounded() && at < leastPlace {
				return errTied
			}
			step := width
			if r.bounded() && at < settled {
				step = max(width, min(50, (settled-at)/2))
			}
			next := max(r.peak.Lo, min(r.peak.Hi, at+direction*step))
			s, best := r.add(min(at, next), max(at, next), knots)
			top, at = max(top, best), next
			log := r.logAt(s, at)
			falls := log <= r.logAt(s, at-direction*step/50)
			if log < top-r.peak.Depth() && falls && (direction > 0 || at < settled) {
				break
			}
			if len(r.segments) > mostSegments {
				return errNoLaw
			}
		}
	}
	return nil
}

// secondLowest is the place below which only the stations that set the end still move. Above
// it, a few that are nearly as low can raise a peak of their own.
func (r *paretoRow) secondLowest() float64 {
	gap := math.Inf(1)
	for _, i := range r.pattern.Present() {
		if r.offsets[i] > 0 {
			gap = min(gap, r.offsets[i]/r.kappas[i])
		}
	}
	return math.Log(gap / r.unit)
}
