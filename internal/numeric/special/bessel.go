package special

import "math"

// A Bessel is the modified Bessel function K_ν(u) with its derivatives, each
// divided by exp(LogScale) so that none overflows.
type Bessel struct {
	LogScale                     float64
	K, ByU, ByOrder, ByUAndOrder float64
}

// BesselK evaluates K_ν(u) = ∫₀^∞ exp(−u·cosh t) cosh(νt) dt for u > 0 and ν ≥ 0.
// The integrand falls doubly exponentially, so the trapezoidal rule is exact to rounding.
func BesselK(order, u float64) Bessel {
	peak, curvature := math.Asinh(order/u), math.Hypot(order, u)
	step := min(0.2, 0.5/math.Sqrt(curvature))
	b := Bessel{LogScale: order*peak - curvature}
	grow, fade := math.Exp(step), math.Exp(-2*order*step)
	expT, mirror := 1.0, 1.0 // exp(t) and exp(−2νt)
	for i := 0.0; ; i++ {
		t, cosh := i*step, (expT+1/expT)/2
		height := math.Exp(order*t - u*cosh - b.LogScale)
		weight := height * step / 2
		if i == 0 {
			weight /= 2
		}
		even, odd := weight*(1+mirror), weight*(1-mirror)*t
		b.K += even
		b.ByU -= even * cosh
		b.ByOrder += odd
		b.ByUAndOrder -= odd * cosh
		if !(t <= peak || height > 1e-19) {
			return b
		}
		expT, mirror = expT*grow, mirror*fade
	}
}
