package conform

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

var sides = []framework.Side{framework.Lower, framework.Upper}

// tailAgrees holds ℓ to its identities at every trial, and to the density at most
// of them. Beside a jump of the limit, as M2 has where its two loadings meet, no
// level that a float can hold is near the limit.
func tailAgrees(s *subject) error {
	if err := atEachTrial(tailIdentities)(s); err != nil {
		return err
	}
	trials := s.trials()
	var findings []error
	for _, t := range trials {
		if err := t.run(tailFollowsDensity); err != nil {
			findings = append(findings, err)
		}
	}
	if 2*len(findings) > len(trials) {
		return findings[0]
	}
	return nil
}

func tailIdentities(t trial) error {
	const slack = 0.01 // ℓ of many sites is often an integral by simulation
	weights := table([]float64{0, 1, 0, 0}, []float64{1, 1, 0, 0}, []float64{0.2, 0.5, 1, 0.3}, []float64{0.1, 0.25, 0.5, 0.15})
	for _, side := range sides {
		l := t.tail(all, side, weights)
		for i, value := range l {
			if w := weights.Row(i); value < floats.Max(w)-slack || value > floats.Sum(w)+slack {
				return fmt.Errorf("the %s ℓ%g is %.4f, which is not between the largest weight and their sum", side, w, value)
			}
		}
		if math.Abs(l[2]-2*l[3]) > 2*slack {
			return fmt.Errorf("the %s ℓ%g is %.4f, but at half those weights it is %.4f instead of half", side, weights.Row(2), l[2], l[3])
		}
		if pair := t.tail(known, side, table([]float64{1, 1}))[0]; math.Abs(pair-l[1]) > 2*slack {
			return fmt.Errorf("the %s ℓ of two stations is %.4f, but %.4f when others have the weight 0", side, pair, l[1])
		}
	}
	return nil
}

func tailFollowsDensity(t trial) error {
	for i, side := range sides {
		sign := float64(2*i - 1)
		limit := 2 - t.tail(known, side, table([]float64{1, 1}))[0]
		far, farther := t.dependenceAt(4*sign), t.dependenceAt(6.5*sign)
		// While λ is still moving with the level, it may have far to go.
		if !(math.Abs(limit-farther) <= 0.03+4*math.Abs(far-farther)) {
			return fmt.Errorf("the %s λ = 2 − ℓ(1, 1) is %.3f, but the density gives %.3f at the score %g and %.3f at %g",
				side, limit, far, 4*sign, farther, 6.5*sign)
		}
	}
	return nil
}

// dependenceAt is the sum, over both stations, of the chance that it lies beyond
// z given that the other is at z. By l'Hôpital's rule it tends to λ.
func (t trial) dependenceAt(z float64) float64 {
	below := t.line(known, []float64{z, z}, 0).cdf(z) + t.line(known, []float64{z, z}, 1).cdf(z)
	if z > 0 {
		return 2 - below
	}
	return below
}
