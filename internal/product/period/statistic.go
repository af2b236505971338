package period

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// The statistics.
const (
	mean    = "mean"
	sum     = "sum"
	minimum = "min"
	maximum = "max"
	count   = "count"
)

// A Statistic makes one number of a period's values.
type Statistic struct {
	Name string
	// A count is of the values that lie strictly on a side of a level: framework.Below or Above.
	side, level float64
}

// NewStatistic returns the statistic of a name, or the mean for none, and what to give of its law.
// A count takes the one level. For any other statistic, levels ask for the chance that it lies beyond them.
func NewStatistic(name string, quantiles, above, below []float64) (Statistic, layer.Set, error) {
	s := Statistic{Name: cmp.Or(name, mean)}
	layers, err := layer.New(quantiles, above, below)
	switch {
	case err != nil:
		return s, layers, err
	case !slices.Contains([]string{mean, sum, minimum, maximum, count}, s.Name):
		return s, layers, fault.Input("%q is not a statistic; give --statistic mean, sum, min, max or count", name)
	case s.Name != count:
		return s, layers, nil
	case len(above)+len(below) != 1:
		return s, layers, fault.Input("a count needs one level, and has %d; give either --below X or --above X", len(above)+len(below))
	}
	s.side, s.level = float64(len(above)-len(below)), slices.Concat(above, below)[0]
	layers, err = layer.New(quantiles, nil, nil)
	return s, layers, err
}

// IsCount reports whether the statistic counts dates, and so has not the readings' unit.
func (s Statistic) IsCount() bool { return s.Name == count }

// Notes says what share of the readings a count's level marks, so that a level in other units is noticed.
func (s Statistic) Notes(readings *framework.Panel) []string {
	if !s.IsCount() {
		return nil
	}
	line, _ := layer.Beyond(readings, s.side, s.level)
	return []string{line}
}

func (s Statistic) String() string {
	switch s.side {
	case framework.Below:
		return fmt.Sprintf("count below %v", s.level)
	case framework.Above:
		return fmt.Sprintf("count above %v", s.level)
	}
	return s.Name
}

// CellMethods says what the statistic is in the words of the CF conventions.
func (s Statistic) CellMethods() string {
	return "time: " + cmp.Or(map[string]string{minimum: "minimum", maximum: "maximum", count: "sum (" + s.String() + ")"}[s.Name], s.Name)
}

// A Tally is the statistic so far, in each of some draws of a period.
type Tally struct {
	Statistic
	dates  int
	totals []float64
}

// Begin starts a tally.
func (s Statistic) Begin(draws int) *Tally {
	start := map[string]float64{minimum: math.Inf(1), maximum: math.Inf(-1)}[s.Name]
	return &Tally{Statistic: s, totals: slices.Repeat([]float64{start}, draws)}
}

// Add takes in a date's value in each draw.
func (t *Tally) Add(values []float64) {
	t.dates++
	switch t.Name {
	case minimum:
		for n, v := range values {
			t.totals[n] = min(t.totals[n], v)
		}
	case maximum:
		for n, v := range values {
			t.totals[n] = max(t.totals[n], v)
		}
	case count:
		for n, v := range values {
			if t.side*(v-t.level) > 0 {
				t.totals[n]++
			}
		}
	default:
		floats.Add(t.totals, values)
	}
}

// End returns the law of the draws.
func (t *Tally) End() framework.Prediction {
	if t.Name == mean {
		floats.Scale(1/float64(t.dates), t.totals)
	}
	slices.Sort(t.totals)
	p := framework.Prediction{Estimate: t.totals[0], Law: &sample{t.totals, t.IsCount()}}
	if t.totals[0] != t.totals[len(t.totals)-1] {
		p.Estimate, p.SD = stat.PopMeanStdDev(t.totals, nil)
	}
	return p
}

// tallyOf starts one in which every draw has some readings.
func (s Statistic) tallyOf(readings []float64, draws int) *Tally {
	t := s.Begin(1)
	for i := range readings {
		t.Add(readings[i : i+1])
	}
	t.totals = slices.Repeat(t.totals, draws)
	return t
}

// Of returns the statistic of some readings, which is NaN if one of them is.
func (s Statistic) Of(readings []float64) float64 {
	if floats.HasNaN(readings) {
		return math.NaN()
	}
	return s.tallyOf(readings, 1).End().Estimate
}

// A sample is the law of some sorted draws. Its quantiles lie between them, unless they are whole numbers.
type sample struct {
	sorted []float64
	whole  bool
}

func (s *sample) Value(z float64) float64 {
	place, last := special.CDF(z)*float64(len(s.sorted)), len(s.sorted)-1
	if s.whole {
		return s.sorted[min(last, int(place))]
	}
	below, share := math.Modf(max(0, place-0.5))
	low, high := s.sorted[int(below)], s.sorted[min(last, int(below)+1)]
	return low + share*(high-low)
}

// Score is that of the share of the draws under y.
func (s *sample) Score(y float64) float64 {
	under, _ := slices.BinarySearch(s.sorted, y)
	return special.Quantile(float64(under) / float64(len(s.sorted)))
}
