package diagnose

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

// panel has the given value at each time and station.
func panel(times []int, stations int, value func(row, station int) float64) *framework.Panel {
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Day, Times: times}, Values: framework.NewMatrix(len(times), stations)}
	for j := range stations {
		p.Stations = append(p.Stations, framework.Site{ID: "s" + strconv.Itoa(j)})
		for i := range times {
			p.Values.Set(i, j, value(i, j))
		}
	}
	return p
}

func every(step, n int) (times []int) {
	for i := range n {
		times = append(times, i*step)
	}
	return times
}

func TestAgreesWithR(t *testing.T) {
	var cases []struct {
		Name   string
		Scores []*float64
		ACF    []float64
		result.StationDiagnostics
	}
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		// A gap is a date that the calendar lacks, so the lags must follow the calendar.
		var times []int
		for time, z := range c.Scores {
			if z != nil {
				times = append(times, time)
			}
		}
		p := panel(times, 1, func(row, _ int) float64 { return *c.Scores[times[row]] })
		got := Margin(p, p.Values).Stations[0]
		for k, want := range c.ACF {
			if math.Abs(*got.Autocorrelations[k]-want) > 1e-10 {
				t.Errorf("%s: lag %d has %g, want %g", c.Name, k+1, *got.Autocorrelations[k], want)
			}
		}
		same := func(got, want *result.Test, tolerance float64) {
			if got.DF != want.DF || math.Abs(got.Statistic-want.Statistic) > 1e-9 || math.Abs(got.PValue-want.PValue) > tolerance {
				t.Errorf("%s: got %+v, want %+v", c.Name, got, want)
			}
		}
		same(got.KolmogorovSmirnov, c.KolmogorovSmirnov, 5e-5) // R cuts the limit's series short
		if len(times) == len(c.Scores) {
			same(got.LjungBox, c.LjungBox, 1e-10)
		}
	}
}

func TestLjungBoxKeepsItsLevelWithGaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	p := panel(every(1, 300), 1000, func(int, int) float64 {
		if rng.Float64() < 0.4 {
			return math.NaN()
		}
		return rng.NormFloat64()
	})
	d := Margin(p, p.Values)
	if d.Correlated < 3 || d.Correlated > 22 || d.Misfit > 22 || len(d.Warnings) > 0 {
		t.Errorf("at the 1%% level, %d and %d of 1000 are rejected; warnings %q", d.Correlated, d.Misfit, d.Warnings)
	}
}

func TestWarnsOfCorrelationInWeeklyData(t *testing.T) {
	rng, z := rand.New(rand.NewPCG(3, 4)), 0.0
	p := panel(every(7, 200), 8, func(int, int) float64 {
		z = 0.6*z + 0.8*rng.NormFloat64()
		return z
	})
	d := Margin(p, p.Values)
	if math.Abs(*d.Autocorrelations[0]-0.6) > 0.07 || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], "at lag 7;") {
		t.Errorf("autocorrelation %g, warnings %q", *d.Autocorrelations[0], d.Warnings)
	}
}

func TestCountsLostReadings(t *testing.T) {
	p := panel(every(1, 30), 2, func(int, int) float64 { return 1 })
	scores := panel(every(1, 30), 2, func(row, station int) float64 {
		if row < 2 || station == 1 {
			return math.NaN()
		}
		return 0
	})
	d := Margin(p, scores.Values)
	if d.Readings != 60 || d.Lost != 32 || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], "station s1 loses over half") {
		t.Errorf("%d of %d lost, warnings %q", d.Lost, d.Readings, d.Warnings)
	}
	if _, err := json.Marshal(d); err != nil {
		t.Errorf("constant and empty series must leave no NaN: %v", err)
	}
}

func TestACycleLeftInMonthlyScoresIsFoundAtTheLagOfAYear(t *testing.T) {
	for _, rho := range []float64{0, 0.5} {
		rng, past := rand.New(rand.NewPCG(4, 1)), make([]float64, 12)
		p := panel(every(1, 240), 20, func(row, _ int) float64 {
			past[row%12] = rho*past[row%12] + rng.NormFloat64()
			return past[row%12]
		})
		p.Calendar.Step = framework.Month
		d := Margin(p, p.Values)
		if y := d.Yearly; y.Lag != 12 || y.Pairs != 228 || math.Abs(y.Value-rho) > 0.07 || (d.Correlated > 15) != (rho > 0) {
			t.Errorf("ρ = %v gives %+v, and Ljung-Box rejects at %d of 20 stations", rho, y, d.Correlated)
		}
	}
}
