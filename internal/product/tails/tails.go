// Package tails gives the limits of stations' joint extremes under fitted models.
package tails

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// Answer returns the tails of some stations under the comparison fit of a model,
// or of all for no name. Curves asks, of a pair, for λ by correlation too.
func Answer(ctx context.Context, set *fit.Set, name string, stations []string, curves bool) ([]result.Tails, error) {
	sites, err := stationsNamed(set.Data.Panel.Stations, stations)
	if err != nil {
		return nil, err
	}
	models := set.Fitted()
	if name != "" {
		m, err := set.Model(ctx, name)
		if err != nil {
			return nil, err
		}
		models = []*fit.Model{m}
	}
	tails := make([]result.Tails, len(models))
	return tails, work.Each(ctx, len(models), func(i int) (err error) {
		m := models[i]
		if err := m.Wake(ctx); err != nil {
			return err
		}
		if tails[i], err = Of(ctx, set, m, sites); err == nil && curves && len(sites) == 2 {
			err = addCurves(ctx, set, m, sites, &tails[i])
		}
		if err != nil {
			return fmt.Errorf("model %s: %w", m.Name, err)
		}
		return nil
	})
}

func stationsNamed(stations []framework.Site, ids []string) (sites []framework.Site, err error) {
	if len(ids) < 2 {
		return nil, fault.Input("tails need at least two stations, not %d; give their ids with a comma between", len(ids))
	}
	for k, id := range ids {
		j := slices.IndexFunc(stations, func(s framework.Site) bool { return s.ID == id })
		if j < 0 {
			return nil, fault.Input("the fit has no station %q; use ids of the data, such as %q and %q", id, stations[0].ID, stations[len(stations)-1].ID)
		}
		if slices.Contains(ids[:k], id) {
			return nil, fault.Input("the station %q is named twice; name each once", id)
		}
		sites = append(sites, stations[j])
	}
	return sites, nil
}

// pickandsSteps is the number of steps from t = 0 to 1. It is even, so that t = ½ is among them.
const pickandsSteps = 20

// Of returns both tails of two or more sites, under a running model's comparison
// fit. A pair also gets λ and the Pickands function.
func Of(ctx context.Context, set *fit.Set, m *fit.Model, sites []framework.Site) (result.Tails, error) {
	f := m.Comparison.Model
	out := result.Tails{Model: m.Name}
	if !f.Family.Tail {
		out.SimulatedAt = copula.TailLevel
	}
	weights := framework.Matrix{Rows: 1, Cols: len(sites), Data: slices.Repeat([]float64{1}, len(sites))}
	if len(sites) == 2 {
		out.Correlation, weights = new(f.Omega(sites).At(0, 1)), framework.NewMatrix(pickandsSteps+1, 2)
		for k := range weights.Rows {
			t := float64(k) / pickandsSteps
			out.T = append(out.T, t)
			copy(weights.Row(k), []float64{1 - t, t})
		}
	}
	for k, tail := range []*result.Tail{&out.Lower, &out.Upper} {
		values, err := f.Tail(ctx, sites, sides[k], weights, set.Seed("tails"))
		if err != nil {
			return out, err
		}
		tail.ExtremalCoefficient = values[0]
		if len(sites) == 2 {
			tail.Pickands, tail.ExtremalCoefficient = values, 2*values[pickandsSteps/2]
			tail.Lambda = new(2 - tail.ExtremalCoefficient)
		}
	}
	return out, nil
}

var sides = [2]framework.Side{framework.Lower, framework.Upper}

// addCurves gives λ of a pair that keeps its sites' parameters, but has other
// correlations. They crowd towards 1, where λ is steep.
func addCurves(ctx context.Context, set *fit.Set, m *fit.Model, pair []framework.Site, out *result.Tails) error {
	f, points := m.Comparison.Model, 60
	if !f.Family.Tail {
		points = 6 // each is a simulation
	}
	ones := framework.Matrix{Rows: 1, Cols: 2, Data: []float64{1, 1}}
	for k := range points {
		rho := 1 - math.Pow(1-float64(k)/float64(points), 2)
		f.Kernel, out.Correlations = evenKernel{m.Comparison.Kernel, rho}, append(out.Correlations, rho)
		for s, tail := range []*result.Tail{&out.Lower, &out.Upper} {
			values, err := f.Tail(ctx, pair, sides[s], ones, set.Seed("tails"))
			if err != nil {
				return err
			}
			tail.Lambdas = append(tail.Lambdas, 2-values[0])
		}
	}
	return nil
}

// An evenKernel gives every pair the same correlation.
type evenKernel struct {
	framework.Kernel
	rho float64
}

func (k evenKernel) Between(_ framework.Values, a, b []framework.Site) framework.Matrix {
	return framework.Matrix{Rows: len(a), Cols: len(b), Data: slices.Repeat([]float64{k.rho}, len(a)*len(b))}
}
