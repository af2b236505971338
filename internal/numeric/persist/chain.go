package persist

import (
	"math"
	"slices"
)

// A Chain turns independent standard normal shocks, one for each unknown error of a series, into those errors' ranks:
// standard normal too, and as correlated as the errors are given the known ones. The first rank is the first shock.
type Chain []link

type link struct {
	left, gain vector
	// An unknown error is weightsᵀstate + sd·shock, and has the sd spread. All three are 0 for a known one.
	weights    vector
	sd, spread float64
}

// Chain returns that of a series at some times. Nil means that no error is known.
func (m Memory) Chain(times []int, known []bool) (c Chain) {
	errors := slices.Repeat([]float64{math.NaN()}, len(times))
	for i := range known {
		if known[i] {
			errors[i] = 0 // Its value moves the others' means alone.
		}
	}
	_, variances := m.Krige(times, errors)
	p := m.begin()
	for i, f := range m.futures(times, errors) {
		l := link{left: leftAt(times, i)}
		p.advance(l.left)
		if f != nil {
			var variance float64
			l.weights, _, variance = p.given(f)
			l.sd, l.spread = math.Sqrt(variance), math.Sqrt(variances[i])
		}
		l.gain = p.observe(0)
		if f != nil || c != nil {
			c = append(c, l)
		}
	}
	return c
}

// A Walk is many series on their way along one chain.
type Walk struct {
	rest   Chain
	states []vector
}

// Begin starts a number of series.
func (c Chain) Begin(series int) *Walk { return &Walk{c, make([]vector, series)} }

// Next replaces each series' shock by the rank of its next unknown error.
func (w *Walk) Next(shocks []float64) {
	for unknown := false; !unknown; w.rest = w.rest[1:] {
		l := &w.rest[0]
		unknown = l.sd > 0
		for n := range w.states {
			state, e := &w.states[n], 0.0
			state.fade(&l.left)
			if unknown {
				e = l.weights.dot(state) + l.sd*shocks[n]
				shocks[n] = e / l.spread
			}
			state.add(e-state.sum(), &l.gain)
		}
	}
}

// SumWeights returns the weight of each shock in the sum of all the ranks. It is Next, run backwards.
func (c Chain) SumWeights() (weights []float64) {
	var byState vector
	for _, l := range slices.Backward(c) {
		bySurprise := byState.dot(&l.gain)
		if l.sd > 0 {
			byError := 1/l.spread + bySurprise
			weights = append(weights, byError*l.sd)
			byState.add(byError, &l.weights)
		}
		for k := range byState {
			byState[k] = (byState[k] - bySurprise) * l.left[k]
		}
	}
	slices.Reverse(weights)
	return weights
}
