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

// Reach is that of a 90% interval, in standard errors.
const Reach = 1.645

// ErrTooUncertain means that the parameters' own intervals hold values that give no usable model.
var ErrTooUncertain = errors.New("the parameters are too uncertain")

// Widen gives a process's expectations their intervals, and ranges that allow for the parameters too. Each
// pair of departures is the process at Reach either way along one of the parameters' independent directions.
// The changes that they make to a count add as squares.
func (r *Record) Widen(ctx context.Context, expected []Expectation, process field.Process, departures [][2]field.Process, events []result.Event, d driver.Draws) error {
	p, err := r.newProbe(ctx, process, events, expected, d)
	if err != nil {
		return err
	}
	variances := make([]variance, len(events))
	err = work.Ordered(ctx, len(departures), func(i int) ([]variance, error) {
		return p.along(ctx, departures[i])
	}, func(_ int, terms []variance) error {
		for k, v := range terms {
			variances[k].steps += v.steps
			variances[k].episodes += v.episodes
		}
		return nil
	})
	if errors.Is(err, field.ErrNoLongRun) || errors.Is(err, field.ErrUndefined) || errors.Is(err, framework.ErrDomain) {
		return fmt.Errorf("%w: their 90%% intervals reach outside the model's domain", ErrTooUncertain)
	} else if err != nil {
		return err
	}
	for k, v := range variances {
		if e := &expected[k]; e.Bound == "" {
			widen(&e.Steps, e.steps, v.steps, float64(r.rows()))
			widen(&e.Episodes, e.episodes, v.episodes, float64(r.rows()))
			keepWithin(&e.Episodes, e.Steps)
		}
	}
	return nil
}

// widen takes the count per row as normal on the probit scale, around its estimate. That keeps the interval between
// none and all, and skews it for a rare event. The estimate's own Monte Carlo error joins the parameters' variance.
func widen(c *result.Count, simulated *counter, variance, rows float64) {
	z, sd := special.Quantile(c.Expected/rows), math.Sqrt(max(0, variance))
	if math.IsInf(z, 0) {
		return
	}
	c.Range = simulated.shifted(sd).middle()
	sd = math.Hypot(sd, c.MCError/rows/special.PDF(z))
	c.Interval = &[2]float64{rows * special.CDF(z-Reach*sd), rows * special.CDF(z+Reach*sd)}
}

// shifted returns the records' counts, each moved on the probit scale by a normal error.
func (c *counter) shifted(sd float64) *counter {
	const nodes = 50
	out, rows := &counter{records: make([]int, len(c.records))}, float64(len(c.records)-1)
	out.n = nodes * c.n
	for count, records := range c.records {
		for i := 0.5; i < nodes && records > 0; i++ {
			z := special.Quantile(float64(count)/rows) + sd*special.Quantile(i/nodes)
			out.records[int(math.Round(rows*special.CDF(z)))] += records
		}
	}
	return out
}

// keepWithin holds the episodes to the steps, as each has at least one.
func keepWithin(episodes *result.Count, steps result.Count) {
	for end := range 2 {
		episodes.Range[end] = min(episodes.Range[end], steps.Range[end])
		if episodes.Interval != nil && steps.Interval != nil {
			episodes.Interval[end] = min(episodes.Interval[end], steps.Interval[end])
		}
	}
}
