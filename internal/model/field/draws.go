package field

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/persist"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// pathBlock is how many values are drawn at a time when each needs its own past.
const pathBlock = 1 << 21

// Draws emits joint draws of the sites' readings given the stations on a row, in
// the data's units. A block has a row per draw, and is valid until emit returns.
// The sites come from Supply.Whole, as for DrawSeries. It may be called from several goroutines at once.
func (p *Predictor) Draws(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(values framework.Matrix) error) error {
	if len(fit.Lags(p.field.Margin)) > 0 {
		return p.drawPaths(ctx, row, sites, d, emit)
	}
	row, sites = p.own([]int{row})[0], p.stations.identify(sites)
	drawErrors, err := p.prepare(ctx, row, sites)
	if err != nil {
		return err
	}
	toValues, err := p.converter(row, sites)
	if err != nil {
		return err
	}
	rng := rand.New(rand.NewPCG(work.Seed(d.Seed, "errors"), 0))
	return p.given.Simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		errors := framework.NewMatrix(block.Rows, block.Cols)
		drawErrors(rng, errors)
		toValues(block, func(i int, law framework.Law, x float64) float64 { return errors.Data[i] * errorOf(law, x) })
		return emit(block)
	})
}

// DrawSeries emits all the draws of each of some rows in turn, which must increase. Each draw goes on
// from date to date as the stations' errors do, and keeps its sites' lasting errors.
func (p *Predictor) DrawSeries(ctx context.Context, rows []int, sites []framework.Site, d driver.Draws, emit func(k int, values framework.Matrix) error) error {
	if err := cmp.Or(RefuseLags(p.field.Margin, "draw several dates in a row"), checkSeries(d.Count, len(sites))); err != nil {
		return err
	}
	chain, err := p.Chain(rows)
	if err != nil {
		return err
	}
	rows, sites = p.own(rows), p.stations.identify(sites)
	drawErrors, err := p.prepare(ctx, rows[0], sites)
	if err != nil {
		return err
	}
	rng, walk := rand.New(rand.NewPCG(work.Seed(d.Seed, "errors"), 0)), chain.Begin(d.Count*len(sites))
	errors := lastingErrors{draw: func() framework.Matrix {
		errors := framework.NewMatrix(d.Count, len(sites))
		drawErrors(rng, errors)
		return errors
	}}
	type date struct {
		ranks framework.Matrix
		laws  []framework.Law
	}
	draw := func(k int) (next date, err error) {
		next.ranks, next.laws, err = p.ranks(ctx, rows[k], sites, driver.Draws{Count: d.Count, Seed: work.Seed(d.Seed, "date", k)})
		return next, err
	}
	convert := func(k int, next date) error {
		toValues, err := p.converter(rows[k], sites)
		if err != nil {
			return err
		}
		walk.Next(next.ranks.Data)
		for i, rank := range next.ranks.Data {
			next.ranks.Data[i] = next.laws[i%len(sites)].Value(rank)
		}
		toValues(next.ranks, errors.at)
		return emit(k, next.ranks)
	}
	if len(sites) <= copula.MostAtOnce && d.Count*len(sites) <= smallSeries {
		return work.Ordered(ctx, len(rows), draw, convert)
	}
	for k := range rows {
		next, err := draw(k)
		if err == nil {
			err = convert(k, next)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// prepare has the margin work out the climates of many sites, on all cores, and returns the sampler of their errors.
func (p *Predictor) prepare(ctx context.Context, row int, sites []framework.Site) (framework.Sampler, error) {
	if m := p.field.Margin; makeRoom(m, sites) && len(sites) > copula.MostAtOnce {
		err := work.Each(ctx, len(sites), func(j int) error {
			m.At(sites[j], p.field.Panel.Calendar.Times[row])
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return errorSampler(ctx, p.field.Margin, sites)
}

// makeRoom tells a margin that keeps what it finds for each site how many will be asked for again and again.
func makeRoom(m framework.FittedMargin, sites []framework.Site) (keeps bool) {
	keeper, keeps := m.(interface{ MakeRoom(sites int) })
	if keeps {
		keeper.MakeRoom(len(sites))
	}
	return keeps
}

// Chain says how a new site's errors on some rows go together, beside the one that lasts.
func (p *Predictor) Chain(rows []int) (persist.Chain, error) {
	summary, err := p.errors()
	if err != nil {
		return nil, err
	}
	return summary.Memory.Chain(TimesOf(p.field.Panel.Calendar, p.own(rows)), nil), nil
}

// An erring gives the error in a law's value, for an entry of a block of draws.
type erring = func(entry int, law framework.Law, value float64) float64

// converter returns the function that turns the sites' normal scores on a row into readings.
func (p *Predictor) converter(row int, sites []framework.Site) (func(scores framework.Matrix, errorAt erring), error) {
	laws, lawOf := make([]framework.Law, len(sites)), coarse.Laws(p.field.Margin, sites, p.field.Panel.Calendar.Times[row:row+1])
	for j, site := range sites {
		laws[j] = lawOf(j, 0)
		if p.stations.read(site, row) {
			laws[j] = struct{ framework.Law }{laws[j]} // no longer uncertain
		}
	}
	back := backOf(p.field.Margin)
	return func(scores framework.Matrix, errorAt erring) {
		for i, z := range scores.Data {
			law := laws[i%scores.Cols]
			x := law.Value(z)
			scores.Data[i] = back(x + errorAt(i, law, x))
		}
	}, coarse.Failure(p.field.Margin)
}

// ranks returns joint draws of the sites' places in their laws on a row, and those laws.
func (p *Predictor) ranks(ctx context.Context, row int, sites []framework.Site, d driver.Draws) (ranks framework.Matrix, laws []framework.Law, err error) {
	ranks = framework.Matrix{Rows: d.Count, Cols: len(sites), Data: make([]float64, 0, d.Count*len(sites))}
	err = p.given.Ranks(ctx, row, sites, d, func(block framework.Matrix, of []framework.Law) error {
		ranks.Data, laws = append(ranks.Data, block.Data...), of
		return nil
	})
	return ranks, laws, err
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
	err := p.given.Simulate(ctx, row, sites, d, func(block framework.Matrix) error {
		z.Data = append(z.Data, block.Data...)
		return nil
	})
	return z, err
}
