package latent

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

func (t terms) margins() tabulate.Family {
	f := tabulate.Family{Knobs: 4, Unit: tabulate.Knobs{0.3, 1, 0.3, 1}, Law: func(k tabulate.Knobs) (tabulate.Law, float64) {
		m := newFactorMargin(t.withKnobs(k))
		return m.at, m.mean()
	}}
	if t[1].kind == truncatedNormal {
		f.Unit[2] = 1
	}
	return f
}

// A factorMargin is the law of W at one site. Its density is the joint one for
// a single station. Its distribution function needs no further integral, because
// adding b·E to a variable Y gives F(w) = F_Y(w) − b·f(w), for either sign of b.
type factorMargin struct {
	terms    terms
	branches []branch
	// rest is W without its second term, and inner W without its first.
	rest, inner []piece
}

func newFactorMargin(t terms) *factorMargin {
	return &factorMargin{terms: t, branches: t.branches(), rest: t[0].pieces(), inner: t[1].pieces()}
}

func (m *factorMargin) mean() (mean float64) {
	for _, t := range m.terms {
		switch t.kind {
		case laplace:
			mean += t.second - t.first
		case truncatedNormal:
			mean += t.first * (t.second + 1/special.Mills(t.second))
		default:
			mean += t.first
		}
	}
	return mean
}

func (m *factorMargin) at(w float64) tabulate.Node {
	a, b := m.terms[0].loading(), m.terms[1].loading()
	var p posterior
	p.update(m.branches, evidence{Linear: [2]float64{a * w, b * w}, Diagonal: [2]float64{a * a, b * b}, Cross: a * b})
	n := tabulate.Node{LogDensity: p.log + special.LogPDF(w), Slope: a*p.mean[0] + b*p.mean[1] - w}
	density := special.Exp(n.LogDensity)

	below, above := tails(m.terms[1], m.inner, w)
	if m.terms[0].kind != absent {
		moved := 0.0
		for i := range m.branches {
			moved += density * p.shares[i] * a * m.branches[i][0].scale
		}
		below, above = below-moved, above+moved
	}
	n.Score = special.Score(below, above)

	loads := [2]float64{w*p.mean[0] - a*p.square[0] - b*p.product, w*p.mean[1] - a*p.product - b*p.square[1]}
	for k, t := range m.terms {
		shift, change := n.Shift[2*k:], n.Change[2*k:]
		if change[0], change[1] = p.byPrior(t, m.branches, k); t.kind == laplace {
			lower, upper := p.sides(m.branches, k)
			shift[0], shift[1] = -lower-t.second/(t.first+t.second), upper+t.first/(t.first+t.second)
			continue
		}
		shift[0], change[0] = p.mean[k], loads[k]
		if t.kind == truncatedNormal {
			// Stein's identity gives ∂F/∂τ from the margin without this term.
			restBelow, restAbove := tails(m.terms[0], m.rest, w)
			gap := below - restBelow
			if above < below {
				gap = restAbove - above
			}
			shift[1] = t.first + gap/(density*special.Mills(t.second))
		}
	}
	return n
}

// tails returns the probabilities that Z plus one term lies below and above w.
func tails(t Term, pieces []piece, w float64) (below, above float64) {
	if t.kind == truncatedNormal {
		spread, tau := math.Sqrt(1+t.first*t.first), t.second
		x, rho, logMass := (w-t.first*tau)/spread, t.first/spread, special.LogCDF(tau)
		if x < rho/special.Mills(tau) {
			below = special.Exp(orthant.LogBivariateCDF(x, tau, -rho) - logMass)
			return below, 1 - below
		}
		above = special.Exp(orthant.LogBivariateCDF(-x, tau, rho) - logMass)
		return 1 - above, above
	}
	near := special.CDF(-math.Abs(w))
	if below, above = near, 1-near; w > 0 {
		below, above = above, below
	}
	if t.kind == absent {
		return below, above
	}
	for _, p := range pieces {
		// b·f(w) = ±φ(w)·Mills(±w − 1/|b|), with the sign of b.
		b := t.loading() * p.scale
		sign := math.Copysign(1, b)
		moved := sign * special.Exp(p.logWeight+special.LogTiltedCDF(sign*w, sign/b))
		below, above = below-moved, above+moved
	}
	return below, above
}
