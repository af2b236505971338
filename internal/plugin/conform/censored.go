package conform

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

const below, above = framework.Below, framework.Above

// limited returns the trial for rows whose scores have some sides.
func (t trial) limited(sides ...[]float64) trial {
	t.sides = table(sides...)
	return t
}

// chance returns the censored log density of one row at the first stations, and its error.
func (t trial) chance(z, sides []float64) (log, sd float64) {
	g := t.limited(sides).evaluate(all[:len(z)], table(z), driver.Density)
	if len(g.Errors) > 0 {
		sd = g.Errors[0]
	}
	return g.LogDensity[0], sd
}

// censoredDensityAgrees integrates the density over one range. A second range and its opposite must then add up to a gap.
func censoredDensityAgrees(t trial) error {
	const allowed = 4 * tolerance
	for _, z := range [][]float64{{0.3, -0.5, 0.8}, {1.1, 1.9, 1.4}} {
		law, rest := t.line(all[:3], z, 2), t.logDensity(all[:2], table(z[:2]))[0]
		for side, want := range []float64{law.cdf(z[2]), 1 - law.cdf(z[2])} {
			sides := []float64{0, 0, []float64{below, above}[side]}
			if got, sd := t.chance(z, sides); !(math.Abs(math.Exp(got-rest)-want) <= allowed+5*sd*want) {
				return fmt.Errorf("the row %g with the sides %g has the log density %.4f ± %.4f, but the density integrates to %.4f", z, sides, got, sd, rest+math.Log(want))
			}
		}
		for _, first := range []float64{0, below} {
			low, lowSD := t.chance(z, []float64{first, below, below})
			high, highSD := t.chance(z, []float64{first, above, below})
			want, sd := t.chance([]float64{z[0], gap, z[2]}, []float64{first, 0, below})
			if got := special.LogAdd(low, high); !(math.Abs(got-want) <= allowed+5*(lowSD+highSD+sd)) {
				return fmt.Errorf("in the row %g, both sides of the second score add up to the log density %.4f, but a gap there has %.4f", z, got, want)
			}
		}
	}
	return nil
}

func censoredGradientAgrees(t trial) error {
	// Fits climb an approximation, which need only be near.
	const farthest = 0.25
	t = t.limited([]float64{below, below, below, below}, []float64{0, above, 0, 0}, []float64{0, 0, 0, 0}, []float64{below, 0, 0, above}, []float64{0, 0, below, 0})
	smooth, exact := t.evaluate(all, usualRows(), driver.Gradient).LogDensity, t.logDensity(all, usualRows())
	for row := range smooth {
		if !(math.Abs(smooth[row]-exact[row]) <= farthest) {
			return fmt.Errorf("the row %g with the sides %g has the log density %.4f, but %.4f with the gradient", usualRows().Row(row), t.sides.Row(row), exact[row], smooth[row])
		}
	}
	return derivativesAgree(t, driver.Gradient)
}

// censoredConditionalsAgree takes the chance that the targets lie below some scores from the censored density.
func censoredConditionalsAgree(t trial) error {
	const allowed, draws = 0.02, 20_000
	z, levels := []float64{0.4, 0.9, gap, gap}, []float64{-1, 0, 1.3}
	for _, sides := range [][]float64{{below, below}, {0, above}} {
		given, _ := t.chance(z[:2], sides)
		under := func(first, second float64) float64 {
			joint, _ := t.chance([]float64{z[0], z[1], first, second}, slices.Concat(sides, []float64{below, below}))
			return math.Exp(joint - given)
		}
		quantiles := t.limited(sides).predict(table(z), []int{0}, levels)
		for k, level := range levels {
			if q, p := quantiles.At(0, k), special.CDF(level); !(math.Abs(under(q, 9)-p) <= allowed) {
				return fmt.Errorf("given the scores %g with the sides %g, the %.3f quantile is %.3f, where the density puts the probability %.3f", z[:2], sides, p, q, under(q, 9))
			}
		}
		first, second, share := quantiles.At(0, 1), quantiles.At(1, 1), 0.0
		for pair := range slices.Chunk(t.limited(sides).simulateGiven(table(z), 0, driver.Draws{Count: draws, Seed: 3}).Data, 2) {
			if pair[0] < first && pair[1] < second {
				share += 1.0 / draws
			}
		}
		if want := under(first, second); !(math.Abs(share-want) <= allowed) {
			return fmt.Errorf("given the scores %g with the sides %g, %.3f of the draws lie below both medians, where the density has %.3f", z[:2], sides, share, want)
		}
	}
	return nil
}
