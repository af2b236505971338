package margin

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// Defaults fills every unset key of c by rules on the training data. For each
// key that it fills it gives a line such as "margin.ar: 2, as …".
func Defaults(c config.Margin, training *framework.Panel) (resolved config.Margin, reasons []string) {
	if !hasTerms(c.Family) {
		return withoutTerms(c), nil
	}
	explain := func(key string, value any, why string) {
		if list, ok := value.([]string); ok {
			value = "[" + strings.Join(list, ", ") + "]"
		}
		reasons = append(reasons, fmt.Sprintf("margin.%s: %v, as %s", key, value, why))
	}
	number := func(key string, value **int, rule func() (int, string)) {
		if *value == nil {
			n, why := rule()
			*value = &n
			explain(key, n, why)
		}
	}
	word := func(key string, value *string, rule func() (string, string)) {
		if *value == "" {
			var why string
			*value, why = rule()
			explain(key, *value, why)
		}
	}
	list := func(key string, value *[]string, rule func() ([]string, string)) {
		if *value == nil {
			names, why := rule()
			*value = append([]string{}, names...)
			explain(key, names, why)
		}
	}
	r := record{Panel: training, readings: present(training.Values.Data), chosen: &c}
	if share, piled := limits.PileAtZero(training); piled && c.Family == "" {
		why := fmt.Sprintf("%.0f%% of the readings are 0, and count as censored there", 100*share)
		key := keyAgainstRain(c)
		if key != "" && !r.isSnapshot() {
			why += "; without margin." + key + " they would get the margin for rain"
		}
		if key == "" && !r.isSnapshot() {
			word("family", &c.Family, func() (string, string) { return familyRain, why })
		} else if c.Bounds.Lower == nil {
			c.Bounds.Lower = new(0.0)
			explain("bounds.lower", 0, why)
		}
	}
	word("family", &c.Family, r.family)
	if c.Family != familyRain {
		word("transform", &c.Transform, r.transform)
	}
	word("climate", &c.Climate, r.climate)
	if r.isSnapshot() { // no term in time needs a reason
		list("covariates", &c.Covariates, r.covariates)
		return withoutTerms(c), reasons
	}
	number("ar", &c.AR, r.lags)
	number("harmonics", &c.Harmonics, r.harmonics)
	number("trend", &c.Trend, r.trend)
	list("covariates", &c.Covariates, r.covariates)
	list("seasonal", &c.Seasonal, r.seasonal)
	if c.Climate == climateShared || c.Family == familyRain {
		c.Scale = append([]string{}, c.Scale...)
		return c, reasons
	}
	list("scale", &c.Scale, r.scale)
	number("lean", &c.Lean, r.lean)
	return c, reasons
}

func withoutTerms(c config.Margin) config.Margin {
	if c.Transform == "" {
		c.Transform = transformNone
	}
	c.AR, c.Trend, c.Harmonics = new(count(c.AR)), new(count(c.Trend)), new(count(c.Harmonics))
	for _, list := range []*[]string{&c.Covariates, &c.Seasonal, &c.Scale} {
		*list = append([]string{}, *list...)
	}
	return c
}

// A record is the training data, with the keys chosen so far. Each rule returns a value and its reason.
type record struct {
	*framework.Panel
	readings []float64
	chosen   *config.Margin
}

func (r record) steps() int { return len(r.Calendar.Times) }

// years is the length of the record, and 0 without a calendar.
func (r record) years() float64 {
	if r.steps() == 0 || r.Calendar.Step.PerYear() == 0 {
		return 0
	}
	return float64(r.Calendar.Times[r.steps()-1]-r.Calendar.Times[0]+1) / r.Calendar.Step.PerYear()
}

// monthsCovered counts the twelfths of the year in which the record has a date.
func (r record) monthsCovered() int {
	covered := map[int]bool{}
	for _, time := range r.Calendar.Times {
		_, phase := math.Modf((float64(time) + 0.5) / r.Calendar.Step.PerYear())
		covered[int(12*(phase+1))%12] = true
	}
	return len(covered)
}

func (r record) family() (string, string) {
	if r.isSnapshot() {
		return familyNormal, "the correlated samples of one date cannot show a shape"
	}
	if len(r.readings) < 100 {
		return familyNormal, fmt.Sprintf("%d readings are too few to show a shape", len(r.readings))
	}
	return familySkewT, "it allows for skewness and heavy tails"
}

func (r record) transform() (string, string) {
	if len(r.readings) < 3 {
		return transformNone, "there are too few readings to judge"
	}
	mean, sd := stat.MeanStdDev(r.readings, nil)
	negative := floats.Count(func(v float64) bool { return v < 0 }, r.readings)
	switch {
	case floats.Min(r.readings) < -slightlyNegative*mean || negative*100 > len(r.readings):
		return transformNone, "the readings can be negative"
	case mean > 4*sd:
		return transformNone, "the readings stay far from zero"
	case !(stat.Skew(r.readings, nil) > 0.2) && !slices.Contains(r.Sides.Data, framework.Above): // such a limit hides the skew
		return transformNone, "the readings are not skewed to the right"
	case r.wantsLog():
		return transformLog, "the samples are positive, and even their root is skewed to the right"
	}
	return transformSqrt, "the readings are bounded by zero and skewed to the right, like a concentration"
}

func (r record) climate() (string, string) {
	if r.isSnapshot() {
		return climateShared, "one date shows no station's own"
	}
	return climateOwn, "a copula would take the stations' differences in level, cycle and spread for dependence"
}

// longRecord is the number of time steps that pay for a third lag and for a second wave in the shape.
const longRecord = 2000

func (r record) lags() (int, string) {
	if r.steps() < 20 {
		return 0, fmt.Sprintf("the record has only %d time steps", r.steps())
	}
	if r.chosen.Climate == climateShared && limits.Given(r.chosen.Bounds).Sides(r.Panel).Rows > 0 {
		return 0, "a censored reading cannot be a lag"
	}
	var share float64
	most := 2
	if r.steps() >= longRecord && r.chosen.Climate == climateOwn {
		most = 3
	}
	for lags := most; lags > 0; lags-- {
		var kept int
		for i := range r.steps() {
			history := lagRows(r.Values, r.Calendar, i, lags)
			for j := range r.Values.Cols {
				if history != nil && isComplete(history, j) {
					kept++
				}
			}
		}
		if share = float64(kept) / float64(max(1, len(r.readings))); share >= 2.0/3 {
			return lags, fmt.Sprintf("%.0f%% of the readings come with that many before them", 100*share)
		}
	}
	return 0, fmt.Sprintf("only %.0f%% of the readings follow one on the step before", 100*share)
}

func (r record) harmonics() (int, string) {
	switch {
	case r.Calendar.Step.PerYear() == 0:
		return 0, "the times are not dates"
	case r.years() < 0.9:
		return 0, "the record is shorter than a year"
	case r.steps() < 12 || r.monthsCovered() < 3:
		return 0, "the dates show too little of the annual cycle"
	case r.steps() < 24 || r.monthsCovered() < 9:
		return 1, "the record spans a year, but with few dates or months"
	}
	return 2, "the record covers the annual cycle"
}

func (r record) trend() (int, string) {
	switch {
	case r.steps() < 10:
		return 0, fmt.Sprintf("the record has only %d time steps", r.steps())
	case count(r.chosen.Harmonics) > 0 && r.years() < 2:
		return 0, "under two years cannot tell a trend from the annual cycle"
	case count(r.chosen.Harmonics) > 0:
		return 1, "the harmonics carry the season"
	case r.steps() < 30:
		return 1, fmt.Sprintf("the record has only %d time steps", r.steps())
	}
	return 2, "a parabola follows part of a season"
}

func (r record) covariates() ([]string, string) {
	if len(r.Stations) < 8 && r.chosen.Climate == climateShared {
		return nil, fmt.Sprintf("%d stations cannot bear more than a plane", len(r.Stations))
	}
	elevation, err := newAxis("elevation", r.Stations)
	switch {
	case err != nil:
		return nil, "not every station has an elevation"
	case elevation.Min == elevation.Max:
		return nil, "the stations are all at one elevation"
	}
	return []string{"elevation"}, "every station has one"
}

func (r record) seasonal() ([]string, string) {
	switch {
	case count(r.chosen.Harmonics) == 0 && count(r.chosen.Trend) == 0:
		return nil, "there is no term for the season"
	case r.chosen.Climate == climateOwn:
		return r.axes(), "slopes change with the season, and are shrunk where the stations do not show that"
	case len(r.chosen.Covariates) == 0:
		return nil, "there is no covariate"
	case len(r.Stations) < 15 || r.steps() < 60:
		return nil, "that needs 15 stations and 60 time steps"
	}
	return r.chosen.Covariates, "a slope such as the lapse rate changes with the season"
}

func (r record) axes() []string {
	return distinct(append([]string{"x", "y"}, dated.Without(r.chosen.Covariates, r.Stations)...))
}

func (r record) scale() ([]string, string) {
	const leastSteps = 48
	switch {
	case count(r.chosen.Harmonics) == 0 && (count(r.chosen.Trend) == 0 || r.Calendar.Step.PerYear() == 0):
		return nil, "there is no term for the season"
	case r.steps() < leastSteps:
		return nil, fmt.Sprintf("a spread that follows the season needs %d time steps", leastSteps)
	}
	return []string{season}, "a copula would take a spread that changes with the season for joint extremes"
}

func (r record) lean() (int, string) {
	const leastSteps, leastYears = 120, 3
	switch waves := count(r.chosen.Harmonics); {
	case r.chosen.Family == familyNormal:
		return 0, "a normal law has no skew"
	case waves == 0 || r.steps() < leastSteps || r.years() < leastYears:
		return 0, fmt.Sprintf("a skew that follows the season needs harmonics, %d years and %d time steps", leastYears, leastSteps)
	case waves == 1 || r.steps() < longRecord:
		return 1, "winter and summer may lean to different sides"
	}
	return 2, "the record is long enough to show how the skew follows the season"
}
