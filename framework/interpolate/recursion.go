package interpolate

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

const startUpNeighbours = 10

// A kind says where a step's value comes from.
type kind int

const (
	advance kind = iota // the site's own lags, which are the steps just before, and an innovation
	startUp             // the nearest readings, because the lags or the stations' residuals are missing
	unknown             // nothing: there are neither lags nor readings
)

type step struct {
	kind kind
	row  int // of the panel
	law  int // the row's place among those that Conditional is asked for
}

// A recursion is the steps that lead to the wanted rows, the same for every site.
type recursion struct {
	framework.Field
	lags      []float64
	transform framework.Transformed // nil for none
	stations  *geo.Index            // nil without lags

	steps  []step
	rows   []int // those to ask Conditional for
	wanted []int // the step of each wanted row
}

func newRecursion(f framework.Field, wanted []int) *recursion {
	r := &recursion{Field: f, wanted: make([]int, len(wanted))}
	r.transform, _ = f.Margin.(framework.Transformed)
	if m, ok := f.Margin.(framework.Lagged); ok {
		r.lags = m.Lags()
	}
	if len(r.lags) > 0 {
		r.stations = f.Panel.Index()
		r.planRuns(wanted)
		return r
	}
	r.rows = wanted
	for i, row := range wanted {
		r.steps, r.wanted[i] = append(r.steps, step{advance, row, i}), i
	}
	return r
}

// planRuns cuts a long record into epochs, each with a run of its own that starts
// early enough to forget its start. The epochs are fixed, so a row's prediction
// does not depend, even in its last bit, on which other rows are wanted.
func (r *recursion) planRuns(wanted []int) {
	warmUp := autoregress.Memory(r.lags, len(r.Panel.Calendar.Times), 1e-10)
	epoch := 4 * warmUp
	stepOf := make(map[int]int, len(wanted))
	current, next, known := -1, 0, 0
	for _, row := range slices.Sorted(slices.Values(wanted)) {
		if row/epoch != current {
			current = row / epoch
			next, known = max(0, current*epoch-warmUp), 0
		}
		for ; next <= row; next++ {
			known = r.addStep(next, known)
		}
		stepOf[row] = len(r.steps) - 1
	}
	for i, row := range wanted {
		r.wanted[i] = stepOf[row]
	}
	slices.Sort(r.rows)
	r.rows = slices.Compact(r.rows)
	for i, s := range r.steps {
		r.steps[i].law, _ = slices.BinarySearch(r.rows, s.row)
	}
}

// addStep is given the number of consecutive steps with a value that end before
// the row, and returns the number that end with it.
func (r *recursion) addStep(row, known int) int {
	if _, ok := r.Panel.Calendar.Lag(row, 1); !ok {
		known = 0
	}
	s := step{kind: startUp, row: row}
	switch read := anyNumber(r.Panel.Values.Row(row)); {
	case known >= len(r.lags) && (!read || anyNumber(r.Scores.Row(row))):
		s.kind = advance
	case !read:
		s.kind, known = unknown, -1
	}
	r.steps, r.rows = append(r.steps, s), append(r.rows, row)
	return known + 1
}

func anyNumber(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
}

func (r *recursion) innovation(site framework.Site, row int) framework.Law {
	return r.Margin.At(site, r.Panel.Calendar.Times[row])
}

// innovations returns the margin's law of each site on each step. Go through it site by site.
func (r *recursion) innovations(sites []framework.Site) func(site, step int) framework.Law {
	times := make([]int, len(r.steps))
	for i, s := range r.steps {
		times[i] = r.Panel.Calendar.Times[s.row]
	}
	return coarse.Laws(r.Margin, sites, times)
}

// neighbours returns the nearest stations that reported on a row.
func (r *recursion) neighbours(site framework.Site, row int) []geo.Neighbour {
	readings := r.Panel.Values.Row(row)
	return r.stations.Nearest(site.Position, startUpNeighbours, func(j int) bool { return !math.IsNaN(readings[j]) })
}

func (r *recursion) forward(y float64) float64 {
	if r.transform == nil {
		return y
	}
	return r.transform.Forward(y)
}

func (r *recursion) back(x float64) float64 {
	if r.transform == nil || math.IsNaN(x) {
		return x
	}
	return r.transform.Back(x)
}
