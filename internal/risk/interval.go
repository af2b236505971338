package risk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/driver"
	"github.com/tailfield/tailfield/internal/work"
)

// The parameters are drawn between leastVariants and mostVariants times, for at least recordsPerVariant records each.
const leastVariants, mostVariants, recordsPerVariant = 40, 200, 5

// ErrTooUncertain means that many draws of the parameters gave no usable model.
var ErrTooUncertain = errors.New("the parameters are too uncertain")

// Widen gives expectations their intervals, and ranges that allow for the
// parameters too. For a seed, vary returns the process at a draw of its parameters.
func (r *Record) Widen(ctx context.Context, expected []Expectation, vary func(seed uint64) (Process, error), events []result.Event, d driver.Draws) error {
	variants := max(leastVariants, min(mostVariants, r.records(d.Count)/recordsPerVariant))
	records := max(recordsPerVariant, r.records(d.Count)/variants)
	steps, episodes := make([]ensemble, len(events)), make([]ensemble, len(events))
	err := work.Ordered(ctx, variants, func(i int) (tallies []*tally, err error) {
		process, err := vary(work.Seed(d.Seed, "parameters", i))
		if err != nil {
			return nil, err
		}
		p, err := newPath(process, r.sites, r.calendar)
		if err == nil {
			tallies, err = r.simulate(ctx, p, events, make([][]float64, len(events)), records, work.Seed(d.Seed, "variant", i))
		}
		if errors.Is(err, ErrNoLongRun) || errors.Is(err, ErrUndefined) || errors.Is(err, framework.ErrDomain) {
			return nil, nil
		}
		return tallies, err
	}, func(_ int, tallies []*tally) error {
		for k, t := range tallies {
			steps[k].add(&t.steps)
			episodes[k].add(&t.episodes)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if lost := variants - len(steps[0].means); 10*lost > variants {
		return fmt.Errorf("%w: %d of %d draws of them lie outside the model's domain", ErrTooUncertain, lost, variants)
	}
	for k := range expected {
		if e := &expected[k]; e.Bound == "" {
			steps[k].widen(&e.Steps, r.rows())
			episodes[k].widen(&e.Episodes, r.rows())
		}
	}
	return nil
}

// An ensemble is a count under many draws of the parameters.
type ensemble struct {
	pooled counter
	means  []float64
	// noise is the mean Monte Carlo variance of those means.
	noise moments
}

func (e *ensemble) add(c *counter) {
	if e.means == nil {
		e.pooled.records = make([]int, len(c.records))
	}
	e.pooled.absorb(c)
	e.means = append(e.means, c.mean)
	e.noise.add(c.variance() / c.n)
}

// widen takes the quantiles of the means, after drawing them together by as much
// as their own Monte Carlo noise spread them. The interval is never narrower than that of the estimate's noise.
func (e *ensemble) widen(c *result.Count, most int) {
	const z95 = 1.645
	slices.Sort(e.means)
	centre, variance := stat.MeanVariance(e.means, nil)
	shrink := 0.0
	if variance > e.noise.mean {
		shrink = math.Sqrt(1 - e.noise.mean/variance)
	}
	at := func(p float64) float64 {
		// The k-th of n sorted values estimates the quantile at k/(n+1).
		n := float64(len(e.means))
		return centre + shrink*(stat.Quantile(p*(n+1)/n, stat.LinInterp, e.means, nil)-centre)
	}
	c.Interval = &[2]float64{max(0, min(at(0.05), c.Expected-z95*c.MCError)), min(float64(most), max(at(0.95), c.Expected+z95*c.MCError))}
	c.Range = e.pooled.middle()
}
