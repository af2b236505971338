package risk

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// The parameters are drawn between leastVariants and mostVariants times, for at least recordsPerVariant records each.
const leastVariants, mostVariants, recordsPerVariant = 40, 200, 5

// ErrTooUncertain means that many draws of the parameters gave no usable model.
var ErrTooUncertain = errors.New("the parameters are too uncertain")

// Widen gives expectations their intervals, and ranges that allow for the
// parameters too. For a seed, vary returns the process at a draw of its parameters.
func (r *Record) Widen(ctx context.Context, expected []Expectation, vary func(seed uint64) (field.Process, error), events []result.Event, d driver.Draws) error {
	variants := max(leastVariants, min(mostVariants, r.records(d.Count)/recordsPerVariant))
	records := max(recordsPerVariant, r.records(d.Count)/variants)
	steps, episodes := make([]ensemble, len(events)), make([]ensemble, len(events))
	err := work.Ordered(ctx, variants, func(i int) (tallies []*tally, err error) {
		process, err := vary(work.Seed(d.Seed, "parameters", i))
		if err != nil {
			return nil, err
		}
		p, err := field.NewRecorder(process, r.sites, r.calendar)
		if err == nil {
			tallies, err = r.simulate(ctx, p, events, make([][]float64, len(events)), records, work.Seed(d.Seed, "variant", i))
		}
		if errors.Is(err, field.ErrNoLongRun) || errors.Is(err, field.ErrUndefined) || errors.Is(err, framework.ErrDomain) {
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
	if lost := variants - int(steps[0].means.n); 10*lost > variants {
		return fmt.Errorf("%w: %d of %d draws of them lie outside the model's domain", ErrTooUncertain, lost, variants)
	}
	for k := range expected {
		if e := &expected[k]; e.Bound == "" {
			steps[k].widen(&e.Steps, float64(r.rows()))
			episodes[k].widen(&e.Episodes, float64(r.rows()))
		}
	}
	return nil
}

// An ensemble is a count under many draws of the parameters.
type ensemble struct {
	pooled counter
	// means follows each draw's mean count, and noise the Monte Carlo variance of that mean.
	means, noise moments
}

func (e *ensemble) add(c *counter) {
	if e.pooled.records == nil {
		e.pooled.records = make([]int, len(c.records))
	}
	e.pooled.absorb(c)
	e.means.add(c.mean)
	e.noise.add(c.variance() / c.n)
}

// widen takes the count per row as normal on the probit scale, around its
// estimate. That keeps the interval between none and all, and skews it for a rare
// event. The variance is the draws' less their noise, plus the estimate's own.
func (e *ensemble) widen(c *result.Count, rows float64) {
	const z95 = 1.645
	z := special.Quantile(c.Expected / rows)
	if math.IsInf(z, 0) {
		return
	}
	sd := probitSD(e.means.mean/rows, (e.means.variance()-e.noise.mean)/(rows*rows))
	sd = math.Hypot(sd, c.MCError/rows/special.PDF(z))
	c.Interval, c.Range = &[2]float64{rows * special.CDF(z-z95*sd), rows * special.CDF(z+z95*sd)}, e.pooled.middle()
}

// probitSD returns the σ at which P = Φ(μ + σZ) has a mean and a variance.
// With h = Φ⁻¹(E P) and ρ = σ²/(1 + σ²), E P² = Φ₂(h, h; ρ), which grows with ρ.
func probitSD(mean, variance float64) float64 {
	if !(variance > 0) {
		return 0
	}
	h, low, high := special.Quantile(mean), 0.0, 0.999
	for high-low > 1e-9 {
		if rho := (low + high) / 2; special.BivariateCDF(h, h, rho) < mean*mean+variance {
			low = rho
		} else {
			high = rho
		}
	}
	return math.Sqrt(low / (1 - low))
}
