// Package special holds the special functions that gonum lacks, or has without
// relative accuracy far in the tails.
package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// LogSqrt2Pi is log √(2π).
const LogSqrt2Pi = 0.91893853320467274178

// PDF is the standard normal density φ.
func PDF(z float64) float64 { return Exp(LogPDF(z)) }

// LogPDF is log φ.
func LogPDF(z float64) float64 { return -z*z/2 - LogSqrt2Pi }

// CDF is the standard normal distribution function Φ.
func CDF(z float64) float64 {
	_, cdf := Normal(z)
	return cdf
}

// Normal returns both φ and Φ, for the price of one.
func Normal(z float64) (pdf, cdf float64) {
	if pdf = PDF(z); z > 0 {
		return pdf, 1 - Mills(-z)*pdf
	}
	return pdf, Mills(z) * pdf
}

// LogCDF is log Φ.
func LogCDF(z float64) float64 {
	if z > 0 {
		return math.Log1p(-CDF(-z))
	}
	return math.Log(Mills(z)) + LogPDF(z)
}

// Quantile is Φ⁻¹. It is infinite at 0 and 1 and beyond them, and NaN at NaN.
func Quantile(p float64) float64 {
	if math.IsNaN(p) {
		return p
	}
	return mathext.NormalQuantile(max(0, min(1, p)))
}

// QuantileOfLog is Φ⁻¹(exp(logP)), also where the exponential would underflow.
func QuantileOfLog(logP float64) float64 {
	if !(logP < -600) || math.IsInf(logP, -1) {
		return Quantile(Exp(logP))
	}
	z := -math.Sqrt(-2 * logP)
	for range 4 {
		z -= (LogCDF(z) - logP) * Mills(z)
	}
	return z
}

// Score is the normal score of a point with the given probabilities below and
// above it. It uses the smaller, which has the more digits.
func Score(below, above float64) float64 {
	if below <= above {
		return Quantile(below)
	}
	return -Quantile(above)
}

// LogAdd is log(exp(a) + exp(b)).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(Exp(b-a))
}

const (
	millsReach = 16 // the table covers −millsReach..0
	millsSteps = 16 // nodes per unit
)

// millsTaylor holds the Taylor coefficients of Mills at each node, which follow from M′ = 1 + zM.
var millsTaylor = func() (table [millsReach*millsSteps + 1][9]float64) {
	for i := range table {
		z, c := -float64(i)/millsSteps, &table[i]
		c[0] = math.Erfc(-z/math.Sqrt2) / 2 / PDF(z)
		if z < -4 {
			c[0] = millsFraction(z, 60)
		}
		c[1] = 1 + z*c[0]
		for k := 2; k < len(c); k++ {
			c[k] = (z*c[k-1] + c[k-2]) / float64(k)
		}
	}
	return table
}()

func millsFraction(z float64, depth int) float64 {
	tail := 0.0
	for k := depth; k > 0; k-- {
		tail = float64(k) / (tail - z)
	}
	return 1 / (tail - z)
}

// Mills is Φ(z)/φ(z) = ∫₀^∞ exp(zt − t²/2) dt. It overflows past z = 37.
func Mills(z float64) float64 {
	switch {
	case z > 0:
		return 1/PDF(z) - Mills(-z)
	case z >= -millsReach:
		i := int(0.5 - z*millsSteps)
		c, t := &millsTaylor[i], z+float64(i)/millsSteps
		t2 := t * t
		return c[0] + t*c[1] + t2*(c[2]+t*c[3]) + t2*t2*(c[4]+t*c[5]+t2*(c[6]+t*c[7]+t2*c[8]))
	}
	t := 1 / (z * z)
	return -(1 - t*(1-3*t*(1-5*t*(1-7*t*(1-9*t*(1-11*t*(1-13*t*(1-15*t*(1-17*t))))))))) / z
}

// LogMills is log Mills(z), for every z.
func LogMills(z float64) float64 {
	if z > 0 {
		return LogCDF(z) - LogPDF(z)
	}
	return math.Log(Mills(z))
}

// LogTiltedCDF is log ∫ φ(x)·exp(−rate·(z − x)) dx over x < z, which is log φ(z) + log Mills(z − rate).
func LogTiltedCDF(z, rate float64) float64 {
	if z > rate { // the two squares would cancel
		return rate*(rate/2-z) + LogCDF(z-rate)
	}
	return LogPDF(z) + LogMills(z-rate)
}
