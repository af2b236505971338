package quad

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Tail returns a law's probability above x if side is 1, or below x if it is −1, and its density at x.
type Tail func(x, side float64) (probability, density float64)

// Quantile returns the quantile at the probability Φ(level), from a guess x that may be off by about reach.
// It runs Newton's method on the score, which is nearly linear in x, within a bracket.
func Quantile(law Tail, level, x, reach float64) float64 {
	side, lo, hi := math.Copysign(1, level), math.Inf(-1), math.Inf(1)
	for range 200 {
		tail, density := law(x, side)
		score := -side * special.Quantile(tail)
		if score < level {
			lo = x
		} else {
			hi = x
		}
		next := x + (level-score)*special.PDF(score)/density
		inside := next >= lo && next <= hi
		switch {
		case math.Abs(level-score) < 3e-3 && inside && math.Abs(next-x) < 0.05*reach:
			return next
		case inside && math.Abs(next-x) < min(8*reach, (hi-lo)/2):
			x = next
		case math.IsInf(hi, 1):
			x += reach
			reach *= 2
		case math.IsInf(lo, -1):
			x -= reach
			reach *= 2
		default:
			x = (lo + hi) / 2
		}
	}
	return x
}
