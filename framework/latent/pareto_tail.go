package latent

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/extreme"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Tail implements [framework.TailFunction] by the paper's Proposition 1: for a pair
// by quadrature or in closed form, and for a larger set by a lattice rule.
//
// With a Z of either sign, both tails come from large values of P. With a positive Z,
// the lower extremes come from small ones, and are dependent only if log P has an
// exponential lower tail, or a heavier one. A site at which Z has as heavy a tail as
// P^(1/ν) owes its extremes to Z, and is independent of the others in the limit.
func (f Pareto) Tail(m framework.Model, side framework.Side, weights framework.Matrix) ([]float64, error) {
	mix, err := f.mixture(m.Parameters)
	if err != nil {
		return nil, err
	}
	at, err := mix.at(m.Sites)
	if err != nil {
		return nil, err
	}
	sign, rate := 1.0, 1.0
	if side == framework.Lower {
		sign = -1
		if mix.additive {
			rate = mix.rate(sign)
		}
	}
	if math.IsInf(rate, 1) {
		return tailAt(m.Omega, at.knobs, nil, weights)
	}
	var group extreme.Group
	nu, skew := make([]float64, len(m.Sites)), make([]float64, len(m.Sites))
	for i, kappa := range at.kappas {
		nu[i], skew[i] = rate/kappa, sign*at.alphas[i]
		if f.LogZ == nil || nu[i] < f.LogZ.rate(sign)*(1-1e-9) {
			group.Sites = append(group.Sites, i)
		}
	}
	switch {
	case f.LogNormal:
		y := extreme.LogNormal{Omega: m.Omega, Nu: nu, Loadings: floats.MulTo(skew, skew, nu)}
		if mix.skewed() {
			y.Factor = TruncatedNormal(1, 0).factor()
		}
		group.Vector = y
	case f.LogZ == nil && !mix.skewed():
		group.Vector = extreme.Power{Omega: m.Omega, Nu: nu}
	default:
		if group.Vector, err = mix.tilted(m.Omega, nu, skew, sign, group.Sites); err != nil {
			return nil, err
		}
	}
	return tailAt(m.Omega, at.knobs, []extreme.Group{group}, weights)
}

// tilted returns the law of Y = |Z|^(±ν) on one side, at some of the sites.
func (m *mixture) tilted(omega framework.Matrix, nu, skew []float64, sign float64, sites []int) (extreme.Tilted, error) {
	y := extreme.Tilted{Omega: omega, Nu: nu, Skew: skew, Laws: make([]*quad.Law, len(nu)), Gaussian: special.Exp}
	logDensity := func(i int, l float64) float64 { return skewNormal(skew[i]).logDensity()(special.Exp(l)) + l }
	if m.logZ != nil {
		floats.Scale(sign, nu)
		logDensity = func(_ int, l float64) float64 { return m.family.LogZ.LogDensity(l) }
		y.Gaussian = func(l float64) float64 {
			g, _ := m.logZ.Score(l)
			return sign * g
		}
	}
	for _, i := range sites {
		tilt := func(l float64) float64 { return orNothing(nu[i]*l + logDensity(i, l)) }
		if y.Laws[i] = quad.NewLaw(tilt, m.bounded()); y.Laws[i] == nil {
			return y, fmt.Errorf("%w: Z^ν has no finite mean for ν = %g", framework.ErrDomain, nu[i])
		}
	}
	return y, nil
}

// rate returns how fast the log density falls in the limit, on the side of a sign. It follows
// the slope as far as the density is finite: if it still steepens there, it has no limit.
func (m *Mixing) rate(sign float64) float64 {
	if m.Positive && sign < 0 {
		return math.Inf(1)
	}
	rate, before := math.NaN(), math.NaN()
	for s := 1.0; s < 1e9; s *= 2 {
		slope := (m.LogDensity(sign*s) - m.LogDensity(2*sign*s)) / s
		if math.IsNaN(slope) || math.IsInf(slope, 0) {
			break
		}
		rate, before = slope, rate
	}
	if !(rate > 0 && rate < 1.01*before) {
		return math.Inf(1)
	}
	return rate
}
