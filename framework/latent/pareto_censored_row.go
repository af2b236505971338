package latent

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A limitedRow is a row with a censored score. Its places for S are those of a paretoRow.
type limitedRow struct {
	index          int
	present, exact []int
	// end is the S at which the y of the lowest stations is zero. One that lies above its limit sets no end.
	end, unit float64
	lowest    []int
}

func (l *limitedPareto) newRow(index int) limitedRow {
	r := limitedRow{index: index, end: math.Inf(1), unit: 1}
	for i, z := range l.z.Row(index) {
		side := l.sides.At(index, i)
		if math.IsNaN(z) {
			continue
		}
		if r.present = append(r.present, i); side == 0 {
			r.exact = append(r.exact, i)
		}
		switch end := l.x.At(index, i) / l.kappas[i]; {
		case !l.bounded() || side == framework.Above:
		case end < r.end:
			r.end, r.lowest = end, []int{i}
		case end == r.end:
			r.lowest = append(r.lowest, i)
		}
	}
	if l.Positive {
		r.unit = r.end
	}
	return r
}

func (r *limitedRow) ends() bool { return r.lowest != nil }

// sharedAt returns S at a place, and the log of its derivative's size.
func (l *limitedPareto) sharedAt(place float64) (shared, logSlope float64) {
	switch {
	case !l.ends():
		return place, 0
	case l.Positive:
		return -l.end * math.Expm1(place), place + math.Log(l.end)
	}
	return l.end - special.Exp(place), place
}

// support gives a density of places their range and their kinks.
func (l *limitedPareto) support(log func(place float64) float64) quad.Peak {
	p := l.prior()
	p.Log = log
	if !l.ends() {
		return p
	}
	p.Lo, p.Breaks = math.Inf(-1), nil
	if l.Positive {
		p.Hi = 0
	}
	for _, kink := range l.Kinks {
		if kink < l.end {
			p.Breaks = append(p.Breaks, math.Log((l.end-kink)/l.unit))
		}
	}
	return p
}

// logZAt returns a station's y, for a link with a LogZ. Where S alone passes a limit, that is as good as no limit.
func (l *limitedPareto) logZAt(i int, n *node) (y float64, moves bool) {
	const asGoodAsZero = 1e-6
	x, kappa := l.x.At(l.index, i), l.kappas[i]
	y = x - kappa*n.shared
	switch {
	case l.bounded() && l.sides.At(l.index, i) == framework.Above:
		return max(y, asGoodAsZero), y > asGoodAsZero
	case l.ends():
		y = kappa * (x/kappa - l.end + l.unit*special.Exp(n.place))
	}
	return y, true
}

// fill sets a node's g and its slope, and returns the log Jacobian of the exact entries.
func (l *limitedPareto) fill(n *node) (logJacobian float64) {
	g, x := n.g.G, l.x.Row(l.index)
	clear(g)
	clear(n.slope)
	for _, i := range l.present {
		if l.logZ == nil {
			g[i], n.slope[i] = l.unmix(x[i], l.kappas[i], n.shared)
			continue
		}
		y, moves := l.logZAt(i, n)
		if g[i], n.slope[i] = l.logZ.Score(y); !moves {
			n.slope[i] = 0
		}
	}
	for _, i := range l.exact {
		if l.logZ != nil {
			y, _ := l.logZAt(i, n)
			logJacobian += l.family.LogZ.LogDensity(y) - special.LogPDF(g[i])
		} else if !l.additive {
			logJacobian -= l.kappas[i] * n.shared
		}
	}
	return logJacobian
}

func (l *limitedPareto) add(byBasis framework.Matrix) {
	x, stretch, byX := l.x.Row(l.index), l.stretch.Row(l.index), l.byValues.Row(l.index)
	linalg.AddScaled(l.byAlphas, 1, byBasis.Row(0))
	var meanS float64
	for j, n := range l.nodes {
		meanS += n.weight * n.shared
		for k := range l.shapes {
			l.byShapes[k] += n.weight * l.shapes[k].score(n.shared)
		}
		if !l.scaled {
			l.addNode(n, byBasis.Row(1+j), byX)
		}
	}
	for _, i := range l.present {
		for j := range l.parts {
			share := l.scales.shares.At(j, i)
			byX[i] += share * byBasis.At(1+j, i)
			l.byKappas[i] -= share * x[i] * byBasis.At(1+len(l.parts)+j, i)
		}
		byX[i] *= stretch[i]
	}
	for _, i := range l.exact {
		byX[i] += l.bend(x[i], stretch[i])
		if !l.additive {
			l.byKappas[i] -= meanS // from the Jacobian
		}
	}
}

// addNode takes a node's derivatives by g on to x and κ. As in addWithLogZ, S follows its end.
func (l *limitedPareto) addNode(n *node, byG, byX []float64) {
	byShared := n.weight * l.slope(n.shared)
	for _, i := range l.present {
		by, toKappa := byG[i]*n.slope[i], -n.shared
		if l.logZ != nil && l.sides.At(l.index, i) == 0 {
			y, _ := l.logZAt(i, n)
			by += n.weight * (n.g.G[i]*n.slope[i] + l.family.LogZ.slope(y))
		}
		if !l.additive {
			toKappa *= l.x.At(l.index, i)
		}
		byX[i] += by
		l.byKappas[i] += by * toKappa
		byShared -= by * l.kappas[i]
	}
	byEnd := byShared
	if l.Positive {
		byEnd = (byShared*n.shared + n.weight) / l.end
	}
	for _, i := range l.lowest {
		share := byEnd / l.kappas[i] / float64(len(l.lowest))
		byX[i] += share
		l.byKappas[i] -= share * l.end
	}
}
