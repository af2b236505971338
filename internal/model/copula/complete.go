package copula

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A family integrates over a row's limits anew for each call, so a long chain of draws
// takes turns with so many completions: more if one call gives them all than if each needs its own calls.
const completionsAtOnce, completionsInBlocks = batchDraws, 256

// complete draws the scores behind the limits of some stations, so that blocks can be given exact rows. The other limits stay as they are.
func (m Model) complete(ctx context.Context, e evidence, used []int, d driver.Draws) (Scores, error) {
	if !e.scores.Censored() {
		return e.scores, nil
	}
	limited := slices.DeleteFunc(slices.Clone(used), func(j int) bool { return e.scores.Sides.At(0, j) == 0 })
	if len(limited) == 0 {
		return Exact(e.scores.Matrix), nil
	}
	c := &chain{model: m, sites: vicinity.Pick(e.stations, limited), given: e, columns: limited}
	if len(used) <= stationsAtOnce {
		c.blocks, c.stations = []vicinity.Block{vicinity.Whole(len(limited))}, [][]int{used}
		d.Count = min(d.Count, completionsAtOnce)
	} else {
		c.orderLimits()
		d.Count = min(d.Count, completionsInBlocks)
	}
	rows, row := e.scores.Select(make([]int, min(d.Count, max(1, batchValues/len(e.stations)))), nil), 0
	return Exact(rows), c.simulate(ctx, driver.Draws{Count: rows.Rows, Seed: work.Seed(d.Seed, "limits")}, func(draws framework.Matrix) error {
		for i := range draws.Rows {
			for k, z := range draws.Row(i) {
				rows.Set(row, limited[k], z)
			}
			row++
		}
		return nil
	})
}

// orderLimits cuts a chain of censored stations into blocks. Each is given its own limits, and those of the stations near it that are not drawn yet.
func (c *chain) orderLimits() {
	const nearest, most = 12, 160
	c.blocks = vicinity.SequenceThat(c.sites, blockSize, blockNeighbours, func(own []int) bool {
		_, fits := c.given.nearest(c.sites, own, nearest, most)
		return fits
	})
	for _, b := range c.blocks {
		near, _ := c.given.nearest(c.sites, b.Own(), nearest, math.MaxInt)
		drawn := vicinity.Pick(c.columns, b.Neighbours())
		near = slices.DeleteFunc(near, func(j int) bool { return slices.Contains(drawn, j) })
		c.stations = append(c.stations, vicinity.Union(near, vicinity.Pick(c.columns, b.Own())))
	}
}
