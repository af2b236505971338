package orthant

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Skewed is the law of Noise·N + Loading·V, where N is a standard normal and V is a normal
// of mean Centre and variance 1, given that it is positive: the extended skew-normal law.
type Skewed struct{ Centre, Loading, Noise float64 }

// Below is the probability of at most x, to about 1e-10 absolutely. The closed form
// divides by Φ(Centre), so where that is tiny, or the noise is, it integrates instead.
func (s Skewed) Below(x float64) float64 {
	t, spread := s.Centre, math.Sqrt(s.Noise*s.Noise+s.Loading*s.Loading)
	a, rho := (x-s.Loading*t)/spread, -s.Loading/spread
	switch {
	case math.IsInf(a, 0):
		return max(0, math.Copysign(1, a))
	case t > -3 && s.Noise > 1e-3*spread:
		return min(1, special.BivariateCDF(a, t, rho)/special.CDF(t))
	case t > -30 && s.Noise > 0.1*spread:
		return min(1, special.Exp(LogBivariateCDF(a, t, rho)-special.LogCDF(t)))
	}
	mode, logMass := max(0, t), special.LogMills(t)
	if t > 0 {
		logMass = special.LogCDF(t) + special.LogSqrt2Pi
	}
	// V is mode + v, and its density at the ends is exp(−32) of that at the mode.
	slope := t - mode
	return quad.Adaptive(func(v float64) float64 {
		return math.Exp(slope*v-v*v/2-logMass) * special.CDF((x-s.Loading*mode-s.Loading*v)/s.Noise)
	}, -min(mode, 8), 64/(math.Hypot(slope, 8)-slope))
}

// Mirrored is the law of the negative.
func (s Skewed) Mirrored() Skewed { return Skewed{s.Centre, -s.Loading, s.Noise} }

// LogDensity is that at x.
func (s Skewed) LogDensity(x float64) float64 {
	spread := math.Sqrt(s.Noise*s.Noise + s.Loading*s.Loading)
	given := (s.Centre*s.Noise + s.Loading*x/s.Noise) / spread
	return special.LogPDF((x-s.Loading*s.Centre)/spread) - math.Log(spread) + special.LogCDF(given) - special.LogCDF(s.Centre)
}
