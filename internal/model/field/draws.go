package field

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// pathBlock is how many values are drawn at a time when each needs its own past.
const pathBlock = 1 << 21

// Draws emits joint draws of the sites' readings given the stations on a row, in
// the data's units. A block has a row per draw, and is valid until emit returns.
// It may be called from several goroutines at once.
func (p *Predictor) Draws(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(values framework.Matrix) error) error {
	convert := func(scores func(row int) (framework.Matrix, error)) error {
		values, err := interpolate.Distribution{}.Draw(ctx, p.field, sites, row, scores)
		if err != nil {
			return err
		}
		return emit(values)
	}
	if len(fit.Lags(p.field.Margin)) == 0 {
		return p.Simulate(ctx, row, sites, d, func(z framework.Matrix) error {
			return convert(func(int) (framework.Matrix, error) { return z, nil })
		})
	}
	size := max(1, pathBlock/max(1, len(sites)))
	for first := 0; first < d.Count; first += size {
		count, step := min(size, d.Count-first), 0
		err := convert(func(row int) (framework.Matrix, error) {
			step++
			return p.sample(ctx, row, sites, driver.Draws{Count: count, Seed: work.Seed(d.Seed, "path", first, step)})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// sample returns joint draws of the sites' normal scores given a row.
func (p *Predictor) sample(ctx context.Context, row int, sites []framework.Site, d driver.Draws) (framework.Matrix, error) {
	z := framework.Matrix{Rows: d.Count, Cols: len(sites), Data: make([]float64, 0, d.Count*len(sites))}
	err := p.Simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		z.Data = append(z.Data, block.Data...)
		return nil
	})
	return z, err
}
