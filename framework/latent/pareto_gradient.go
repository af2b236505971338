package latent

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
)

// Gradient implements [framework.Differentiable]. Every derivative is an expectation
// over S and V = |N| given the row, of an expression in u = P(g − αV).
func (f Pareto) Gradient(m framework.Model, z framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z, densityOf(z))
	if err != nil {
		return g, err
	}
	sums := r.newSums()
	sums.outer = r.NewOuter()
	if g.LogDensity, err = r.logDensity(sums.add); err != nil {
		return g, err
	}
	g.Omega = sums.outer.ByOmega()
	g.Parameters, g.Scores = sums.gradient(m, withScores)
	return g, finite(g.Parameters)
}

func (r *paretoRows) newSums() *paretoSums {
	d := r.x.Cols
	return &paretoSums{
		paretoRows: r, byValues: r.scratch.Matrix(r.x.Rows, d), pgV: make([]float64, d),
		byKappas: make([]float64, d), byAlphas: make([]float64, d), byShapes: make([]float64, len(r.shapes)),
	}
}

// gradient ends the sums, with what acts through the margins.
func (p *paretoSums) gradient(m framework.Model, withScores bool) (byParameters []float64, byScores framework.Matrix) {
	byKnobs, byScores := p.latent.Pullback(p.byValues, withScores)
	for i := range byKnobs {
		byKnobs[i][kappaKnob] += p.byKappas[i]
		if p.skewed() {
			byKnobs[i][p.skewKnob()] += p.byAlphas[i]
		}
		for k := range p.byShapes {
			p.byShapes[k] += byKnobs[i][firstShapeKnob+k]
		}
	}
	byParameters = chain(m, byKnobs, p.knobsAt)
	for k, h := range p.shapes {
		byParameters[h.parameter] += p.byShapes[k]
	}
	return byParameters, byScores
}

// paretoSums collects the derivatives of the joint density, row by row.
type paretoSums struct {
	*paretoRows
	outer                        *gauss.Outer
	byValues                     framework.Matrix
	byKappas, byAlphas, byShapes []float64

	// For the row at hand: E[Pg·V] and E[V²].
	pgV     []float64
	squareV float64
}

// A knotWeight turns a function of g at one knot into its share of an expectation.
type knotWeight struct {
	quadratic, quadraticS float64 // for a quadratic function, and for one times S
	linearV, linearVS     float64 // for a linear function times V, and times V·S
}

func (p *paretoSums) add(t int, row *paretoRow) {
	clear(p.pgV)
	p.squareV = 0
	byX := p.byValues.Row(t)
	if row.steps == nil {
		p.addShapes(row)
		p.addSegments(row, byX)
	} else {
		weight := p.addOnLattice(row)
		p.outer.Add(weight.quadratic, row.segments[0].pg.Data)
		p.addKnot(row, row.segments[0], 0, weight, byX)
	}
	if p.skewed() {
		p.addSkew(row)
	}
	meanS, _ := row.rule.Spread()
	x, stretch := p.x.Row(t), p.stretch.Row(t)
	if p.additive { // the Jacobian has no κ
		meanS = 0
	}
	byX, byKappas := byX[:len(x)], p.byKappas[:len(x)]
	for i, slope := range stretch[:len(x)] {
		if slope != 0 { // no gap
			byX[i] = byX[i]*slope + p.bend(x[i], slope)
			byKappas[i] -= meanS
		}
	}
}

func (p *paretoSums) addShapes(row *paretoRow) {
	for k := range p.shapes {
		for n, place := range row.rule.Nodes {
			p.byShapes[k] += row.rule.Weights[n] * p.shapes[k].score(row.shared(place))
		}
	}
}

func (p *paretoSums) addSegments(row *paretoRow, byX []float64) {
	byEnd := 0.0
	for _, s := range row.segments {
		weights, held := p.knotWeights(row, s)
		for j := 0; held && j < len(s.knots); j++ {
			p.outer.Add(weights[j].quadratic, s.pg.Row(j))
			if p.logZ != nil {
				byEnd += p.addWithLogZ(row, s, j, weights[j].quadratic, byX)
			} else {
				p.addKnot(row, s, j, weights[j], byX)
			}
		}
	}
	if p.bounded() {
		p.addEnd(row, byEnd, byX)
	}
}

// knotWeights also reports whether the segment holds any node.
func (p *paretoSums) knotWeights(row *paretoRow, s *segment) (weights [mostKnots]knotWeight, held bool) {
	for n, t := range row.rule.Nodes {
		if t < s.lo || t >= s.hi {
			continue
		}
		held = true
		basis, trend := row.weights(s, t)
		quadratic, linearV := row.rule.Weights[n]*trend*trend, 0.0
		if p.skewed() {
			mean, second := orthant.HalfMoments(linalg.Dot(basis, s.lean[:]) * trend)
			linearV = row.rule.Weights[n] * trend * mean / math.Sqrt(row.firmness)
			p.squareV += row.rule.Weights[n] * second / row.firmness
		}
		for j, b := range basis {
			w := &weights[j]
			w.quadratic += b * quadratic
			w.quadraticS += b * quadratic * t
			w.linearV += b * linearV
			w.linearVS += b * linearV * t
		}
	}
	return weights, held
}

// addKnot adds −uᵀ∂g. The derivative of g by κ is −S for an additive link, and otherwise −S·g.
func (p *paretoSums) addKnot(row *paretoRow, s *segment, j int, w knotWeight, byX []float64) {
	g, slope, pg := s.g.Row(j), s.slope.Row(j), s.pg.Row(j)
	if p.additive {
		g = slope
	}
	g, slope, byX, byKappas := g[:len(pg)], slope[:len(pg)], byX[:len(pg)], p.byKappas[:len(pg)]
	if !p.skewed() {
		for i, v := range pg {
			byX[i] -= w.quadratic * v * slope[i]
			byKappas[i] += w.quadraticS * v * g[i]
		}
		return
	}
	linalg.AddScaled(p.pgV, w.linearV, pg)
	for i, a := range row.pa[:len(pg)] {
		byX[i] -= (w.quadratic*pg[i] - w.linearV*a) * slope[i]
		byKappas[i] += (w.quadraticS*pg[i] - w.linearVS*a) * g[i]
	}
}

// addSkew adds E[u·V], and what V adds to E[uuᵀ]. With b = E[Pg·V] and m = E[V²]
// these are b − m·Pα, and (b − m·Pα)(b − m·Pα)ᵀ/m − bbᵀ/m.
func (p *paretoSums) addSkew(row *paretoRow) {
	p.outer.Add(-1/p.squareV, p.pgV)
	linalg.AddScaled(p.pgV, -p.squareV, row.pa)
	p.outer.Add(1/p.squareV, p.pgV)
	linalg.AddScaled(p.byAlphas, 1, p.pgV)
}

// addWithLogZ is addKnot for a link with a LogZ, and returns the knot's share of the derivative by the end of S.
//
// At a fixed S, the derivative by the lowest station's y is all but unbounded near the end.
// So the derivatives are taken at a fixed place, at which S follows its end and that y hardly moves.
func (p *paretoSums) addWithLogZ(row *paretoRow, s *segment, j int, weight float64, byX []float64) (byEnd float64) {
	g, slope, pg := s.g.Row(j), s.slope.Row(j), s.pg.Row(j)
	t := s.knots[j]
	shared, gap := row.shared(t), row.gap(t)
	for _, i := range row.pattern.Present() {
		byY := weight * (slope[i]*(g[i]-pg[i]) + p.family.LogZ.slope(row.logZAt(i, t, gap)))
		switch {
		case !p.bounded() || row.offsets[i] > 0:
			byX[i] += byY
			p.byKappas[i] -= byY * shared
			byEnd -= byY * p.kappas[i] * row.follows(shared)
		case p.Positive: // y = x·gap/end
			byX[i] += byY * gap / row.end
		default: // y = κ·gap
			p.byKappas[i] += byY * gap
		}
	}
	return byEnd
}

// follows is the derivative of S by its end, at a fixed place.
func (r *paretoRow) follows(shared float64) float64 {
	if r.Positive && r.bounded() {
		return shared / r.end
	}
	return 1
}

// addEnd completes the derivative by the end x/κ, and shares it among the stations that set the end.
func (p *paretoSums) addEnd(row *paretoRow, byEnd float64, byX []float64) {
	for n, t := range row.rule.Nodes {
		shared := row.shared(t)
		byEnd += row.rule.Weights[n] * row.follows(shared) * p.slope(shared)
	}
	if p.Positive {
		byEnd += 1 / row.end // from the Jacobian of the place
	}
	var lowest []int
	for _, i := range row.pattern.Present() {
		if row.offsets[i] == 0 {
			lowest = append(lowest, i)
		}
	}
	for _, i := range lowest {
		share := byEnd / p.kappas[i] / float64(len(lowest))
		byX[i] += share
		p.byKappas[i] -= share * row.end
	}
}
