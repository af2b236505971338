package latent

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A paretoRow is the law of S given one row x.
//
// With g(s) the row unmixed by s and P its precision, the likelihood of s needs
// q(s) = g(s)ᵀP·g(s), which costs O(d²). But once its main trend exp(−2κ̄s) is
// taken out, q is so smooth that its values at a few knots give it everywhere.
// Anything else that is quadratic in g follows from the same knots.
type paretoRow struct {
	*mixture
	rows    *gauss.Rows
	pattern *gauss.Pattern
	x       []float64
	kappas  []float64
	// trend is the middle κ̄ of the row's kappas, spread their half range and total
	// their sum. All are zero for a log-normal Z, where q is a parabola.
	trend, spread, total float64

	knots quad.Lobatto
	g, pg framework.Matrix // g and Pg at each knot
	level []float64        // q at each knot, without its trend
	basis []float64

	peak quad.Peak
	mode float64
	// rule takes expectations over S, and log is the row's log density.
	rule quad.Rule
	log  float64
}

// update moves to another row, reusing the memory of the last.
func (r *paretoRow) update(x []float64, pattern *gauss.Pattern) error {
	r.x, r.pattern, r.trend, r.spread, r.total = x, pattern, 0, 0, 0
	if !r.logNormal && pattern.Count > 0 {
		least, most := math.Inf(1), math.Inf(-1)
		for _, i := range pattern.Present() {
			least, most, r.total = min(least, r.kappas[i]), max(most, r.kappas[i]), r.total+r.kappas[i]
		}
		r.trend, r.spread = (most+least)/2, (most-least)/2
	}
	edges := r.locate()
	if len(edges) < 2 {
		return fmt.Errorf("%w: the law of P given a row is not finite", framework.ErrDomain)
	}
	r.log, r.rule = r.peak.Integrate(edges, r.rule)
	r.log -= r.pattern.LogDet/2 + float64(pattern.Count)*special.LogSqrt2Pi
	return nil
}

// locate sets the knots and the peak, and returns the peak's panels. With many
// stations it is a narrow spike that may lie anywhere.
func (r *paretoRow) locate() (edges []float64) {
	if r.logNormal || r.spread == 0 {
		r.setKnots(-1, 1, 3)
		r.peak = r.mixture.peak(r.likelihood)
		edges, r.mode = r.peak.Edges(0, 1)
		return edges
	}
	// First find it roughly, taking log q to be linear.
	r.mode = 0
	for range 20 {
		at := r.mode
		r.setKnots(at-0.5, at+0.5, 2)
		log, slope := math.Log(r.level[0]*r.level[1]+1e-300)/2, math.Log((r.level[1]+1e-300)/(r.level[0]+1e-300))
		slope = max(-2*r.spread, min(2*r.spread, slope))
		rough := r.mixture.peak(func(s float64) float64 { return -r.total*s - special.Exp(log+slope*(s-at)-2*r.trend*s)/2 })
		if edges, r.mode = rough.Edges(at, 1); len(edges) < 2 {
			return nil
		}
		if math.Abs(r.mode-at)*r.spread < 0.2 {
			break
		}
	}
	// Then interpolate q over that window, and widen it if the peak reaches an end.
	lo, hi := edges[0], edges[len(edges)-1]
	for range 20 {
		r.setKnots(lo, hi, r.knotsFor((hi-lo)/2*r.spread))
		r.peak = r.mixture.peak(r.likelihood)
		floor := r.peak.Lo
		r.peak.Lo, r.peak.Hi = lo, hi
		edges, r.mode = r.peak.Edges(r.mode, (hi-lo)/20)
		cut, width := r.peak.Log(r.mode)-r.peak.Depth()*0.75, hi-lo
		low, high := lo > floor && r.peak.Log(lo) > cut, r.peak.Log(hi) > cut
		if !low && !high {
			return edges
		}
		if low {
			lo = max(floor, lo-width/4)
		}
		if high {
			hi += width / 4
		}
	}
	return nil
}

// knotsFor is the number of knots that interpolate exp(2a·t) on −1 ≤ t ≤ 1 closely enough.
func (r *paretoRow) knotsFor(a float64) int {
	n, tolerance := 2, 1e-9
	if r.quick {
		tolerance = 2e-6
	}
	for miss := a; miss > tolerance && n < 48; n++ {
		miss *= a / float64(n)
	}
	return max(3, n-1)
}

func (r *paretoRow) setKnots(lo, hi float64, n int) {
	d := len(r.x)
	if cap(r.g.Data) < n*d {
		r.g.Data, r.pg.Data, r.level, r.basis = make([]float64, n*d), make([]float64, n*d), make([]float64, n), make([]float64, n)
	}
	r.knots, r.level, r.basis = quad.NewLobatto(lo, hi, n), r.level[:n], r.basis[:n]
	r.g = framework.Matrix{Rows: n, Cols: d, Data: r.g.Data[:n*d]}
	r.pg = framework.Matrix{Rows: n, Cols: d, Data: r.pg.Data[:n*d]}
	clear(r.g.Data)
	for j, s := range r.knots {
		g := r.g.Row(j)
		if !r.logNormal && r.spread == 0 {
			copy(g, r.x)
			continue
		}
		for _, i := range r.pattern.Present() {
			if r.logNormal {
				g[i] = r.x[i] - r.kappas[i]*s
			} else {
				g[i] = r.x[i] * special.Exp((r.trend-r.kappas[i])*s)
			}
		}
	}
	r.rows.SolveInto(r.pg, r.g, func(int) *gauss.Pattern { return r.pattern })
	for j := range r.level {
		r.level[j] = linalg.Dot(r.g.Row(j), r.pg.Row(j))
	}
}

func (r *paretoRow) likelihood(s float64) float64 {
	q := r.level[0]
	if r.logNormal || r.spread > 0 {
		r.knots.Weights(s, r.basis)
		q = math.Abs(linalg.Dot(r.basis, r.level))
	}
	return -r.total*s - q*special.Exp(-2*r.trend*s)/2
}

// quadratic appends the weights that turn a quadratic in g at the knots into its expectation.
func (r *paretoRow) quadratic(weights []float64) []float64 {
	weights = append(weights, make([]float64, len(r.knots))...)
	for k, s := range r.rule.Nodes {
		r.knots.Weights(s, r.basis)
		w := r.rule.Weights[k] * special.Exp(-2*r.trend*s)
		for j, b := range r.basis {
			weights[j] += w * b
		}
	}
	return weights
}

// linear fills in the weights that turn a linear function of g at the knots into its value at s.
func (r *paretoRow) linear(s float64, weights []float64) {
	r.knots.Weights(s, weights)
	for j, scale := 0, special.Exp(-r.trend*s); j < len(weights); j++ {
		weights[j] *= scale
	}
}
