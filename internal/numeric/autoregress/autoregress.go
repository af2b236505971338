// Package autoregress follows series x_t = Σ_k lags[k−1]·x_(t−k) + innovation.
package autoregress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Memory is the number of steps, at most limit, after which an error in the lags has shrunk by the factor.
func Memory(lags []float64, limit int, factor float64) int {
	p := len(lags)
	if p == 0 {
		return 0
	}
	response := append(make([]float64, p-1), 1)
	for quiet := 0; quiet < p && len(response) < limit; {
		next := 0.0
		for k, c := range lags {
			next += c * response[len(response)-1-k]
		}
		response = append(response, next)
		if quiet++; !(math.Abs(next) < factor) {
			quiet = 0
		}
	}
	return len(response)
}

// Series are many series with the same lags, which advance together. Their past starts as zeros.
type Series struct {
	Lags []float64
	past [][]float64 // the latest first
}

// Advance turns innovations, one for each series, into the next values.
func (s *Series) Advance(x []float64) {
	for k, earlier := range s.past {
		floats.AddScaled(x, s.Lags[k], earlier)
	}
	s.Push(x)
}

// Push takes the next values as given.
func (s *Series) Push(x []float64) {
	p := len(s.Lags)
	if p == 0 {
		return
	}
	var latest []float64
	if len(s.past) == p {
		latest, s.past = s.past[p-1][:0], s.past[:p-1]
	}
	s.past = slices.Insert(s.past, 0, append(latest, x...))
}

// Response returns the effect of an innovation of 1 on its own step and the next, until that has faded.
func Response(lags []float64) (response []float64, fades bool) {
	const faded, longest = 0.003, 20_000
	steps, series := Memory(lags, longest, faded), Series{Lags: lags}
	response = make([]float64, max(1, steps))
	response[0] = 1
	for k := range response {
		series.Advance(response[k : k+1])
	}
	return response, steps < longest
}
