package margin

import (
	"encoding/json"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// rankNeighbours is the number of stations that lend a new site their laws.
const rankNeighbours = 5

// ranks gives each station the empirical law of its own readings.
type ranks struct{ restorer }

func (ranks) Fit(training *framework.Panel) (framework.FittedMargin, error) {
	m := &fittedRanks{index: map[string]int{}}
	for j, station := range training.Stations {
		readings := present(training.Values.Select(nil, []int{j}).Data)
		if len(readings) == 0 {
			continue
		}
		m.index[station.ID] = len(m.stations)
		m.stations = append(m.stations, station)
		m.laws = append(m.laws, newEmpirical(readings))
		m.readings += len(readings)
	}
	if !slices.ContainsFunc(m.laws, (*empirical).varies) {
		return nil, fault.Input("a ranks margin needs a station with two different readings, and there is none; give a longer record")
	}
	return m, nil
}

type fittedRanks struct {
	stations []framework.Site
	laws     []*empirical
	index    map[string]int
	readings int
	// recent spares the search for neighbours when one site is asked about many times.
	recent atomic.Pointer[blend]
}

func (m *fittedRanks) At(s framework.Site, _ int) framework.Law {
	if j, ok := m.index[s.ID]; ok && m.stations[j].Point == s.Point {
		return m.laws[j]
	}
	if b := m.recent.Load(); b != nil && b.position == s.Position {
		return b
	}
	b := m.blendAt(s)
	m.recent.Store(b)
	return b
}

// Ranked implements framework.Ranked.
func (*fittedRanks) Ranked() {}

// blendAt weights the nearest stations by (1/d − 1/D)², D being the distance of
// the first one left out, so that the law does not jump where the neighbours change.
func (m *fittedRanks) blendAt(s framework.Site) *blend {
	type neighbour struct {
		law       *empirical
		closeness float64
	}
	nearest := make([]neighbour, rankNeighbours+1, rankNeighbours+2)
	for j, station := range m.stations {
		n := neighbour{m.laws[j], 1 / max(s.Distance(station), 1e-100)}
		if n.closeness > nearest[rankNeighbours].closeness && n.law.varies() {
			place := slices.IndexFunc(nearest, func(other neighbour) bool { return n.closeness > other.closeness })
			nearest = slices.Insert(nearest, place, n)[:rankNeighbours+1]
		}
	}
	cutoff := nearest[rankNeighbours].closeness
	if cutoff == nearest[0].closeness {
		cutoff = 0
	}
	b, total := &blend{position: s.Position}, 0.0
	for _, n := range nearest {
		if weight := (n.closeness - cutoff) * (n.closeness - cutoff); weight > 0 {
			b.laws, b.weights = append(b.laws, n.law), append(b.weights, weight)
			total += weight
		}
	}
	for i := range b.weights {
		b.weights[i] /= total
	}
	return b
}

func (m *fittedRanks) Summary() framework.MarginSummary {
	summary := framework.MarginSummary{Family: familyRanks, Parameters: map[string]float64{}}
	for j, law := range m.laws {
		if !law.varies() {
			summary.Warnings = append(summary.Warnings, "station "+m.stations[j].ID+" has only one value, so its ranks say nothing")
		}
	}
	return summary
}

func (m *fittedRanks) MarshalJSON() ([]byte, error) {
	state := ranksState{header: header{stateFormat, familyRanks}, Readings: m.readings}
	for _, s := range m.stations {
		state.Stations = append(state.Stations, s.ID)
	}
	return json.Marshal(state)
}

// An empirical law joins the distinct readings and their mid-rank scores by
// straight lines. Past the extremes it goes on like a normal law of the same spread.
type empirical struct {
	values, scores []float64
	spread         float64
}

// newEmpirical sorts its argument.
func newEmpirical(readings []float64) *empirical {
	slices.Sort(readings)
	e, n := &empirical{spread: 1}, len(readings)
	for first, end := 0, 0; first < n; first = end {
		for end < n && readings[end] == readings[first] {
			end++
		}
		below := float64(first+end) / 2 // the mid-rank less ½
		e.values = append(e.values, readings[first])
		e.scores = append(e.scores, special.Score(below/float64(n), (float64(n)-below)/float64(n)))
	}
	if e.varies() {
		e.spread = stat.StdDev(readings, nil)
	}
	return e
}

func (e *empirical) varies() bool { return len(e.values) > 1 }

func (e *empirical) Value(z float64) float64 { return polyline(e.scores, e.values, e.spread, z) }

func (e *empirical) Score(y float64) float64 { return polyline(e.values, e.scores, 1/e.spread, y) }

func polyline(xs, ys []float64, outerSlope, x float64) float64 {
	i, found := slices.BinarySearch(xs, x)
	switch {
	case found:
		return ys[i]
	case i == 0:
		return ys[0] + outerSlope*(x-xs[0])
	case i == len(xs):
		return ys[i-1] + outerSlope*(x-xs[i-1])
	}
	return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
}

// A blend is the law whose quantiles are a weighted mean of other laws' quantiles.
type blend struct {
	position [3]float64
	laws     []*empirical
	weights  []float64
}

func (b *blend) Value(z float64) (y float64) {
	for i, law := range b.laws {
		y += b.weights[i] * law.Value(z)
	}
	return y
}

// Score bisects between the lowest and the highest score that the neighbours give.
func (b *blend) Score(y float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, law := range b.laws {
		z := law.Score(y)
		low, high = min(low, z), max(high, z)
	}
	for high-low > 1e-12*(1+math.Abs(low)) {
		if middle := (low + high) / 2; b.Value(middle) < y {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
