package copula

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Conditional is a model given the stations' scores.
type Conditional struct {
	// Close frees the data that the family holds.
	Close func()

	model    Model
	stations []framework.Site
	scores   Scores
	at       driver.Point
	// calibration is nil for the family's own laws.
	calibration *calibrate.Calibration
}

// Given conditions the model on scores at the stations.
func (m Model) Given(ctx context.Context, stations []framework.Site, z Scores) (c *Conditional, err error) {
	c = &Conditional{model: m, stations: stations, scores: z}
	c.at, c.Close, err = m.load(ctx, stations, z, m.Omega(stations))
	return c, err
}

// Laws is the Conditional of a [framework.Field].
func (c *Conditional) Laws(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, laws []framework.Law) error) error {
	laws, site := make([]framework.Law, len(rows)), -1
	next := func(quantiles framework.Matrix) error {
		for row := range laws {
			laws[row] = (*law)(quantiles.Row(row))
		}
		site++
		return emit(site, laws)
	}
	t := framework.Targets{Sites: sites, Cross: c.model.Between(sites, c.stations)}
	if err := c.model.check(t.Cross); err != nil {
		return err
	}
	if c.calibration != nil {
		emit = c.calibratingLaws(t.Cross, rows, emit)
	}
	switch {
	case len(rows) == 0 || len(sites) == 0:
		for range sites {
			if err := next(framework.Matrix{}); err != nil {
				return err
			}
		}
		return nil
	case c.model.Family.Predict || c.scores.Censored():
		return c.model.Family.conn.Predict(ctx, c.at, rows, t, levels, next)
	}
	return c.predictByDensity(ctx, t, rows, next)
}

// Simulate emits joint draws of the sites' scores given one row, in blocks that are valid until emit returns.
func (c *Conditional) Simulate(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	if c.calibration == nil {
		return c.simulate(ctx, row, sites, d, emit)
	}
	// The draws keep their ranks, and so the sites keep the family's dependence.
	return c.Ranks(ctx, row, sites, d, func(block framework.Matrix, laws []framework.Law) error {
		for i, rank := range block.Data {
			block.Data[i] = laws[i%block.Cols].Value(rank)
		}
		return emit(block)
	})
}

// Ranks is Simulate with each draw's place in its site's law instead, as a standard normal value. It gives those laws too.
func (c *Conditional) Ranks(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(ranks framework.Matrix, laws []framework.Law) error) error {
	if err := c.CanSimulate(); err != nil {
		return err
	}
	plain := make([]framework.Law, len(sites))
	err := c.Keep(ctx, sites, []int{row}, func(int, int) bool { return true }, func(site, _ int, law framework.Law) { plain[site] = law })
	if err != nil {
		return err
	}
	laws := c.calibrated(sites, row, plain)
	return c.simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		for i, z := range block.Data {
			if block.Data[i] = plain[i%block.Cols].Score(z); math.IsInf(block.Data[i], 0) {
				block.Data[i] = 0 // the law is a single point
			}
		}
		return emit(block, laws)
	})
}

// Keep gives some of the family's own laws, not calibrated, which stay valid.
func (c *Conditional) Keep(ctx context.Context, sites []framework.Site, rows []int, wanted func(site, row int) bool, keep func(site, row int, law framework.Law)) error {
	plain := *c
	plain.calibration = nil
	return plain.Laws(ctx, sites, rows, func(site int, laws []framework.Law) error {
		for k, row := range rows {
			if wanted(site, row) {
				keep(site, row, new(*laws[k].(*law)))
			}
		}
		return nil
	})
}

// CanSimulate refuses a family that has no joint draws given the stations.
func (c *Conditional) CanSimulate() error {
	if f := c.model.Family; !f.SimulateGiven && !c.scores.Censored() {
		return fault.Input("the family %s cannot simulate sites jointly given the stations; choose another model, or give the plugin that ability", f.Name)
	}
	return nil
}

func (c *Conditional) simulate(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	if err := c.CanSimulate(); err != nil {
		return err
	}
	t := framework.Targets{Sites: sites, Cross: c.model.Between(sites, c.stations), Omega: c.model.Omega(sites)}
	if err := c.model.check(t.Cross, t.Omega); err != nil {
		return err
	}
	return c.model.Family.conn.SimulateGiven(ctx, c.at, row, t, d, emit)
}
