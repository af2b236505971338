package quad

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Whole is Edges and Integrate in one. A peak that is smooth and has no ends takes
// the trapezoidal rule instead, which needs a quarter of the evaluations there.
func (p Peak) Whole(guess, step float64, r Rule) (log float64, _ Rule, mode float64) {
	mode, top, width := p.mode(guess, step)
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return math.NaN(), Rule{}, mode
	}
	tolerance, spacing := 1e-3, width/6.5
	if p.Quick {
		tolerance, spacing = quickRipple, width/4.5
	}
	if p.Strip > 0 { // the rule's error is exp(−2π·Strip/spacing)
		spacing = min(spacing, 2*math.Pi*p.Strip/p.Depth())
	}
	for tries := 0; tries < 3 && len(p.Breaks) == 0 && math.IsInf(p.Lo, -1) && math.IsInf(p.Hi, 1); tries++ {
		var ended bool
		if r, ended = p.evenly(mode, top, spacing, r); !ended {
			break
		}
		ripple, sum := thirdHarmonic(r.Weights)
		if ripple < tolerance {
			floats.Scale(1/sum, r.Weights)
			return top + math.Log(sum*spacing), r, mode
		}
		spacing *= max(0.4, 0.9*math.Log(ripple)/math.Log(tolerance))
	}
	log, r = p.Integrate(p.around(mode, top, width), r)
	return log, r, mode
}

// evenly takes the function, in units of exp(top), at even steps from the mode. It reports whether that soon died away.
func (p Peak) evenly(mode, top, spacing float64, r Rule) (_ Rule, ended bool) {
	const mostNodes = 160
	r = Rule{append(r.Nodes[:0], mode), append(r.Weights[:0], 1)}
	for _, step := range [2]float64{-spacing, spacing} {
		slices.Reverse(r.Nodes)
		slices.Reverse(r.Weights)
		for x, fall := mode+step, 0.0; fall < p.Depth(); x += step {
			if len(r.Nodes) == mostNodes {
				return r, false
			}
			fall = top - p.Log(x)
			r.Nodes, r.Weights = append(r.Nodes, x), append(r.Weights, special.Exp(-fall))
		}
	}
	return r, true
}

// SumEvenly adds a peak's values at even steps. It reports whether they are close enough, and reach a depth
// below its top on both sides, for the six digits of a quick integral.
func SumEvenly(values []float64, depth float64) (sum float64, resolved bool) {
	ripple, sum := thirdHarmonic(values)
	ends := max(values[0], values[len(values)-1])
	return sum, ripple < quickRipple && ends < floats.Max(values)*special.Exp(-depth)
}

const quickRipple = 1e-2

// thirdHarmonic returns the relative error that the rule would have with every third
// node alone, at the worst phase. For an analytic function the whole rule's is at most about its cube.
func thirdHarmonic(values []float64) (ripple, sum float64) {
	var thirds [3]float64
	for i, v := range values {
		thirds[i%3] += v
	}
	a, b, c := thirds[0], thirds[1], thirds[2]
	sum = a + b + c
	return math.Sqrt(((a-b)*(a-b)+(b-c)*(b-c)+(c-a)*(c-a))/2) / sum, sum
}
