package baseline

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A task is one kriging of some sites.
type task struct {
	training *framework.Panel
	sites    []framework.Site
	// x and atSites are the regressors for which each row has its own coefficients.
	x, atSites framework.Matrix
	ownSills   bool
	// drifts name the covariates that change by date. Each has one slope for all rows, along its bend.
	drifts []string
	bend   func(float64) float64
}

// run alternates between the variogram by REML and the drifts' slopes by generalised least squares, and then kriges what they leave.
func (t task) run(ctx context.Context) ([][]framework.Prediction, error) {
	const rounds = 2
	near := newStationFinder(t.training)
	blocks := near.blocks(t.training.Stations, fitStations)
	v, err := fitVariogram(ctx, t.training, blocks, t.x, t.ownSills)
	rest, slopes := *t.training, make([]float64, len(t.drifts))
	for round := 0; round < rounds && len(t.drifts) > 0 && err == nil; round++ {
		features := t.features(t.training.Stations)
		if slopes, err = t.slopes(features, near.blocks(t.training.Stations, mostTogether), v); err != nil {
			return nil, err
		}
		rest.Values = t.training.Values.Select(nil, nil)
		for i, slope := range slopes {
			floats.AddScaled(rest.Values.Data, -slope, features[i].Data)
		}
		v, err = fitVariogram(ctx, &rest, blocks, t.x, t.ownSills)
	}
	if err != nil {
		return nil, err
	}
	var out [][]framework.Prediction
	if near.index == nil {
		out, err = krige(&rest, t.sites, v, t.x, t.atSites)
	} else {
		out, err = t.krigeLocally(ctx, &rest, near, v)
	}
	for i, feature := range t.features(t.sites) {
		for site := range out {
			for row, p := range out[site] {
				out[site][row] = shifted(p, slopes[i]*feature.At(row, site))
			}
		}
	}
	return out, err
}

func shifted(p framework.Prediction, by float64) framework.Prediction {
	if p.Law == nil || math.IsNaN(by) {
		return framework.Prediction{Estimate: math.NaN(), SD: math.NaN()}
	}
	return framework.Prediction{Estimate: p.Estimate + by, SD: p.SD, Law: bell{p.Estimate + by, p.SD}}
}

func (t task) features(sites []framework.Site) (all []framework.Matrix) {
	for _, name := range t.drifts {
		values := dated.Matrix(name, sites, t.training.Calendar.Times)
		for i, c := range values.Data {
			values.Data[i] = t.bend(c)
		}
		all = append(all, values)
	}
	return all
}

// slopes solves Σ CᵀPC·β = Σ CᵀPy over the rows, where C holds a row's features and P is that of its system.
func (t task) slopes(features []framework.Matrix, blocks [][]int, v variogram) ([]float64, error) {
	sums := framework.NewMatrix(len(features)+1, len(features)+1)
	for _, stations := range blocks {
		if !t.addProducts(sums, features, stations, v) {
			return nil, errSingular
		}
	}
	return solveRidged(sums, features), nil
}

// addProducts adds CᵀPC and CᵀPy of some stations, and reports whether their systems can be solved.
func (t task) addProducts(sums framework.Matrix, features []framework.Matrix, stations []int, v variogram) bool {
	n, part, x := len(features), t.training.Select(stations), t.x.Select(stations, nil)
	parts := make([][]*batch, n+1)
	for i, feature := range features {
		feature = feature.Select(nil, stations)
		for k, reading := range part.Values.Data {
			feature.Data[k] += 0 * reading // it gets the readings' gaps
		}
		parts[i] = batches(feature, x)
	}
	parts[n] = batches(part.Values, x)
	c := v.within(logDistances(part.Stations, part.Stations))
	for b, first := range parts[0] {
		s, ok := first.system(c, x)
		if !ok {
			return false
		}
		solved := make([]framework.Matrix, n+1)
		for i := range solved {
			solved[i] = product(parts[i][b].y, s.p)
		}
		for _, group := range first.groups {
			gaps, ok := gauss.NewBlock(s.p, group.Missing)
			if !ok {
				return false
			}
			for _, row := range group.Rows {
				for k := range sums.Data {
					i, j := k/(n+1), k%(n+1)
					sums.Data[k] += linalg.Dot(parts[i][b].y.Row(row), solved[j].Row(row)) - gaps.Form(solved[i].Row(row), solved[j].Row(row))
				}
			}
		}
	}
	return true
}

// solveRidged solves the normal equations in some sums, whose last column is the readings'.
// The ridge gives a slope of 0 to a covariate that the rows' own coefficients already take up.
func solveRidged(sums framework.Matrix, features []framework.Matrix) []float64 {
	n := len(features)
	normal, slopes := sums.Select(evenly(n, n), evenly(n, n)), make([]float64, n)
	for i, feature := range features {
		for _, c := range feature.Data {
			if !math.IsNaN(c) {
				normal.Row(i)[i] += 1e-9 * c * c
			}
		}
	}
	if _, ok := linalg.Invert(normal); ok {
		for i := range slopes {
			slopes[i] = linalg.Dot(normal.Row(i), sums.Row(n)[:n])
		}
	}
	return slopes
}
