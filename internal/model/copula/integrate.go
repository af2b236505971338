package copula

import (
	"context"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

const (
	// An integral begins with firstNodes scores, which reach firstReach sds to either side.
	firstNodes, firstReach = 13, 6
	farthest               = 12 // the largest score that it looks at
	integralsAtOnce        = 256
)

// An integral finds the law of one site on one row the paper's way: its density is the joint one with the site added.
type integral struct {
	site, row int
	*quad.Survey
}

// integrate returns the shapes of a few sites' laws on some rows, site by site. Each row's search starts from its last shape.
// The family is given all the sites at once, and each density has gaps at all but one of them.
func (k *kriging) integrate(ctx context.Context, sites, rows []int) (shapes []law, err error) {
	at, release, err := k.loadWith(ctx, sites)
	if err != nil {
		return nil, err
	}
	defer release()
	for first := 0; first < len(sites)*len(rows); first += integralsAtOnce {
		batch := make([]integral, min(integralsAtOnce, len(sites)*len(rows)-first))
		for i := range batch {
			batch[i] = k.begin(sites[(first+i)/len(rows)], rows[(first+i)%len(rows)])
		}
		if err := k.survey(ctx, at, sites, batch); err != nil {
			return nil, err
		}
		for _, in := range batch {
			table := in.Table()
			if table == nil {
				return nil, fmt.Errorf("%w: the density is zero for every value at the site %q", framework.ErrDomain, k.Sites[in.site].ID)
			}
			var shape law
			mean, sd := k.kriged(in.site, in.row)
			for j, level := range levels {
				shape[j] = (table.Value(level) - mean) / sd
			}
			shapes = append(shapes, shape)
		}
	}
	for i, row := range rows {
		k.last[row] = shapes[len(shapes)-len(rows)+i]
	}
	return shapes, nil
}

func (k *kriging) begin(site, row int) integral {
	mean, sd := k.kriged(site, row)
	low, high := mean+sd*k.last[row].Value(-firstReach), mean+sd*k.last[row].Value(firstReach)
	low, high = max(-farthest, min(farthest-sd, low)), min(farthest, max(sd-farthest, high))
	nodes := make([]float64, firstNodes)
	for j := range nodes {
		nodes[j] = low + max(high-low, sd/100)*float64(j)/(firstNodes-1)
	}
	return integral{site, row, quad.NewSurvey(nodes, farthest)}
}

// survey asks the family for densities until no integral wants more.
func (k *kriging) survey(ctx context.Context, at driver.Point, sites []int, batch []integral) error {
	gaps := slices.Repeat([]float64{gap}, len(sites))
	for open := slices.Clone(batch); len(open) > 0; {
		at.Scores = framework.Matrix{Cols: k.z.Cols + len(sites), Data: at.Scores.Data[:0]}
		for _, in := range open {
			for _, score := range in.Wanted {
				at.Scores.Data = append(append(at.Scores.Data, k.z.Row(in.row)...), gaps...)
				at.Scores.Set(at.Scores.Rows, k.z.Cols+slices.Index(sites, in.site), score)
				at.Scores.Rows++
			}
		}
		g, err := k.model.Family.conn.Evaluate(ctx, at, driver.Density)
		if err != nil {
			return err
		}
		logs := g.LogDensity
		for _, in := range open {
			count := len(in.Wanted)
			for j, score := range in.Wanted {
				logs[j] += special.LogPDF(score)
			}
			in.Add(logs[:count])
			logs = logs[count:]
		}
		open = slices.DeleteFunc(open, func(in integral) bool { return len(in.Wanted) == 0 })
	}
	return nil
}

// jitter is the noise that keeps Ω regular when a site is on a station, or on another site.
const jitter = 1e-8

// loadWith hands the family the stations and some sites.
func (k *kriging) loadWith(ctx context.Context, sites []int) (at driver.Point, release func(), err error) {
	all, d := slices.Clone(k.stations), len(k.stations)
	for _, site := range sites {
		all = append(all, k.Sites[site])
	}
	omega, among := framework.NewMatrix(len(all), len(all)), k.model.Omega(all[d:])
	for i := range d {
		copy(omega.Row(i), k.at.Omega.Row(i))
	}
	for j, site := range sites {
		for i, rho := range k.Cross.Row(site) {
			omega.Set(i, d+j, rho*(1-jitter))
			omega.Set(d+j, i, rho*(1-jitter))
		}
		for i, rho := range among.Row(j) {
			omega.Set(d+j, d+i, rho*(1-jitter)*(1-jitter))
		}
		omega.Set(d+j, d+j, 1)
	}
	return k.model.load(ctx, all, Scores{}, omega)
}
