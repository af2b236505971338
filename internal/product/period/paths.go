package period

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/persist"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// One site needs no joint draws of the family: each date has its law, and the paths say how the ranks in those go together.
// Two things decide most of a mean: the site's lasting error, and the sum of the passing ones. They lie on a Fibonacci lattice.
const pathCount, latticeStep = 987, 610

var lattice = func() (normal [pathCount]float64) {
	for n := range normal {
		normal[n] = special.Quantile((float64(n) + 0.5) / pathCount)
	}
	return normal
}()

// Paths are the ranks of the passing errors, by date and then by path. Every site takes the same, which keeps a map smooth.
type Paths [][pathCount]float32

// NewPaths draws them along a chain.
func NewPaths(chain persist.Chain, seed uint64) Paths {
	rng, weights := rand.New(rand.NewPCG(seed, 0)), chain.SumWeights()
	floats.Scale(1/floats.Norm(weights, 2), weights)
	paths := make(Paths, len(weights))
	// Each path's shocks move along the sum's own direction, until the sum lies on the lattice.
	var moves, shocks [pathCount]float64
	for n := range moves {
		moves[n] = lattice[(n*latticeStep+latticeStep/2)%pathCount]
	}
	for date, weight := range weights {
		for n := range moves {
			paths[date][n] = float32(rng.NormFloat64())
			moves[n] -= weight * float64(paths[date][n])
		}
	}
	walk := chain.Begin(pathCount)
	for date, weight := range weights {
		for n, move := range moves {
			shocks[n] = float64(paths[date][n]) + weight*move
		}
		walk.Next(shocks[:])
		for n, rank := range shocks {
			paths[date][n] = float32(rank)
		}
	}
	return paths
}

// Law returns that of the statistic of some readings and some predictions, each of which has a row of the paths.
func (s Statistic) Law(readings []float64, predictions []framework.Prediction, lasting field.Lasting, paths Paths) framework.Prediction {
	switch {
	case len(predictions) == 0:
		return s.tallyOf(readings, 1).End()
	case slices.ContainsFunc(predictions, func(p framework.Prediction) bool { return p.Law == nil || math.IsNaN(p.Estimate) }):
		return framework.Prediction{Estimate: math.NaN(), SD: math.NaN()}
	case len(readings)+len(predictions) == 1 && !s.IsCount():
		return predictions[0]
	}
	t := s.tallyOf(readings, pathCount)
	expected := t.totals[0]
	var values [pathCount]float64
	for date, own := range lasting.Common() {
		passing := math.Sqrt(max(0, 1-own*own))
		for n, rank := range &paths[date] {
			values[n] = own*lattice[n] + passing*float64(rank)
		}
		expected += s.takeRanks(values[:], predictions[date])
		t.Add(values[:])
	}
	law := t.End()
	switch s.Name { // These need no draws for their means.
	case mean:
		law.Estimate = expected / float64(t.dates)
	case sum:
		law.Estimate = expected
	case count: // The paths can all miss a rare event, but whole numbers with this mean vary at least so much.
		_, part := math.Modf(expected)
		law.Estimate, law.SD = expected, max(law.SD, math.Sqrt(part*(1-part)))
	}
	return law
}

// takeRanks replaces ranks by a prediction's values, and returns what the date is expected to add to a sum or a count.
func (s Statistic) takeRanks(ranks []float64, p framework.Prediction) (expected float64) {
	if !s.IsCount() {
		quantiles(ranks, p.Law)
		return p.Estimate
	}
	// A count needs only the side.
	edge := p.Law.Score(math.Nextafter(s.level, s.level+max(0, s.side)))
	for n, rank := range ranks {
		ranks[n] = math.Copysign(math.Inf(1), rank-edge)
	}
	return special.CDF(-s.side * edge)
}

// quantiles replaces ranks by a law's values, which it interpolates in a table.
func quantiles(ranks []float64, law framework.Law) {
	const reach, step, nodes = 4, 0.5, 17
	var table [nodes + 1]float64
	for k := range nodes {
		table[k] = law.Value(step*float64(k) - reach)
	}
	floor := table[0]
	// Rain is 0 up to some rank. The line to the first wet node must leave 0 just there.
	if wet := slices.IndexFunc(table[:nodes], func(v float64) bool { return v > floor }); wet > 1 {
		edge := (law.Score(math.Nextafter(floor, math.Inf(1))) + reach) / step
		table[wet-1] = table[wet] - (table[wet]-floor)/max(1e-3, min(1, float64(wet)-edge))
	}
	for n, rank := range ranks {
		place := (rank + reach) / step
		if place < 0 {
			place = 0
		} else if place > nodes-1 {
			place = nodes - 1
		}
		k := int(place)
		if ranks[n] = table[k] + (place-float64(k))*(table[k+1]-table[k]); ranks[n] < floor {
			ranks[n] = floor
		}
	}
}
