package quad

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Normal is one component of a mixture.
type Normal struct{ Weight, Mean, SD float64 }

// A NormalMixture has weights that sum to 1.
type NormalMixture []Normal

// Quantiles fills in the quantiles at the probabilities Φ(level). It starts from
// shape, the same quantiles of a similar law in standard units, and updates that.
func (m NormalMixture) Quantiles(levels, shape, out []float64) {
	// The heaviest component sets the units: the mixture itself may have no variance.
	unit := m[0]
	for _, c := range m {
		if c.Weight > unit.Weight {
			unit = c
		}
	}
	for k, level := range levels {
		out[k] = m.quantile(level, unit.Mean+unit.SD*shape[k], unit.SD)
		shape[k] = (out[k] - unit.Mean) / unit.SD
	}
}

// quantile runs Newton's method on the score, which is nearly linear in x, within a bracket.
func (m NormalMixture) quantile(level, x, reach float64) float64 {
	side, lo, hi := math.Copysign(1, level), math.Inf(-1), math.Inf(1)
	for range 200 {
		tail, density := 0.0, 0.0
		for _, c := range m {
			t := side * (c.Mean - x) / c.SD
			pdf := c.Weight * special.PDF(t)
			beyond := pdf * special.Mills(-math.Abs(t))
			if t > 0 {
				beyond = c.Weight - beyond
			}
			tail, density = tail+beyond, density+pdf/c.SD
		}
		score := -side * special.Quantile(tail)
		if score < level {
			lo = x
		} else {
			hi = x
		}
		next := x + (level-score)*special.PDF(score)/density
		switch {
		case math.Abs(level-score) < 3e-3:
			return next
		case next > lo && next < hi && math.Abs(next-x) < 8*reach:
			x = next
		case math.IsInf(hi, 1):
			x += reach
		case math.IsInf(lo, -1):
			x -= reach
		default:
			x = (lo + hi) / 2
		}
		reach *= 2
	}
	return x
}
