package copula

import (
	"context"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// MostAtOnce is the most sites that are drawn from a matrix of them all.
const MostAtOnce = 3000

// mostWithoutBlocks replaces it for a family that cannot simulate sites given others.
const mostWithoutBlocks = 10_000

// Unless the likelihood's own blocks are wanted, a block has up to drawnSize sites and drawnNeighbours neighbours.
// Under an exact model it is also given drawnAnchors sites from all over, which tell it what all sites share.
const drawnSize, drawnNeighbours, drawnAnchors = 192, 128, 128

// A chain draws sites block after block, each given the draws at its neighbours, and the scores of some stations.
type chain struct {
	model  Model
	sites  []framework.Site
	blocks []vicinity.Block

	given evidence
	// stations lists those of the evidence that each block is given. It is nil if there are none.
	stations [][]int
	// columns is nil unless the sites are themselves stations of the evidence, and then says which.
	columns []int
}

// newChain returns the one that draws sites given nothing.
func (m Model) newChain(sites []framework.Site) *chain {
	c := &chain{model: m, sites: sites}
	if m.Local || len(sites) <= MostAtOnce {
		c.blocks = m.Blocks(sites)
	} else {
		c.blocks = vicinity.Sequence(sites, drawnSize, drawnNeighbours)
		vicinity.Anchor(c.blocks, drawnAnchors)
	}
	return c
}

// DrawDoubts warns if joint draws at so many sites are not quite the model's.
func (m Model) DrawDoubts(sites int) []string {
	if m.Local && !m.Family.SimulateGiven && sites > blockSize+blockNeighbours {
		return []string{fmt.Sprintf("the family %s cannot simulate sites given others, so a simulated record draws them all at once; "+
			"they then share what its local fit shares only among neighbours, which likelihood: exact avoids", m.Family.Name)}
	}
	if m.Local || sites <= MostAtOnce || !m.Family.SimulateGiven {
		return nil
	}
	return []string{fmt.Sprintf("%d sites are more than %d, so they are drawn block after block, each given the sites around it; "+
		"that is close to the exact fit's law, but not the same", sites, MostAtOnce)}
}

// A batch of draws shares each block's factorisation. It holds at most batchValues scores, and is emitted partValues at a time.
const batchDraws, batchValues, partValues = 2048, 1 << 24, 1 << 20

func (c *chain) simulate(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error {
	sites := len(c.sites)
	if f := c.model.Family; !f.SimulateGiven {
		return fault.Input("the family %s cannot simulate sites given others, and so cannot draw %d sites block after block; "+
			"give at most %d, choose another model, or give the plugin that ability", f.Name, sites, mostWithoutBlocks)
	}
	batch := framework.NewMatrix(min(d.Count, batchDraws, max(1, batchValues/sites)), sites)
	waves, part := vicinity.Waves(c.blocks, sites), max(1, partValues/sites)
	for first := 0; first < d.Count; first += batch.Rows {
		batch = someRows(batch, 0, d.Count-first)
		for _, wave := range waves {
			err := work.Each(ctx, len(wave), func(k int) error {
				return c.fill(ctx, wave[k], batch, first, work.Seed(d.Seed, "block", first, wave[k]))
			})
			if err != nil {
				return err
			}
		}
		for row := 0; row < batch.Rows; row += part {
			if err := emit(someRows(batch, row, part)); err != nil {
				return err
			}
		}
	}
	return nil
}

// someRows returns up to count of them, without a copy.
func someRows(m framework.Matrix, first, count int) framework.Matrix {
	count = min(count, m.Rows-first)
	return framework.Matrix{Rows: count, Cols: m.Cols, Data: m.Data[first*m.Cols:][:count*m.Cols]}
}

// fill draws one block's columns of a batch, which begins with the draw numbered first.
func (c *chain) fill(ctx context.Context, b int, batch framework.Matrix, first int, seed uint64) error {
	return c.draw(ctx, b, batch, first, driver.Draws{Count: batch.Rows, Seed: seed}, func(row int, draws framework.Matrix) error {
		c.blocks[b].Keep(someRows(batch, row, draws.Rows), draws)
		return nil
	})
}

// A placing takes some draws in a row, and the place of the first among all. Several goroutines may call it at once.
type placing = func(row int, draws framework.Matrix) error

func inTurn(place placing) func(framework.Matrix) error {
	next := 0
	return func(draws framework.Matrix) error {
		next += draws.Rows
		return place(next-draws.Rows, draws)
	}
}
