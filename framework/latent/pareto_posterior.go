package latent

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

var errNoLaw = fmt.Errorf("%w: the law of P given a row is not finite", framework.ErrDomain)

// integrate finds the law of S given the row. With many stations that is a narrow spike,
// which may lie anywhere, and where ν varies it may be several. So it first covers every
// place that can hold mass with segments, and then halves those that are too rough where the mass is.
func (r *paretoRow) integrate() error {
	r.peak = r.support()
	if err := r.cover(); err != nil {
		return err
	}
	if r.quick && r.exact() {
		// Only predictions and draws need the edges, and they are never quick.
		if !r.integrateOnLattice() {
			r.log, r.rule, _ = r.peak.Whole(r.mode, r.width/2, r.rule)
		}
		r.log += r.logConstant()
		return finite([]float64{r.log})
	}
	const mostRounds = 12
	for range mostRounds {
		if r.edges = r.findEdges(); len(r.edges) < 2 {
			break
		}
		r.log, r.rule = r.peak.Integrate(r.edges, r.rule)
		if !r.halveRough() {
			r.log += r.logConstant()
			return nil
		}
	}
	return errNoLaw
}

func (r *paretoRow) logConstant() float64 {
	log := -r.pattern.LogDet/2 - float64(r.pattern.Count)*special.LogSqrt2Pi
	if r.bounded() {
		log += math.Log(r.unit)
	}
	if r.skewed() {
		log += math.Log(4/r.firmness) / 2
	}
	return log
}

// support returns the integrand, with the range and the kinks of S as places.
func (r *paretoRow) support() quad.Peak {
	p := quad.Peak{Lo: math.Inf(-1), Hi: math.Inf(1), Breaks: r.Kinks, Quick: r.quick, Log: func(t float64) float64 {
		if s := r.segmentAt(t); s != nil {
			return r.logAt(s, t)
		}
		return math.Inf(-1)
	}}
	if !r.bounded() {
		if r.Positive {
			p.Lo = 0
		}
		return p
	}
	if r.Positive {
		p.Hi = 0
	}
	p.Breaks = nil
	for _, kink := range r.Kinks {
		if kink < r.end {
			p.Breaks = append(p.Breaks, math.Log((r.end-kink)/r.unit))
		}
	}
	return p
}

// segmentAt returns nil at a place that was found to hold no mass.
func (r *paretoRow) segmentAt(t float64) *segment {
	for _, s := range r.segments {
		if s.lo <= t && t <= s.hi {
			return s
		}
	}
	return nil
}

func (r *paretoRow) findEdges() []float64 {
	if r.exact() {
		edges, _ := r.peak.Edges(r.mode, r.width)
		return edges
	}
	// The logarithm is a sum of the knots' polynomial and a few exponentials, so it turns little between two knots.
	points := make([]float64, 0, 2*mostKnots*len(r.segments))
	for _, s := range r.segments {
		if n := len(points); n > 0 && points[n-1] < s.lo {
			points = append(points, (points[n-1]+s.lo)/2)
		}
		points = append(points, s.lo)
		for j, t := range s.knots[1 : len(s.knots)-1] {
			points = append(points, (s.knots[j]+t)/2, t)
		}
		points = append(points, s.hi)
	}
	return r.peak.EdgesAmong(slices.Compact(points))
}

// halveRough replaces each segment whose error shows in the row's log density, and reports whether there was one.
func (r *paretoRow) halveRough() (halved bool) {
	if r.exact() {
		return false
	}
	tolerance := 1e-8
	if r.quick {
		tolerance = 1e-4
	}
	// Rounding alone costs a row that the model finds absurd more than that.
	tolerance = max(tolerance, 1e-9*math.Abs(r.log))
	for i := len(r.segments) - 1; i >= 0; i-- {
		s, effect := r.segments[i], 0.0
		for n, t := range r.rule.Nodes {
			if s.lo <= t && t <= s.hi {
				effect += r.rule.Weights[n] * special.Exp(-2*r.trend*(t-s.centre))
			}
		}
		// The first term that a polynomial lacks is far smaller than its last.
		if effect*s.miss/20 > tolerance {
			lo, centre, hi, n := s.lo, s.centre, s.hi, max(len(s.knots), usualKnots)
			r.spare = append(r.spare, s)
			r.segments = slices.Replace(r.segments, i, i+1, r.newSegment(lo, centre, n), r.newSegment(centre, hi, n))
			halved = true
		}
	}
	return halved
}
