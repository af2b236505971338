package period

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/persist"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestPeriodsFollowTheCalendar(t *testing.T) {
	first := must.Get(framework.Day.Parse("1967-12-31"))
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Day}}
	for day := range 63 {
		if day != 10 {
			p.Calendar.Times = append(p.Calendar.Times, first+day)
		}
	}
	for by, want := range map[string]string{
		"month": "[1967-12 1 true 1968-01 30 true 1968-02 29 false 1968-03 2 true]", "year": "[1967 1 true 1968 61 true]", "all": "[all 62 true]",
	} {
		var got []any
		for _, period := range must.Get(Split(p, nil, by)) {
			got = append(got, period.Label, len(period.Rows), period.Partial())
		}
		if fmt.Sprint(got) != want {
			t.Errorf("by %s: %v, want %s", by, got, want)
		}
	}
}

// wetAbove is a standard normal law, with all below an edge counted as 0.
type wetAbove float64

func (w wetAbove) Value(z float64) float64 { return max(0, z-float64(w)) }
func (w wetAbove) Score(y float64) float64 { return y + float64(w) }

func TestLawsAreThoseOfNormalTheory(t *testing.T) {
	const dates, lasting, level = 30, 0.3, 50
	times := make([]int, dates)
	for i := range times {
		times[i] = i
	}
	law := func(name string, m persist.Memory, share float64, of wetAbove) framework.Prediction {
		s, _, _ := NewStatistic(name, nil, nil, map[string][]float64{count: {level}}[name])
		predictions := slices.Repeat([]framework.Prediction{{Estimate: -float64(of), Law: of}}, dates)
		return s.Law(nil, predictions, slices.Repeat(field.Lasting{{math.Sqrt(share)}}, dates), NewPaths(m.Chain(times, nil), 1))
	}
	near := func(what string, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s is %g, want %g", what, got, want)
		}
	}
	m, passing := persist.Memory{0.2, 0.4}, 1.0/dates
	for lag := 1; lag < dates; lag++ {
		passing += 2 * float64(dates-lag) * m.Correlation(lag) / (dates * dates)
	}
	sd, ofMean := math.Sqrt(lasting+(1-lasting)*passing), law(mean, m, lasting, -level)
	near("the mean's sd", ofMean.SD, sd, 0.01*sd)
	near("its 95% quantile", ofMean.Law.Value(1.645), level+1.645*sd, 0.04*sd)
	// The others have no lattice to help them, so these are four standard errors of 987 draws.
	near("the median of the maximum", law(maximum, persist.Memory{}, 0, -level).Law.Value(0), level+special.Quantile(math.Pow(0.5, 1.0/dates)), 0.08)
	near("the median of the minimum", law(minimum, persist.Memory{}, 0, -level).Law.Value(0), level-special.Quantile(math.Pow(0.5, 1.0/dates)), 0.08)
	ofCount := law(count, persist.Memory{}, 0, -level)
	near("the count", ofCount.Estimate, dates/2, 1e-9)
	near("its sd", ofCount.SD, math.Sqrt(dates)/2, 0.25)
	rare := dates * special.CDF(-5)
	near("the sd of a rare count", law(count, persist.Memory{}, 0, -level-5).SD, math.Sqrt(rare), 0.01*math.Sqrt(rare))
	near("the chance of a dry month", special.CDF(law(sum, persist.Memory{}, 0, 2.2).Law.Score(1e-9)), math.Pow(special.CDF(2.2), dates), 0.06)
}
