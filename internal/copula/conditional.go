package copula

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/calibrate"
	"github.com/tailfield/tailfield/internal/driver"
	"github.com/tailfield/tailfield/internal/fault"
	"github.com/tailfield/tailfield/internal/quad"
	"github.com/tailfield/tailfield/internal/special"
)

// A Conditional is a model given the stations' scores.
type Conditional struct {
	// Close frees the data that the family holds.
	Close func()

	model    Model
	stations []framework.Site
	scores   framework.Matrix
	at       driver.Point
	// calibration is nil for the family's own laws.
	calibration *calibrate.Calibration
}

// Given conditions the model on scores at the stations.
func (m Model) Given(ctx context.Context, stations []framework.Site, z framework.Matrix) (c *Conditional, err error) {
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
	if c.calibration != nil {
		emit = c.calibratingLaws(t.Cross, rows, emit)
	}
	if c.model.Family.Predict && len(rows) > 0 && len(sites) > 0 {
		return c.model.Family.conn.Predict(ctx, c.at, rows, t, levels, next)
	}
	for i, s := range sites {
		quantiles, err := c.integrate(ctx, s, t.Cross.Row(i), rows)
		if err == nil {
			err = next(quantiles)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Simulate emits joint draws of the sites' scores given one row, in blocks that are valid until emit returns.
func (c *Conditional) Simulate(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	if f := c.model.Family; !f.SimulateGiven {
		return fault.Input("the family %s cannot simulate sites jointly given the stations; choose another model, or give the plugin that ability", f.Name)
	}
	t := framework.Targets{Sites: sites, Cross: c.model.Between(sites, c.stations), Omega: c.model.Omega(sites)}
	if c.calibration != nil {
		var err error
		if emit, err = c.calibratingDraws(ctx, row, t, emit); err != nil {
			return err
		}
	}
	return c.model.Family.conn.SimulateGiven(ctx, c.at, row, t, d, emit)
}

// gridPoints is the number of scores at which a pass of integrate takes the density.
const gridPoints = 49

// integrate is the prediction of a family that has none, the paper's way: the
// conditional density is the joint one with the site added. Each pass narrows a
// row's grid to where the last found mass, since the law may be very narrow.
func (c *Conditional) integrate(ctx context.Context, site framework.Site, cross []float64, rows []int) (framework.Matrix, error) {
	out := framework.NewMatrix(len(rows), levelCount)
	at, release, err := c.model.load(ctx, append(slices.Clip(c.stations), site), framework.Matrix{}, bordered(c.at.Omega, cross))
	if err != nil {
		return out, err
	}
	defer release()
	type window struct {
		place  int
		lo, hi float64
	}
	var open []window
	for place := range rows {
		open = append(open, window{place, -9, 9})
	}
	for len(open) > 0 {
		batch := slices.Clone(open[:min(len(open), 64)])
		open = open[len(batch):]
		at.Scores = framework.Matrix{Rows: len(batch) * gridPoints, Cols: len(cross) + 1}
		for _, w := range batch {
			for k := range gridPoints {
				at.Scores.Data = append(append(at.Scores.Data, c.scores.Row(rows[w.place])...), w.lo+(w.hi-w.lo)*float64(k)/(gridPoints-1))
			}
		}
		g, err := c.model.Family.conn.Evaluate(ctx, at, driver.Density)
		if err != nil {
			return out, err
		}
		for i, w := range batch {
			logs, step := g.LogDensity[i*gridPoints:][:gridPoints], (w.hi-w.lo)/(gridPoints-1)
			for k := range logs {
				logs[k] += special.LogPDF(w.lo + float64(k)*step)
			}
			if first, last := withMass(logs); last-first < gridPoints/2 && step > 1e-7 {
				open = append(open, window{w.place, w.lo + float64(first)*step, w.lo + float64(last)*step})
				continue
			}
			table := quad.OnGrid(w.lo, w.hi, logs)
			if table == nil {
				return out, fmt.Errorf("%w: the density is zero for every value at the site %q", framework.ErrDomain, site.ID)
			}
			for k, z := range levels {
				out.Set(w.place, k, table.Value(z))
			}
		}
	}
	return out, nil
}

// withMass returns the points just outside those whose density counts.
func withMass(logs []float64) (first, last int) {
	floor := slices.Max(logs) - 20
	if math.IsInf(floor, -1) {
		return 0, len(logs) - 1
	}
	for first+1 < len(logs) && logs[first+1] < floor && logs[first] < floor {
		first++
	}
	for last = len(logs) - 1; last > 0 && logs[last-1] < floor && logs[last] < floor; {
		last--
	}
	return first, last
}

// bordered adds a site to Ω. A trace of noise keeps it regular when the site is on a station.
func bordered(omega framework.Matrix, cross []float64) framework.Matrix {
	d := omega.Rows
	out := framework.NewMatrix(d+1, d+1)
	for i, k := range cross {
		copy(out.Row(i), omega.Row(i))
		out.Set(i, d, k*(1-1e-8))
		out.Set(d, i, k*(1-1e-8))
	}
	out.Set(d, d, 1)
	return out
}
