package suspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/internal/base/words"
)

// findSpatialOutliers finds the samples of a snapshot that lie far from their neighbours.
// Positive ones have to be far in their logarithms too, or every peak of a skewed quantity would be named.
func (n *network) findSpatialOutliers() (found []finding) {
	values := n.Panel.Values.Data
	if len(values) < fewestTimes {
		return nil
	}
	centres, scores, usual := n.departures(values)
	logScores := scores
	if slices.Min(values) > 0 {
		logs := make([]float64, len(values))
		for j, v := range values {
			logs[j] = math.Log(v)
		}
		_, logScores, _ = n.departures(logs)
	}
	exact, shower := n.Exact(), n.largestShower()
	for j, score := range scores {
		if usual > 0 && score >= farOff && logScores[j] >= farOff/2.0 && exact.Data[j] > shower {
			reason := fmt.Sprintf("reads %.6g where its neighbours suggest %s, %.0f times the usual error", values[j], words.Roughly(centres[j], usual), score)
			found = append(found, finding{n.exclusion("outlier", 0, j, reason), score})
		}
	}
	return found
}

// departures returns the median of each sample's neighbours, how many errors it lies from that, and the usual error.
// The error grows where the neighbours are far from their own neighbours too.
func (n *network) departures(values []float64) (centres, scores []float64, usual float64) {
	near := make([]float64, nearest)
	medianAround := func(station int, of []float64) float64 {
		for i, k := range n.neighbours[station][:nearest] {
			near[i] = of[k]
		}
		return median(near)
	}
	centres, scores = make([]float64, len(values)), make([]float64, len(values))
	misses := make([]float64, len(values))
	for j, v := range values {
		centres[j] = medianAround(j, values)
		misses[j] = math.Abs(v - centres[j])
	}
	usual = max(median(slices.Clone(misses))/normalMAD, leastStep(values)/2)
	for j, miss := range misses {
		scores[j] = miss / math.Hypot(usual, medianAround(j, misses)/normalMAD)
	}
	return centres, scores, usual
}

// leastStep is the least difference between two values, to which they may have been rounded.
func leastStep(values []float64) (step float64) {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	for i, v := range distinct[1:] {
		if i == 0 || v-distinct[i] < step {
			step = v - distinct[i]
		}
	}
	return step
}
