package latent

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A lattice is even steps of S that many rows share, with all that a step takes of the family.
//
// Where all sites have one κ, a row's integrand is the density of S times
// exp(−total·S − level·trend²/2)·Φ(lean·trend), with trend = exp(−κS). Rows put its peak at
// different places, but with about the same width. So one trapezoidal rule serves them all.
type lattice struct {
	*mixture
	kappa, spacing float64
	// steps holds S = k·spacing from k = first on, as far as some row has needed it.
	first int
	steps []latticeStep
}

type latticeStep struct {
	shared, logPrior, trend float64
	// byShapes are the derivatives of logPrior.
	byShapes [mostShapes]float64
}

// latticeFor returns the row's. Rows with about as many stations share one.
func (r *paretoRow) latticeFor() *lattice {
	count := r.pattern.Count
	count |= 1<<max(0, bits.Len(uint(count))-3) - 1
	if r.lattices[count] == nil {
		n, kappa := float64(count), r.trend
		typical := r.mixture.peak(func(s float64) float64 { return -n * (kappa*s + special.Exp(-2*kappa*(s-r.mode))/2) })
		mode, sd := typical.Mode(r.mode, r.width/2)
		l := &lattice{mixture: r.mixture, kappa: kappa, spacing: 0.55 * sd}
		l.first = int(mode / l.spacing)
		r.lattices[count] = l
	}
	return r.lattices[count]
}

// at returns step k. It is valid until the next call.
func (l *lattice) at(k int) *latticeStep {
	for k >= l.first+len(l.steps) {
		l.steps = append(l.steps, l.newStep(l.first+len(l.steps)))
	}
	for k < l.first {
		l.first--
		l.steps = slices.Insert(l.steps, 0, l.newStep(l.first))
	}
	return &l.steps[k-l.first]
}

func (l *lattice) newStep(k int) latticeStep {
	s := float64(k) * l.spacing
	step := latticeStep{shared: s, logPrior: orNothing(l.LogDensity(s)), trend: special.Exp(-l.kappa * s)}
	for j := range l.shapes {
		step.byShapes[j] = l.shapes[j].score(s)
	}
	return step
}

// span returns the steps over which a function with one peak lies within a depth of its top. It returns none if they are far or many.
func (l *lattice) span(log func(*latticeStep) float64, depth float64) (steps []latticeStep, top float64) {
	const farthest, most = 400, 160
	k := int(l.mode / l.spacing)
	top = log(l.at(k))
	for _, stride := range [...]int{4, -4, 1, -1} {
		for moves := 0; ; moves++ {
			next := log(l.at(k + stride))
			if !(next > top) {
				break
			}
			if k, top = k+stride, next; 4*moves > farthest {
				return nil, top
			}
		}
	}
	lo, hi := k, k
	for hi-lo < most && log(l.at(lo)) > top-depth {
		lo--
	}
	for hi-lo < most && log(l.at(hi)) > top-depth {
		hi++
	}
	if hi-lo >= most || hi == lo {
		return nil, top
	}
	return l.steps[lo-l.first : hi+1-l.first], top
}

// integrateOnLattice is the quick integral of a row whose sites have one κ. It reports whether the lattice suits the row.
func (r *paretoRow) integrateOnLattice() bool {
	if r.additive || r.Positive || len(r.Kinks) > 0 {
		return false
	}
	// The skew's factor moves the peak a little, so the span goes further than the rule needs.
	const spare, leastLean = 2, -30
	l, level, lean := r.latticeFor(), r.segments[0].level[0], r.segments[0].lean[0]
	cut := min(lean, 0) * min(lean, 0) // Φ falls like this much more level
	log := func(s *latticeStep) float64 { return s.logPrior - r.total*s.shared - (level+cut)*s.trend*s.trend/2 }
	steps, top := l.span(log, r.peak.Depth()+spare)
	if steps == nil || lean*steps[0].trend < leastLean {
		return false
	}
	nodes, weights := r.rule.Nodes[:0], r.rule.Weights[:0]
	for k := range steps {
		nodes, weights = append(nodes, steps[k].shared), append(weights, log(&steps[k]))
	}
	special.Exps(weights, 1, weights, -top)
	r.hazards = r.hazards[:0]
	for k := 0; k < len(steps) && r.skewed(); k++ {
		factor, hazard := skewFactor(lean * steps[k].trend)
		weights[k], r.hazards = weights[k]*factor, append(r.hazards, hazard)
	}
	r.rule = quad.Rule{Nodes: nodes, Weights: weights}
	sum, resolved := quad.SumEvenly(weights, r.peak.Depth())
	if !resolved {
		return false
	}
	floats.Scale(1/sum, weights)
	r.log, r.steps = top+math.Log(sum*l.spacing), steps
	return true
}

// skewFactor returns Φ(x), times exp(x²/2) if x is negative, and φ(x)/Φ(x).
func skewFactor(x float64) (factor, hazard float64) {
	if x < 0 {
		mills := special.Mills(x)
		return mills / (math.Sqrt2 * math.SqrtPi), 1 / mills
	}
	pdf, cdf := special.Normal(x)
	return cdf, pdf / cdf
}

// addOnLattice is addShapes and knotWeights for a row on a lattice, which has one knot.
func (p *paretoSums) addOnLattice(row *paretoRow) (w knotWeight) {
	lean, perRoot := row.segments[0].lean[0], 1/math.Sqrt(row.firmness)
	for k, weight := range row.rule.Weights {
		step := &row.steps[k]
		for j := range p.byShapes {
			p.byShapes[j] += weight * step.byShapes[j]
		}
		quadratic := weight * step.trend * step.trend
		w.quadratic += quadratic
		w.quadraticS += quadratic * step.shared
		if len(row.hazards) > 0 {
			x := lean * step.trend
			mean := x + row.hazards[k]
			linearV := weight * step.trend * mean * perRoot
			w.linearV += linearV
			w.linearVS += linearV * step.shared
			p.squareV += weight * (1 + x*mean) * perRoot * perRoot
		}
	}
	return w
}
