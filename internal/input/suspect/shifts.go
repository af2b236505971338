package suspect

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework/result"
)

const (
	// A shift has to raise the correlation to goodFit, and by convincing standard errors.
	goodFit, convincing = 0.5, 2.5
	sweeps              = 3
)

// findShifts finds the stations whose changes from step to step follow their
// neighbours' better when moved, and moves their anomalies. Each move is made
// before the next station is judged, so two groups are never sent past each other.
// Moves to the day before come first: a morning reading of the maximum belongs there.
func (n *network) findShifts() (found []finding, moved []int) {
	moved = make([]int, len(n.anomalies))
	for _, by := range []int{-1, 1} {
		for sweep, before := 0, -1; sweep < sweeps && len(found) > before; sweep++ {
			before = len(found)
			for j := range n.anomalies {
				if moved[j] != 0 {
					continue
				}
				if f, ok := n.tryShift(j, by); ok {
					found, moved[j], n.anomalies[j] = append(found, f), by, n.shifted(n.anomalies[j], by)
				}
			}
		}
	}
	return found, moved
}

func (n *network) tryShift(station, by int) (finding, bool) {
	if n.changes(n.anomalies[station]) < fewestTimes {
		return finding{}, false
	}
	reference, near := make([]float64, len(n.anomalies[station])), make([]float64, 0, nearest)
	for row := range reference {
		reference[row] = math.NaN()
		if near = n.around(near[:0], station, row); len(near) >= fewestNeighbours-1 {
			reference[row] = median(near)
		}
	}
	asGiven, pairs := n.agreement(n.anomalies[station], reference)
	asMoved, movedPairs := n.agreement(n.shifted(n.anomalies[station], by), reference)
	// Fisher's transform of a correlation has the variance 1/(n−3).
	fisher := func(r float64) float64 { return math.Atanh(0.9999 * r) }
	score := (fisher(asMoved) - fisher(asGiven)) * math.Sqrt(float64(min(pairs, movedPairs)-3)/2)
	if !(asMoved >= goodFit && score >= convincing) {
		return finding{}, false
	}
	id, direction := n.Panel.Stations[station].ID, "earlier, as a morning observer's do"
	if by > 0 {
		direction = "later, as if they were morning observers and it were not"
	}
	return finding{result.Suspect{
		Kind: "shift", Station: id,
		Reason: fmt.Sprintf("its readings fit its neighbours' better one step %s (changes correlate %.2f, not %.2f)", direction, asMoved, asGiven),
		Config: fmt.Sprintf("shift: {%q: %d}", id, n.Shift(station)+by),
	}, score}, true
}

// changes counts a series' readings that follow another.
func (n *network) changes(series []float64) (count int) {
	times := n.Panel.Calendar.Times
	for row := 1; row < len(series); row++ {
		if times[row] == times[row-1]+1 && !math.IsNaN(series[row]+series[row-1]) {
			count++
		}
	}
	return count
}

// shifted returns a series with a number of steps added to its dates.
func (n *network) shifted(series []float64, by int) []float64 {
	out := make([]float64, len(series))
	for row := range out {
		out[row] = math.NaN()
		if from, ok := n.Panel.Calendar.Lag(row, by); ok {
			out[row] = series[from]
		}
	}
	return out
}

// agreement is the correlation of two series' changes, which a shared season does not inflate. It is NaN for too few.
func (n *network) agreement(a, b []float64) (correlation float64, pairs int) {
	x, y := make([]float64, 0, len(a)), make([]float64, 0, len(a))
	for row := range a {
		if last, ok := n.Panel.Calendar.Lag(row, 1); ok && !math.IsNaN(a[row]+a[last]+b[row]+b[last]) {
			x, y = append(x, a[row]-a[last]), append(y, b[row]-b[last])
		}
	}
	if len(x) < fewestTimes {
		return math.NaN(), len(x)
	}
	return stat.Correlation(x, y, nil), len(x)
}
