package margin

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// An error e leans by κ if asinh e = asinh ε + κ, where ε has the regression's own law. That
// stretches one tail by exp(κ) and shrinks the other, so one table serves every season.
type lean struct{ sinh, cosh float64 }

var upright = lean{0, 1}

func leanBy(kappa float64) lean { return lean{math.Sinh(kappa), math.Cosh(kappa)} }

// apply returns e.
func (l lean) apply(epsilon float64) float64 {
	if l.sinh == 0 {
		return epsilon
	}
	return epsilon*l.cosh + math.Sqrt(1+epsilon*epsilon)*l.sinh
}

// undo returns ε, and its derivative by e.
func (l lean) undo(e float64) (epsilon, slope float64) {
	if l.sinh == 0 || math.IsInf(e, 0) {
		return e, 1
	}
	r := math.Sqrt(1 + e*e)
	return e*l.cosh - r*l.sinh, l.cosh - e*l.sinh/r
}

// A leaning is the chain rule from ε to e and κ. With r = √(1 + e²) and R = √(1 + ε²),
// ∂ε/∂e = R/r and ∂ε/∂κ = −R, and the log density of e is log f(ε) + log R − log r.
type leaning struct{ e, epsilon, r, bigR float64 }

func (l lean) at(e float64) leaning {
	r := math.Sqrt(1 + e*e)
	return leaning{e: e, epsilon: e*l.cosh - r*l.sinh, r: r, bigR: r*l.cosh - e*l.sinh}
}

// logDensity is given log f at ε. It returns the log density of e, its derivative by κ with
// that one's slope along e, and its second derivative by κ.
func (l leaning) logDensity(logF spline.Knot) (logG, byLean spline.Knot, byLeanTwice float64) {
	// The derivatives of log f + log R by asinh ε.
	first := logF.Slope*l.bigR + l.epsilon/l.bigR
	second := logF.Bend*l.bigR*l.bigR + logF.Slope*l.epsilon + 1/(l.bigR*l.bigR)
	r2 := l.r * l.r
	logG = spline.Knot{
		Value: logF.Value + math.Log(l.bigR/l.r),
		Slope: first/l.r - l.e/r2,
		Bend:  second/r2 - first*l.e/(r2*l.r) - (1-l.e*l.e)/(r2*r2),
	}
	return logG, spline.Knot{Value: -first, Slope: -second / l.r}, second
}
