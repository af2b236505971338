// Package layer turns a prediction into the named numbers that users get: the
// columns of predict, which are also the layers of a map.
package layer

import (
	"math"
	"slices"
	"strconv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Set is the estimate, the sd, some quantiles, and the chances of lying above and below some levels.
type Set struct {
	names                []string
	scores, above, below []float64
}

// New makes a set, in which a number that is given twice counts once. Nil quantiles stand for 0.05 and 0.95.
func New(quantiles, above, below []float64) (Set, error) {
	if quantiles == nil {
		quantiles = []float64{0.05, 0.95}
	}
	for _, p := range quantiles {
		if !(0 < p && p < 1) {
			return Set{}, fault.Input("quantiles: %v is not strictly between 0 and 1; write the 95%% quantile as 0.95", p)
		}
	}
	for _, level := range slices.Concat(above, below) {
		if math.IsNaN(level) || math.IsInf(level, 0) {
			return Set{}, fault.Input("above or below: %v is not a level; give a number in the data's units", level)
		}
	}
	s := Set{names: []string{"estimate", "sd"}}
	for _, p := range s.name("q", quantiles) {
		s.scores = append(s.scores, special.Quantile(p))
	}
	s.above = s.name("above_", above)
	s.below = s.name("below_", below)
	return s, nil
}

// name adds a name for each new number, and returns those numbers.
func (s *Set) name(prefix string, numbers []float64) (added []float64) {
	for _, v := range numbers {
		if name := prefix + strconv.FormatFloat(v, 'f', -1, 64); !slices.Contains(s.names, name) {
			s.names, added = append(s.names, name), append(added, v)
		}
	}
	return added
}

// Point is the set of the estimate alone.
func Point() Set { return Set{names: []string{"estimate"}} }

// Names lists the layers, as in estimate, sd, q0.05, above_30, below_0.
func (s *Set) Names() []string { return s.names }

// Fill writes a number for each name, and NaN where the prediction has none.
func (s *Set) Fill(out []float64, p framework.Prediction) {
	out = out[:len(s.names)]
	out[0] = p.Estimate
	if p.Law == nil || len(out) == 1 {
		for i := range out[1:] {
			out[1+i] = math.NaN()
		}
		return
	}
	out = append(out[:1], p.SD)
	for _, z := range s.scores {
		out = append(out, p.Law.Value(z))
	}
	for _, level := range s.above {
		// Just past the level, because a transform puts some probability on its very floor.
		out = append(out, special.CDF(-p.Law.Score(math.Nextafter(level, math.Inf(1)))))
	}
	for _, level := range s.below {
		out = append(out, special.CDF(p.Law.Score(level)))
	}
}
