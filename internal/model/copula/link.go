package copula

import (
	"context"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// draw asks the family for one block of a chain. The batch holds the draws at its neighbours, from the one numbered first.
func (c *chain) draw(ctx context.Context, b int, batch framework.Matrix, first int, d driver.Draws, place placing) error {
	block, family := c.blocks[b], c.model.Family
	var stations []int
	if c.stations != nil {
		stations = c.stations[b]
	}
	given, omega, t := c.correlations(block, stations)
	if err := c.model.check(omega, t.Cross, t.Omega); err != nil {
		return err
	}
	if len(given) == 0 {
		at, release, err := c.model.load(ctx, t.Sites, Scores{}, t.Omega)
		if err != nil {
			return err
		}
		defer release()
		return family.conn.Simulate(ctx, at, d, inTurn(place))
	}
	z := c.scores(block, stations, batch, first, d.Count)
	at, release, err := c.model.load(ctx, given, z, omega)
	if err != nil {
		return err
	}
	defer release()
	switch {
	case z.Rows == 1:
		return family.conn.SimulateGiven(ctx, at, 0, t, d, inTurn(place))
	case family.SimulateEach && !z.Censored():
		return family.conn.SimulateGiven(ctx, at, driver.EachRow, t, d, inTurn(place))
	}
	return work.Each(ctx, z.Rows, func(row int) error {
		one := driver.Draws{Count: 1, Seed: work.Seed(d.Seed, "draw", row)}
		return family.conn.SimulateGiven(ctx, at, row, t, one, func(draw framework.Matrix) error { return place(row, draw) })
	})
}

// scores returns those of a block's stations and neighbours for each of so many draws, or one row if that serves them all.
func (c *chain) scores(block vicinity.Block, stations []int, batch framework.Matrix, first, draws int) Scores {
	if block.Given == 0 && c.given.scores.Rows <= 1 {
		return c.given.scores.Of(stations)
	}
	z := Scores{Matrix: framework.NewMatrix(draws, len(stations)+block.Given)}
	var read Scores
	if len(stations) > 0 {
		read = c.given.scores.Of(stations)
	}
	if read.Censored() {
		z.Sides = framework.NewMatrix(z.Rows, z.Cols)
	}
	for row := range draws {
		to := z.Row(row)
		if read.Rows > 0 {
			copy(to, read.Row((first+row)%read.Rows))
		}
		if read.Censored() {
			copy(z.Sides.Row(row), read.Sides.Data)
		}
		for k, j := range block.Neighbours() {
			to[len(stations)+k] = batch.At(row, j)
		}
	}
	return z
}

// drawnNoise is the share of a drawn site's variance that is its own, whatever the nugget. It keeps a block's Ω safely
// regular where sites are on one another, or the covariance is very smooth. A site is onStation from that correlation on.
const drawnNoise, onStation = 1e-6, 1 - 1e-4

// correlations returns what a block is given, the stations first, with their Ω, and its own sites as targets.
func (c *chain) correlations(block vicinity.Block, stations []int) (given []framework.Site, omega framework.Matrix, t framework.Targets) {
	all := slices.Concat(vicinity.Pick(c.given.stations, stations), vicinity.Pick(c.sites, block.Stations))
	joint, known := c.model.Omega(all), len(stations)+block.Given
	// A station is drawn as itself, and not as another instrument beside it.
	for k := 0; k < len(block.Own()) && c.columns != nil; k++ {
		station, _ := slices.BinarySearch(stations, c.columns[block.Own()[k]])
		joint.Set(known+k, station, 1)
	}
	kept := slices.Repeat([]float64{1}, len(all))
	for i := len(stations); i < len(all); i++ {
		if i < known || !slices.ContainsFunc(joint.Row(i)[:len(stations)], func(rho float64) bool { return rho > onStation }) {
			kept[i] = 1 - drawnNoise/2
		}
	}
	for i := range all {
		row := joint.Row(i)
		for k := range row {
			row[k] *= kept[i] * kept[k]
		}
		row[i] = 1
	}
	places := upTo(len(all))
	before, own := places[:known], places[known:]
	return all[:known], joint.Select(before, before), framework.Targets{Sites: all[known:], Cross: joint.Select(own, before), Omega: joint.Select(own, own)}
}
