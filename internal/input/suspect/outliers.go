package suspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/limits"
)

const (
	// farOff is the number of usual errors from which a reading is an outlier. Real errors have heavy tails, so it is high.
	farOff = 7
	// farApart is the same for the range of repeats.
	farApart = 5
)

// errorTable holds how far each reading is from the median of its neighbours.
type errorTable struct {
	misses  [][]miss  // by station
	spreads []float64 // of each station's errors; NaN if they are too few
	usual   float64   // the median of spreads, and at least half the step to which readings are rounded
}

type miss struct {
	row int
	by  float64 // less the station's median error
	// disagreement is the spread of the neighbours among themselves: a front or a plume makes any prediction rough.
	disagreement float64
}

func (n *network) predictionErrors() errorTable {
	var e errorTable
	var misses []miss
	var errs []float64
	near := make([]float64, 0, nearest)
	for j, series := range n.anomalies {
		misses, errs = misses[:0], errs[:0]
		for row, v := range series {
			if math.IsNaN(v) {
				continue
			}
			if near = n.around(near[:0], j, row); len(near) >= fewestNeighbours {
				centre, spread := centreAndSpread(near)
				misses, errs = append(misses, miss{row, v - centre, spread}), append(errs, v-centre)
			}
		}
		bias, spread := centreAndSpread(errs)
		for i := range misses {
			misses[i].by -= bias
		}
		if len(misses) < fewestTimes {
			spread = math.NaN()
		}
		e.misses, e.spreads = append(e.misses, slices.Clone(misses)), append(e.spreads, spread)
	}
	e.usual = max(median(slices.Clone(e.spreads)), n.roundingStep()/2)
	return e
}

// roundingStep is the least change between successive readings of a station, or 0 if there is none.
// Coarse readings mostly agree exactly, which makes a median deviation far too small.
func (n *network) roundingStep() (step float64) {
	values := n.Panel.Values
	for cell := values.Cols; cell < len(values.Data); cell++ {
		if change := math.Abs(values.Data[cell] - values.Data[cell-values.Cols]); change > 0 && (step == 0 || change < step) {
			step = change
		}
	}
	return step
}

func (n *network) findOutliers(e errorTable, moved []int) []finding {
	if !(e.usual > 0) {
		return nil
	}
	var found []finding
	exact, shower := n.Exact(), n.largestShower()
	for j, misses := range e.misses {
		for _, m := range misses {
			score := math.Abs(m.by) / math.Hypot(max(e.spreads[j], e.usual), m.disagreement)
			if !(score >= farOff) {
				continue
			}
			if own, ok := n.Panel.Calendar.Lag(m.row, moved[j]); ok && exact.At(own, j) > shower {
				v := n.Panel.Values.At(own, j)
				reason := fmt.Sprintf("reads %.6g where its neighbours suggest %s, %.0f times the usual error", v, words.Roughly(v-m.by, e.usual), score)
				found = append(found, finding{n.exclusion("outlier", own, j, reason), score})
			}
		}
	}
	return found
}

// largestShower is the amount up to which rain may fall at one station alone, or −∞ for readings that are not like rain.
func (n *network) largestShower() float64 {
	const leastDry = 0.25
	amounts, dry := []float64{}, 0.0
	for i, v := range n.Panel.Values.Data {
		if v == 0 || limits.At(n.Panel.Sides, i/n.Panel.Values.Cols, i%n.Panel.Values.Cols) < 0 {
			dry++
		} else if v > 0 {
			amounts = append(amounts, v)
		}
	}
	if _, piled := limits.PileAtZero(n.Panel); !piled && dry < leastDry*float64(n.Summary.Values) {
		return math.Inf(-1)
	}
	slices.Sort(amounts)
	if len(amounts) == 0 {
		return 0
	}
	return 4 * amounts[(len(amounts)-1)*99/100]
}

// findRepeats judges repeats by how well neighbours predict, or, in a network too small for that, by the spread of all values.
func (n *network) findRepeats(usual float64) []finding {
	if len(n.Repeats) == 0 {
		return nil
	}
	if !(usual > 0) {
		_, spread := centreAndSpread(slices.Clone(n.Panel.Values.Data))
		usual = spread / farApart
	}
	var found []finding
	for _, r := range n.Repeats {
		if score := (r.High - r.Low) / usual; score >= farApart {
			reason := fmt.Sprintf("has repeats from %.6g to %.6g, whose mean is used", r.Low, r.High)
			found = append(found, finding{n.exclusion("repeats", r.Row, r.Station, reason), score})
		}
	}
	return found
}
