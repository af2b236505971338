package copula

import (
	"context"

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
	if f := c.model.Family; !f.SimulateGiven && !c.scores.Censored() {
		return fault.Input("the family %s cannot simulate sites jointly given the stations; choose another model, or give the plugin that ability", f.Name)
	}
	t := framework.Targets{Sites: sites, Cross: c.model.Between(sites, c.stations), Omega: c.model.Omega(sites)}
	if err := c.model.check(t.Cross, t.Omega); err != nil {
		return err
	}
	if c.calibration != nil {
		var err error
		if emit, err = c.calibratingDraws(ctx, row, t, emit); err != nil {
			return err
		}
	}
	return c.model.Family.conn.SimulateGiven(ctx, c.at, row, t, d, emit)
}
