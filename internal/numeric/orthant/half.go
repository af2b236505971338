package orthant

import (
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// The half line is the orthant of one dimension: its law has the density
// exp(tv − v²/2)/Mills(t) on v ≥ 0, a normal of mean t cut off at zero.

// half returns the log integral and the first two moments on the half line.
func half(t float64) (log, mean, second float64) {
	if t > 0 {
		pdf, cdf := special.Normal(t)
		mean = t + pdf/cdf
		return math.Log(cdf) - special.LogPDF(t), mean, 1 + t*mean
	}
	mills := special.Mills(t)
	if t < farBelow {
		mean, second = farMoments(t)
		return math.Log(mills), mean, second
	}
	mean = t + 1/mills
	return math.Log(mills), mean, 1 + t*mean
}

// farBelow is where the recurrence for two moments begins to lose too many digits.
const farBelow = -30

func farMoments(t float64) (mean, second float64) {
	ratio := 2 / (3/(4/(5/(6/-t-t)-t)-t) - t)
	mean = 1 / (ratio - t)
	return mean, mean * ratio
}

// halfPowers returns E[vᵏ] on the half line. The recurrence m_(k+1) = t·m_k + k·m_(k−1)
// is run downwards, as a continued fraction, where it is unstable upwards.
func halfPowers(t float64) (m [Order + 1]float64) {
	m[0] = 1
	if t > -6 {
		_, m[1], _ = half(t)
		for k := 1; k < Order; k++ {
			m[k+1] = t*m[k] + float64(k)*m[k-1]
		}
		return m
	}
	ratio := 0.0
	for k := 24; k > 0; k-- {
		if ratio = float64(k) / (ratio - t); k <= Order {
			m[k] = ratio
		}
	}
	for k := 1; k <= Order; k++ {
		m[k] *= m[k-1]
	}
	return m
}

// DrawHalf draws from the normal law of mean t and variance 1, given that it is positive.
func DrawHalf(rng *rand.Rand, t float64) float64 {
	if t > 0 {
		for {
			if v := t + rng.NormFloat64(); v >= 0 {
				return v
			}
		}
	}
	rate := (math.Sqrt(t*t+4) - t) / 2 // Robert's exponential envelope
	for {
		v := rng.ExpFloat64() / rate
		if miss := v - t - rate; rng.ExpFloat64() >= miss*miss/2 {
			return v
		}
	}
}

// HalfMoments returns E[v] and E[v²] on the half line.
func HalfMoments(t float64) (mean, second float64) {
	if t < farBelow {
		return farMoments(t)
	}
	mean = t + 1/special.Mills(t)
	return mean, 1 + t*mean
}

// Cumulants are the first four of a law.
type Cumulants struct{ Mean, Variance, Third, Fourth float64 }

// HalfCumulants returns those on the half line.
func HalfCumulants(t float64) Cumulants {
	if t > 8 { // nothing is cut off, and the moments would cancel
		return Cumulants{Mean: t, Variance: 1}
	}
	m := halfPowers(t)
	c := Cumulants{Mean: m[1], Variance: m[2] - m[1]*m[1]}
	c.Third = m[3] - m[1]*(3*c.Variance+m[1]*m[1])
	c.Fourth = m[4] - m[1]*(4*c.Third+m[1]*(6*c.Variance+m[1]*m[1])) - 3*c.Variance*c.Variance
	return c
}
