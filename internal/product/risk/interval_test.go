package risk

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

const intervalSteps = 100

// widened is the expectation of one site below a level. Each direction gives the process at some standard errors along it.
func widened(t *testing.T, level float64, seed uint64, directions ...func(z float64) field.Process) (Expectation, error) {
	t.Helper()
	r, events, d := oneSite(calendar(framework.Integer, 0, intervalSteps, 1)), []result.Event{{Level: level}}, driver.Draws{Count: 100_000, Seed: seed}
	e, err := r.Expect(t.Context(), directions[0](0), events, [][]float64{nil}, d)
	if err != nil {
		t.Fatal(err)
	}
	var departures [][2]field.Process
	for _, at := range directions {
		departures = append(departures, [2]field.Process{at(-Reach), at(Reach)})
	}
	err = r.Widen(t.Context(), e, directions[0](0), departures, events, d)
	return e[0], err
}

func uncertainMean(sd float64) func(float64) field.Process {
	return func(z float64) field.Process {
		return field.Process{Margin: series{mean: sd * z, last: intervalSteps}, Simulate: independent}
	}
}

func TestIntervalFollowsTheLawOfTheParameters(t *testing.T) {
	e, err := widened(t, -1, 1, uncertainMean(0.09), uncertainMean(0.12))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the low end", e.Steps.Interval[0], intervalSteps*special.CDF(-1-Reach*0.15), 0.4)
	near(t, "the high end", e.Steps.Interval[1], intervalSteps*special.CDF(-1+Reach*0.15), 0.6)
	// A record's count is binomial, with an sd of 3.65, and the parameters add 3.63.
	near(t, "the range's width", float64(e.Steps.Range[1]-e.Steps.Range[0]), 2*Reach*math.Hypot(3.65, 3.63), 1.5)
}

// A family's draws need not change smoothly with its parameters.
func TestIntervalLeavesOutTheNoiseOfUnrelatedDraws(t *testing.T) {
	var directions []func(float64) field.Process
	for k := range 10 {
		directions = append(directions, func(z float64) field.Process {
			p := uncertainMean(0)(0)
			p.Simulate = func(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
				d.Seed += uint64(100*float64(k) + 10*(z+2))
				return independent(ctx, sites, d, emit)
			}
			return p
		})
	}
	var widths []float64
	for seed := range uint64(8) {
		e, err := widened(t, -1, seed, directions...)
		if err != nil {
			t.Fatal(err)
		}
		widths = append(widths, e.Steps.Interval[1]-e.Steps.Interval[0])
	}
	// The estimate's own error makes the width 0.38. With the directions' noise left in, it would be 0.82.
	if stat.Mean(widths, nil) > 0.6 {
		t.Errorf("known parameters give the widths %.2f", widths)
	}
}

func TestARareEventsIntervalHardlyDependsOnTheSeed(t *testing.T) {
	var widths []float64
	for seed := range uint64(8) {
		e, err := widened(t, -3, seed, uncertainMean(0.1))
		if err != nil {
			t.Fatal(err)
		}
		widths = append(widths, math.Log(e.Steps.Interval[1]/e.Steps.Interval[0]))
		for end, episodes := range e.Episodes.Interval {
			if episodes > e.Steps.Interval[end] || e.Episodes.Range[end] > e.Steps.Range[end] {
				t.Errorf("seed %d: more episodes than steps, %+v against %+v", seed, e.Episodes, e.Steps)
			}
		}
	}
	if mean, sd := stat.MeanStdDev(widths, nil); sd > 0.06*mean {
		t.Errorf("the intervals' log widths are %.2f", widths)
	}
}

func TestLagsThatMayBeExplosiveGiveNoInterval(t *testing.T) {
	e, err := widened(t, -1, 1, func(z float64) field.Process {
		return field.Process{Margin: series{lags: []float64{0.9 + z/10}, last: intervalSteps}, Simulate: independent}
	})
	if !errors.Is(err, ErrTooUncertain) || e.Steps.Interval != nil {
		t.Errorf("got %v and %v", e.Steps.Interval, err)
	}
}
