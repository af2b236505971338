// Package persist describes errors that last from date to date.
//
// A standardised error is the sum of independent parts: a lasting offset, a few
// that fade at different rates, and noise. That makes it a small state-space model,
// so conditioning and drawing take a time in proportion to the dates.
package persist

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

const parts = 5

// A vector has an entry for each part.
type vector [parts]float64

// rates say how much of its logarithm each part loses in a time step.
var rates = vector{1, 1.0 / 4, 1.0 / 16, 1.0 / 64, 0}

var oneStep = decays(1)

// decays returns what is left of each part after some steps.
func decays(steps int) (left vector) {
	for k, rate := range rates {
		left[k] = math.Exp(-rate * float64(steps))
	}
	return left
}

// A Memory is the share of the variance that each part has. The rest is noise, so the zero Memory forgets at once.
type Memory [parts]float64

const leastNoise = 0.02

func (m Memory) noise() float64 { return 1 - floats.Sum(m[:]) }

// Sound reports whether the shares are those of a variance.
func (m Memory) Sound() bool { return floats.Min(m[:]) >= 0 && m.noise() >= leastNoise/2 }

// Drift is the memory of an error that wanders slowly.
var Drift = Memory{parts - 2: 1 - leastNoise}

// Mix gives another memory a weight beside this one.
func (m Memory) Mix(other Memory, weight float64) Memory {
	for k := range m {
		m[k] += weight * (other[k] - m[k])
	}
	return m
}

// Correlation is that of two errors some steps apart, one at the least.
func (m Memory) Correlation(steps int) float64 {
	left := decays(steps)
	return floats.Dot(m[:], left[:])
}

// Estimate fits a memory to the autocorrelations of some series of errors, which are the columns and have NaN in their gaps.
func Estimate(c framework.Calendar, errors framework.Matrix) (m Memory) {
	// The normal equations of least squares. A near lag counts for more, as it decides more.
	var gram [parts]vector
	var target vector
	for _, lag := range []int{1, 2, 3, 4, 6, 9, 13, 20, 30, 45, 70, 110} {
		correlation, pairs := autocorrelation(c, errors, lag)
		weight, left := pairs/math.Sqrt(float64(lag)), decays(lag)
		for k := range gram {
			floats.AddScaled(gram[k][:], weight*left[k], left[:])
			target[k] += weight * left[k] * correlation
		}
	}
	// The ridge makes a record of a few readings forget, and shares out what the lags cannot tell apart.
	const sweeps, ridge = 2000, 5
	for range sweeps {
		for k := range m {
			m[k] = max(0, m[k]+(target[k]-floats.Dot(gram[k][:], m[:])-ridge*m[k])/(gram[k][k]+ridge))
		}
	}
	if m.noise() < leastNoise {
		floats.Scale((1-leastNoise)/floats.Sum(m[:]), m[:])
	}
	return m
}

// autocorrelation is taken about 0, so that a series' offset counts.
func autocorrelation(c framework.Calendar, errors framework.Matrix, lag int) (correlation, pairs float64) {
	var products, squares float64
	for row := range errors.Rows {
		earlier, ok := c.Lag(row, lag)
		if !ok {
			continue
		}
		before := errors.Row(earlier)
		for j, e := range errors.Row(row) {
			if product := e * before[j]; !math.IsNaN(product) {
				products += product
				squares += (e*e + before[j]*before[j]) / 2
				pairs++
			}
		}
	}
	if squares == 0 {
		return 0, 0
	}
	return products / squares, pairs
}
