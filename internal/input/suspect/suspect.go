// Package suspect points out readings and stations that disagree with their
// neighbours. It uses medians and no model, so that it is quick and a wrong
// reading does not hide itself.
package suspect

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

const (
	// A reading is compared with the nearest stations that have one, among a few more candidates.
	candidates, nearest, fewestNeighbours = 20, 7, 3
	// fewestTimes is the shortest record that shows how a station usually differs from its neighbours.
	fewestTimes = 12
	// mostOfAKind bounds the outliers and the repeats in a result.
	mostOfAKind = 25
	// normalMAD is the median deviation of a standard normal law.
	normalMAD = 0.6745
)

// A network holds each station's departures from its own level, and its neighbours by distance.
type network struct {
	*dataset.Dataset
	anomalies  [][]float64
	neighbours [][]int
}

// A finding is a suspect and how far off it is, in its usual errors.
type finding struct {
	result.Suspect
	score float64
}

// Find returns the stations that lie far from all others, the outlying readings, the repeats that
// disagree, and the stations whose dates seem shifted, in that order and each kind worst first.
func Find(d *dataset.Dataset) []result.Suspect {
	n := newNetwork(d)
	kinds := [][]finding{findStrays(d.Panel)}
	if dataset.IsSnapshot(d.Panel) {
		kinds = append(kinds, n.findSpatialOutliers(), n.findRepeats(math.NaN()))
	} else {
		n.removeLevels()
		// A shifted station would make outliers of many of its readings, and of its neighbours'.
		shifts, moved := n.findShifts()
		errs := n.predictionErrors()
		kinds = append(kinds, n.findOutliers(errs, moved), n.findRepeats(errs.usual), shifts)
	}
	var suspects []result.Suspect
	for _, kind := range kinds {
		slices.SortStableFunc(kind, func(a, b finding) int { return cmp.Compare(b.score, a.score) })
		for _, f := range kind {
			suspects = append(suspects, f.Suspect)
		}
	}
	return suspects
}

// Worst is Find with only the worst of the outliers and of the repeats, and the number of the others.
func Worst(d *dataset.Dataset) (suspects []result.Suspect, more int) {
	seen := map[string]int{}
	for _, s := range Find(d) {
		seen[s.Kind]++
		if (s.Kind == "outlier" || s.Kind == "repeats") && seen[s.Kind] > mostOfAKind {
			more++
		} else {
			suspects = append(suspects, s)
		}
	}
	return suspects, more
}

func newNetwork(d *dataset.Dataset) *network {
	n := &network{Dataset: d, neighbours: make([][]int, len(d.Panel.Stations))}
	index := d.Panel.Index()
	for j, s := range d.Panel.Stations {
		n.neighbours[j] = make([]int, 0, candidates)
		for _, near := range index.Nearest(s.Position, candidates, func(k int) bool { return k != j }) {
			n.neighbours[j] = append(n.neighbours[j], near.Station)
		}
	}
	return n
}

// removeLevels finds the anomalies.
func (n *network) removeLevels() {
	n.anomalies = n.Series()
	// A level is measured against each date's median, so that it does not depend on the season of a short record.
	daily, readings := make([]float64, n.Panel.Values.Rows), make([]float64, n.Panel.Values.Cols)
	for row := range daily {
		daily[row] = median(append(readings[:0], n.Panel.Values.Row(row)...))
	}
	scratch := make([]float64, len(daily))
	for _, series := range n.anomalies {
		for row, v := range series {
			scratch[row] = v - daily[row]
		}
		level := median(scratch)
		for row := range series {
			series[row] -= level
		}
	}
}

// around appends the anomalies of a station's nearest neighbours in one row.
func (n *network) around(into []float64, station, row int) []float64 {
	for _, k := range n.neighbours[station] {
		if v := n.anomalies[k][row]; !math.IsNaN(v) && len(into) < nearest {
			into = append(into, v)
		}
	}
	return into
}

// exclusion returns a suspect value with the line that leaves it out.
func (n *network) exclusion(kind string, row, station int, reason string) result.Suspect {
	id, date := n.Panel.Stations[station].ID, n.FileDate(row, station)
	if dataset.IsSnapshot(n.Panel) {
		return result.Suspect{Kind: kind, Station: id, Date: date, Reason: reason, Config: fmt.Sprintf("exclude: [%q]", id)}
	}
	return result.Suspect{Kind: kind, Station: id, Date: date, Reason: reason, Config: fmt.Sprintf("exclude: [{station: %q, dates: [%s]}]", id, date)}
}

// median passes over NaN, gives NaN if nothing else is there, and reorders its argument.
func median(values []float64) float64 {
	present := 0
	for i, v := range values {
		if !math.IsNaN(v) {
			values[i], values[present] = values[present], v
			present++
		}
	}
	values = values[:present]
	slices.Sort(values)
	if len(values) == 0 {
		return math.NaN()
	}
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// centreAndSpread returns the median, and the standard deviation of a normal law
// with the same median deviation. It overwrites its argument.
func centreAndSpread(values []float64) (centre, spread float64) {
	centre = median(values)
	for i, v := range values {
		values[i] = math.Abs(v - centre)
	}
	return centre, median(values) / normalMAD
}
