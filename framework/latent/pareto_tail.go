package latent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/extreme"
)

// Tail implements [framework.TailFunction] by the paper's Proposition 1: for a pair
// by quadrature or in closed form, and for a larger set by a lattice rule.
//
// With a Gaussian Z the two tails are alike. With a log-normal one, the lower
// extremes come from small values of P, and are dependent only if log P has an
// exponential lower tail, or a heavier one.
func (f Pareto) Tail(m framework.Model, side framework.Side, weights framework.Matrix) ([]float64, error) {
	knobs, err := f.knobs(m.Parameters, m.Sites)
	if err != nil {
		return nil, err
	}
	nu, sites := make([]float64, len(knobs)), make([]int, len(knobs))
	for i, k := range knobs {
		nu[i], sites[i] = 1/k[0], i
	}
	all := extreme.Group{Sites: sites, Vector: extreme.Power{Omega: m.Omega, Nu: nu}}
	if f.LogNormal {
		if side == framework.Lower {
			rate := f.LogP(m.Parameters).lowerRate()
			if math.IsInf(rate, 1) {
				return tailAt(m.Omega, knobs, nil, weights)
			}
			floats.Scale(rate, nu)
		}
		all.Vector = extreme.LogNormal{Omega: m.Omega, Nu: nu}
	}
	return tailAt(m.Omega, knobs, []extreme.Group{all}, weights)
}

// lowerRate returns the limit of the log density's slope as S → −∞. It follows
// the slope as far as the density is finite: if it is still rising there, it has no limit.
func (m Mixing) lowerRate() float64 {
	if m.Positive {
		return math.Inf(1)
	}
	rate, before := math.NaN(), math.NaN()
	for s := -1.0; s > -1e9; s *= 2 {
		slope := (m.LogDensity(2*s) - m.LogDensity(s)) / s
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
