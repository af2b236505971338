package field

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// pathBlock is how many values are drawn at a time when each needs its own past.
const pathBlock = 1 << 21

// Draws emits joint draws of the sites' readings given the stations on a row, in
// the data's units. A block has a row per draw, and is valid until emit returns.
// It may be called from several goroutines at once.
func (p *Predictor) Draws(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(values framework.Matrix) error) error {
	if len(fit.Lags(p.field.Margin)) > 0 {
		return p.drawPaths(ctx, row, sites, d, emit)
	}
	sites = p.stations.identify(sites)
	drawErrors, err := errorSampler(p.field.Margin, sites)
	if err != nil {
		return err
	}
	laws, lawOf := make([]framework.Law, len(sites)), coarse.Laws(p.field.Margin, sites, p.field.Panel.Calendar.Times[row:row+1])
	for j, site := range sites {
		laws[j] = lawOf(j, 0)
		if p.stations.read(site, row) {
			laws[j] = struct{ framework.Law }{laws[j]} // no longer uncertain
		}
	}
	if err := coarse.Failure(p.field.Margin); err != nil {
		return err
	}
	rng, back := rand.New(rand.NewPCG(work.Seed(d.Seed, "errors"), 0)), backOf(p.field.Margin)
	return p.Simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		errors := framework.NewMatrix(block.Rows, block.Cols)
		drawErrors(rng, errors)
		for i, z := range block.Data {
			law := laws[i%block.Cols]
			x := law.Value(z)
			block.Data[i] = back(x + errors.Data[i]*errorOf(law, x))
		}
		return emit(block)
	})
}

// drawPaths is Draws for a margin with lags on the readings, where each draw needs a past of its own.
func (p *Predictor) drawPaths(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(values framework.Matrix) error) error {
	size := max(1, pathBlock/max(1, len(sites)))
	for first := 0; first < d.Count; first += size {
		count, step := min(size, d.Count-first), 0
		values, err := interpolate.Distribution{}.Draw(ctx, p.field, sites, row, func(row int) (framework.Matrix, error) {
			step++
			return p.sample(ctx, row, sites, driver.Draws{Count: count, Seed: work.Seed(d.Seed, "path", first, step)})
		})
		if err := cmp.Or(coarse.Failure(p.field.Margin), err); err != nil {
			return err
		}
		if err := emit(values); err != nil {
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
