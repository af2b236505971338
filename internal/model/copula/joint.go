package copula

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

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
	plain, laws := make([]law, len(sites)), make([]framework.Law, len(sites))
	size := MostAtOnce
	if c.whole == nil {
		size *= 8 // scattered sites bring each patch in again
	}
	err := work.Each(ctx, (len(sites)+size-1)/size, func(part int) error {
		first := part * size
		return c.each(ctx, sites[first:min(first+size, len(sites))], []int{row}, func(site int, quantiles framework.Matrix, factors []float64) error {
			site += first
			plain[site], laws[site] = law(quantiles.Data), &plain[site]
			if len(factors) > 0 {
				laws[site] = new(c.calibration.Law(&plain[site], factors[0]))
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	return c.simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		for i, z := range block.Data {
			if block.Data[i] = plain[i%block.Cols].Score(z); math.IsInf(block.Data[i], 0) {
				block.Data[i] = 0 // the law is a single point
			}
		}
		return emit(block, laws)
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
	if c.whole == nil || len(sites) > MostAtOnce {
		return c.simulateInBlocks(ctx, row, sites, d, emit)
	}
	t := framework.Targets{Sites: sites, Cross: c.model.Between(sites, c.stations), Omega: c.model.Omega(sites)}
	if err := c.model.check(t.Cross, t.Omega); err != nil {
		return err
	}
	return c.model.Family.conn.SimulateGiven(ctx, c.whole.at, row, t, d, emit)
}
