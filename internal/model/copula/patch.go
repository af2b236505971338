package copula

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A patch is the scores of some stations, which the family holds.
type patch struct {
	model    Model
	stations []framework.Site
	scores   Scores
	at       driver.Point
	release  func()
	// precision is Ω⁻¹.
	precision func() (framework.Matrix, error)
}

func (m Model) newPatch(ctx context.Context, stations []framework.Site, z Scores) (p *patch, err error) {
	p = &patch{model: m, stations: stations, scores: z}
	p.at, p.release, err = m.load(ctx, stations, z, m.Omega(stations))
	p.precision = sync.OnceValues(func() (framework.Matrix, error) { return inverse(p.at.Omega, 0) })
	return p, err
}

// A factoring gives each target a row of factors.
type factoring = func(*patch, framework.Targets) (framework.Matrix, error)

// predict calls emit for each site in turn.
func (p *patch) predict(ctx context.Context, sites []framework.Site, rows []int, factorsOf factoring, emit sink) error {
	t := framework.Targets{Sites: sites, Cross: p.model.Between(sites, p.stations)}
	if err := p.model.check(t.Cross); err != nil {
		return err
	}
	factors, err := factorsOf(p, t)
	if err != nil {
		return err
	}
	site := -1
	next := func(quantiles framework.Matrix) error {
		site++
		return emit(site, quantiles, factors.Row(site))
	}
	if p.model.Family.Predict || p.scores.Censored() {
		return p.model.Family.conn.Predict(ctx, p.at, rows, t, levels, next)
	}
	return p.predictByDensity(ctx, t, rows, next)
}

// A visit is the sites that one patch has a share in, and what it says of each.
type visit struct {
	patch int
	sites []framework.Site
	// said holds each site's quantiles, and then its factors.
	said [][]float64
}

// blend gives each site the weighted mean of its patches' quantiles.
func (c *Conditional) blend(ctx context.Context, sites []framework.Site, rows []int, emit sink) error {
	type part struct {
		*visit
		place  int
		weight float64
	}
	var visits []*visit
	byPatch, parts := make([]*visit, len(c.Network.Patches)), make([][]part, len(sites))
	for i, s := range sites {
		for _, share := range c.Network.Shares(s.Position) {
			v := byPatch[share.Patch]
			if v == nil {
				v = &visit{patch: share.Patch}
				byPatch[share.Patch], visits = v, append(visits, v)
			}
			parts[i], v.sites = append(parts[i], part{v, len(v.sites), share.Weight}), append(v.sites, s)
		}
	}
	if err := work.Each(ctx, len(visits), func(k int) error { return c.visit(ctx, visits[k], rows) }); err != nil {
		return err
	}
	sum, cut := make([]float64, len(visits[0].said[0])), len(rows)*levelCount
	for site := range sites {
		clear(sum)
		for _, p := range parts[site] {
			floats.AddScaled(sum, p.weight, p.said[p.place])
		}
		if err := emit(site, framework.Matrix{Rows: len(rows), Cols: levelCount, Data: sum[:cut]}, sum[cut:]); err != nil {
			return err
		}
	}
	return nil
}

func (c *Conditional) visit(ctx context.Context, v *visit, rows []int) error {
	stations := c.Network.Patches[v.patch].Stations
	p, err := c.model.newPatch(ctx, vicinity.Pick(c.stations, stations), c.scores.part(rows, stations))
	if err != nil {
		return err
	}
	defer p.release()
	return p.predict(ctx, v.sites, upTo(len(rows)), c.factors(stations, rows), func(_ int, quantiles framework.Matrix, factors []float64) error {
		v.said = append(v.said, slices.Concat(quantiles.Data, factors))
		return nil
	})
}
