package risk

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// independent draws standard normals, in blocks whose size divides no record.
func independent(_ context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	rng := rand.New(rand.NewPCG(d.Seed, 1))
	for left := d.Count; left > 0; left -= 97 {
		block := framework.NewMatrix(min(left, 97), len(sites))
		for i := range block.Data {
			block.Data[i] = rng.NormFloat64()
		}
		if err := emit(block); err != nil {
			return err
		}
	}
	return nil
}

func givenSites(ctx context.Context, t *testing.T, weights []float64, draws int, events ...result.Event) []result.RiskAnswer {
	t.Helper()
	answers, err := Given(ctx, func(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error {
		return independent(ctx, make([]framework.Site, len(weights)), d, emit)
	}, weights, events, driver.Draws{Count: draws, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

func TestIndependentSitesFollowTheBinomialLaw(t *testing.T) {
	weights, e := slices.Repeat([]float64{0.1}, 10), result.Event{Level: 0.2, Above: true, Share: 0.3}
	a := givenSites(t.Context(), t, weights, 55_000, e)[0]
	count := distuv.Binomial{N: 10, P: special.CDF(-0.2)}
	near(t, "the chance of more than 3 of 10", a.Probability, count.Survival(3), 4*a.MCError)
	near(t, "its error", a.MCError, math.Sqrt(count.Survival(3)*count.CDF(3)/55_000), 1e-5)
	near(t, "the share's sd", a.Share.SD, count.StdDev()/10, 0.002)
	for k, p := range spreadProbabilities {
		near(t, "a quantile of the share", a.Share.Quantiles[k], []float64{0.2, 0.3, 0.4, 0.5, 0.7}[k], 1e-12)
		near(t, "a quantile of the mean", a.Mean.Quantiles[k], special.Quantile(p)/math.Sqrt(10), 0.01)
	}
	if parallel := givenSites(work.WithJobs(t.Context(), 3), t, weights, 55_000, e)[0]; !reflect.DeepEqual(a, parallel) {
		t.Errorf("three jobs give %+v, and one %+v", parallel, a)
	}
}

func TestAHeavySiteDecidesAlone(t *testing.T) {
	a := givenSites(t.Context(), t, []float64{0.6, 0.2, 0.2}, 20_000, result.Event{Level: -1, Share: 0.5})[0]
	near(t, "the probability", a.Probability, special.CDF(-1), 4*a.MCError)
}

func TestUnreachedAndCertainEventsAreBounds(t *testing.T) {
	a := givenSites(t.Context(), t, []float64{1}, 1000, result.Event{Level: -9}, result.Event{Level: 9})
	near(t, "the chance of no hit at the upper bound", math.Pow(1-a[0].Probability, 1000), 0.05, 1e-9)
	near(t, "the chance of no miss at the lower bound", math.Pow(a[1].Probability, 1000), 0.05, 1e-9)
	if a[0].Bound != result.AtMost || a[1].Bound != result.AtLeast || a[0].MCError == 0 {
		t.Errorf("got %+v", a)
	}
}

// series is the margin x_t = Σ lags·x_(t−k) + mean + N(0, 1). It has no law outside the times first to last.
type series struct {
	lags        []float64
	mean        float64
	first, last int
}

func (s series) Lags() []float64                  { return s.lags }
func (s series) Summary() framework.MarginSummary { return framework.MarginSummary{} }
func (s series) Value(z float64) float64          { return s.mean + z }
func (s series) Score(y float64) float64          { return y - s.mean }

func (s series) At(_ framework.Site, time int) framework.Law {
	if time < s.first || time > s.last {
		s.mean = math.NaN()
	}
	return s
}

func calendar(step framework.Step, first, count, every int) framework.Calendar {
	c := framework.Calendar{Step: step}
	for k := range count {
		c.Times = append(c.Times, first+k*every)
	}
	return c
}

func oneSite(c framework.Calendar) *Record {
	return NewRecord(c, make([]framework.Site, 1), []float64{1})
}

func expect(t *testing.T, r *Record, m series, e result.Event, d driver.Draws) Expectation {
	t.Helper()
	out, err := r.Expect(t.Context(), field.Process{Margin: m, Simulate: independent}, []result.Event{e}, [][]float64{{e.Level - sign(e), e.Level}}, d)
	if err != nil {
		t.Fatal(err)
	}
	return out[0]
}

// A stationary AR(2) series starts an episode when it crosses the level, which is a bivariate normal probability.
func TestEpisodesAreTheCrossingsOfAnAutoregression(t *testing.T) {
	const a, b, steps, z = 0.9, -0.2, 30, -1.0
	rho := a / (1 - b)
	sd := math.Sqrt(1 / (1 - a*rho - b*(a*rho+b)))
	m := series{lags: []float64{a, b}, mean: 84, last: steps - 1}
	e := expect(t, oneSite(calendar(framework.Integer, 0, steps, 1)), m, result.Event{Level: 84/(1-a-b) + z*sd}, driver.Draws{Count: 300_000})
	p := special.CDF(z)
	near(t, "the steps", e.Steps.Expected, steps*p, 4*e.Steps.MCError)
	near(t, "the episodes", e.Episodes.Expected, p+(steps-1)*(p-special.BivariateCDF(z, z, rho)), 4*e.Episodes.MCError)
	near(t, "the curve at the level", e.Curve[1], e.Chance.Probability, 1e-12)
	near(t, "the curve below it", e.Curve[0], special.CDF(z-1/sd), 0.004)
}

func TestMonteCarloErrorAllowsForPersistence(t *testing.T) {
	r, m := oneSite(calendar(framework.Integer, 0, 50, 1)), series{lags: []float64{0.85}, last: 49}
	var estimates, claimed moments
	for seed := range uint64(200) {
		c := expect(t, r, m, result.Event{Level: -1}, driver.Draws{Count: 2000, Seed: seed}).Chance
		estimates.add(c.Probability)
		claimed.add(c.MCError)
	}
	near(t, "the claimed error over the true one", claimed.mean/math.Sqrt(estimates.variance()), 1, 0.15)
}

func TestSeriesRunOnThroughGaps(t *testing.T) {
	// Two days apart the correlation is 0.64, and both lie below the mean with the orthant's probability.
	p, err := field.NewRecorder(field.Process{Margin: series{lags: []float64{0.8}, last: 2}, Simulate: independent}, make([]framework.Site, 1), calendar(framework.Day, 0, 2, 2))
	if err != nil {
		t.Fatal(err)
	}
	var first, both float64
	err = p.Simulate(t.Context(), 20_000, 1, func(row int, values []float64) error {
		if row == 0 {
			first = values[0]
		} else if first < 0 && values[0] < 0 {
			both++
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the chance of both", both/20_000, 0.25+math.Asin(0.64)/(2*math.Pi), 0.012)
}

func TestAUnitRootIsRefused(t *testing.T) {
	for _, lags := range [][]float64{{1}, {0.6, 0.4}, {1.7}} {
		if _, err := field.NewRecorder(field.Process{Margin: series{lags: lags}}, nil, calendar(framework.Day, 0, 5, 1)); !errors.Is(err, field.ErrNoLongRun) {
			t.Errorf("the lags %v give %v", lags, err)
		}
	}
}

func TestObservedCountsFollowTheCalendarAndTheGaps(t *testing.T) {
	gap := math.NaN()
	r := StationRecord(&framework.Panel{
		Stations: make([]framework.Site, 2),
		Calendar: framework.Calendar{Step: framework.Day, Times: []int{1, 2, 3, 4, 6, 7, 8}},
		Values:   framework.Matrix{Rows: 7, Cols: 2, Data: []float64{5, 5, 5, gap, 5, 0, 5, 5, 5, 5, gap, gap, 1, 1}},
	})
	e := result.Event{Level: 1, Above: true, Share: 0.5}
	if o := r.Observe(e, []float64{6, 3, 0}); o.Of != 6 || o.Steps != 4 || o.Episodes != 3 || !slices.Equal(o.Curve, []float64{0, 4.0 / 6, 5.0 / 6}) {
		t.Errorf("got %+v, want 4 of 6 steps in 3 episodes", o)
	}
	simulated, p := expect(t, r, series{last: 8}, e, driver.Draws{Count: 100_000}), special.CDF(-1)
	near(t, "the steps with the same gaps", simulated.Steps.Expected, 5*p*p+p, 4*simulated.Steps.MCError)
}

func TestOnlyARecordOfTheWholeYearHasAFigurePerYear(t *testing.T) {
	summers := calendar(framework.Day, 150, 90, 1)
	summers.Times = append(summers.Times, calendar(framework.Day, 515, 90, 1).Times...)
	for name, c := range map[string]struct {
		framework.Calendar
		steps, episodes bool
	}{
		"four months":     {Calendar: calendar(framework.Day, 0, 120, 1)},
		"two summers":     {Calendar: summers},
		"plain integers":  {Calendar: calendar(framework.Integer, 0, 400, 1)},
		"eleven months":   {Calendar: calendar(framework.Month, 24000, 11, 1)},
		"twelve months":   {calendar(framework.Month, 24000, 12, 1), true, true},
		"fifteen months":  {calendar(framework.Day, -40, 455, 1), true, true},
		"every third day": {calendar(framework.Day, 0, 122, 3), true, false},
	} {
		e := expect(t, oneSite(c.Calendar), series{first: -40, last: 1e5}, result.Event{}, driver.Draws{Count: 20_000})
		if (e.Steps.PerYear != nil) != c.steps || (e.Episodes.PerYear != nil) != c.episodes {
			t.Errorf("%s: got %+v", name, e.Frequency)
		} else if c.steps {
			near(t, name, *e.Steps.PerYear/c.Step.PerYear(), 0.5, 0.015)
		}
	}
	if w := yearWeights(calendar(framework.Month, 24000, 15, 1)); w[0] != 0.5 || w[5] != 1 || w[12] != 0.5 {
		t.Errorf("a month that the record holds twice must count half: %v", w)
	}
}
