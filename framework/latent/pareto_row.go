package latent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A paretoRow is one row x as a function of S, given which it is a Gaussian vector g.
//
// S is known by a place t. That is S itself, unless S has an end at which some y is
// zero. The likelihood goes like a power of the gap to that end, so t is then its logarithm.
type paretoRow struct {
	*mixture
	paretoSites
	rows    *gauss.Rows
	pattern *gauss.Pattern
	x       []float64
	// px is Px if all sites have one scale, and otherwise empty.
	px []float64
	// pa is Pα, with P the row's precision, and firmness = 1 + αᵀPα is the precision of N given g.
	pa       []float64
	firmness float64
	// trend is the middle κ̄ of the row's kappas, spread their half range and total
	// their sum. All are zero for an additive link.
	trend, spread, total float64
	// S = end − unit·exp(t) if it has an end, at which the y are the offsets.
	end, unit float64
	offsets   []float64

	segments []*segment // in order
	spare    []*segment
	probe    segment // of one knot
	basis    [mostKnots]float64

	// The law of t is the peak on the panels between the edges. The rule takes expectations over it.
	peak  quad.Peak
	edges []float64
	rule  quad.Rule
	// steps are the rule's if it lies on one of the lattices, and hazards then φ/Φ of the skew's argument at each.
	lattices map[int]*lattice
	steps    []latticeStep
	hazards  []float64
	// log is the row's log density.
	log float64
}

// begin moves to another row, reusing the memory of the last.
func (r *paretoRow) begin(x, px, pa []float64, pattern *gauss.Pattern) {
	r.x, r.px, r.pa, r.pattern = x, px, pa, pattern
	r.steps = nil
	r.firmness = 1 + linalg.Dot(pa, r.alphas)
	r.spare, r.segments = append(r.spare, r.segments...), r.segments[:0]
	if len(px) > 0 {
		r.trend, r.total = r.kappas[0], r.kappas[0]*float64(pattern.Count)
	} else if !r.additive {
		least, most, total := math.Inf(1), math.Inf(-1), 0.0
		for _, i := range pattern.Present() {
			kappa := r.kappas[i]
			if kappa < least {
				least = kappa
			}
			if kappa > most {
				most = kappa
			}
			total += kappa
		}
		r.trend, r.spread, r.total = (most+least)/2, (most-least)/2, total
	}
	if r.bounded() {
		r.findEnd()
	}
}

func (r *paretoRow) findEnd() {
	r.end, r.unit = math.Inf(1), 1
	for _, i := range r.pattern.Present() {
		r.end = min(r.end, r.x[i]/r.kappas[i])
	}
	if r.Positive {
		r.unit = r.end
	}
	r.offsets = r.offsets[:0]
	for i, kappa := range r.kappas {
		r.offsets = append(r.offsets, kappa*(r.x[i]/kappa-r.end))
	}
}

// shared returns S at a place.
func (r *paretoRow) shared(t float64) float64 {
	switch {
	case !r.bounded():
		return t
	case r.Positive:
		return -r.end * math.Expm1(t)
	}
	return r.end - special.Exp(t)
}

// gap is how far S is from its end.
func (r *paretoRow) gap(t float64) float64 { return r.unit * special.Exp(t) }

// logZAt returns y at a station, for a link with a LogZ.
func (r *paretoRow) logZAt(i int, t, gap float64) float64 {
	if r.bounded() {
		return r.offsets[i] + r.kappas[i]*gap
	}
	return r.x[i] - r.kappas[i]*t
}

// fill sets g and its derivative by x at a place, both times exp(lift). For a link
// with a LogZ it returns the logarithm of the derivatives' product.
func (r *paretoRow) fill(t, lift float64, g, slope []float64) (logJacobian float64) {
	switch {
	case r.logZ != nil:
		gap := r.gap(t)
		for _, i := range r.pattern.Present() {
			y := r.logZAt(i, t, gap)
			g[i], slope[i] = r.logZ.Score(y)
			logJacobian += r.family.LogZ.LogDensity(y) - special.LogPDF(g[i])
		}
	case r.additive:
		for _, i := range r.pattern.Present() {
			g[i], slope[i] = r.x[i]-r.kappas[i]*t, 1
		}
	default:
		special.Exps(slope, -t, r.kappas, lift)
		floats.MulTo(g, r.x, slope)
		for _, i := range r.pattern.Missing() {
			g[i], slope[i] = 0, 0
		}
	}
	return logJacobian
}

// A segment holds a row over a range of places.
//
// The likelihood of a place needs gᵀPg, which costs O(d²). But once the main trend
// exp(−κ̄t) is taken out of g, that is so smooth that its values at a few knots give it
// over the whole range. Anything else that is quadratic in g follows from the same knots.
type segment struct {
	lo, hi, centre float64
	knots          quad.Lobatto
	// g, its derivative by x, and Pg have a row per knot, and no trend.
	g, slope, pg framework.Matrix
	// lean is αᵀPg/√firmness, the mean of N given g in units of its standard deviation.
	// level is gᵀPg − lean², less twice the log Jacobian that fill returns.
	level, lean [mostKnots]float64
	// miss is the largest error of level between the knots.
	miss float64
}

const mostKnots = 16

func reshaped(m framework.Matrix, rows, cols int) framework.Matrix {
	if cap(m.Data) < rows*cols {
		return framework.NewMatrix(rows, cols)
	}
	m.Rows, m.Cols, m.Data = rows, cols, m.Data[:rows*cols]
	clear(m.Data)
	return m
}

// load fills a segment at some knots.
func (r *paretoRow) load(s *segment, knots []float64) {
	n, d := len(knots), len(r.x)
	s.knots, s.lo, s.hi = knots, knots[0], knots[n-1]
	s.centre = (s.lo + s.hi) / 2
	s.g, s.slope, s.pg = reshaped(s.g, n, d), reshaped(s.slope, n, d), reshaped(s.pg, n, d)
	for j, t := range knots {
		s.level[j] = -2 * r.fill(t, r.trend*(t-s.centre), s.g.Row(j), s.slope.Row(j))
	}
	if len(r.px) > 0 && n == 1 && s.centre == 0 { // g is x
		copy(s.pg.Data, r.px)
	} else {
		r.rows.SolveInto(s.pg, s.g, func(int) *gauss.Pattern { return r.pattern })
	}
	for j := range knots {
		s.lean[j] = r.lean(s.g.Row(j))
		s.level[j] += linalg.Dot(s.g.Row(j), s.pg.Row(j)) - s.lean[j]*s.lean[j]
	}
}

func (r *paretoRow) lean(g []float64) float64 {
	if !r.skewed() {
		return 0
	}
	return linalg.Dot(r.pa, g) / math.Sqrt(r.firmness)
}

// newSegment interpolates the row from lo to hi.
func (r *paretoRow) newSegment(lo, hi float64, knots int) *segment {
	s := r.emptySegment()
	r.load(s, quad.NewLobatto(lo, hi, knots))
	s.miss = quad.LastTerm(s.level[:knots])
	return s
}

func (r *paretoRow) emptySegment() *segment {
	last := len(r.spare) - 1
	if last < 0 {
		return new(segment)
	}
	s := r.spare[last]
	r.spare = r.spare[:last]
	return s
}

// weights returns the knots' weights at a place, and the trend that multiplies g there.
func (r *paretoRow) weights(s *segment, t float64) (basis []float64, trend float64) {
	basis = r.basis[:len(s.knots)]
	if len(basis) == 1 {
		basis[0] = 1
	} else {
		s.knots.Weights(t, basis)
	}
	return basis, special.Exp(-r.trend * (t - s.centre))
}

// logAt is the log density of a place and the row together, up to the constant that integrate adds.
func (r *paretoRow) logAt(s *segment, t float64) float64 {
	basis, trend := r.weights(s, t)
	level := 0.0
	for j, b := range basis {
		level += b * s.level[j]
	}
	log := r.LogDensity(r.shared(t)) - r.total*t - level*trend*trend/2
	if r.bounded() {
		log += t
	}
	if r.skewed() {
		log += special.LogCDF(linalg.Dot(basis, s.lean[:]) * trend)
	}
	return orNothing(log)
}
