package baseline

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// Kriging predicts a normal law by universal kriging. Each row has its own mean
// and, if all stations and sites have elevations, its own slope in elevation. One
// powered exponential covariance with a nugget is fitted to all rows by REML.
// A row with under 5 readings has no slope, and one with none has no prediction.
// The drifts are covariates that change by date, each with one slope for all rows.
// In a large network each site has its own mean and slope, from the nearest stations.
func Kriging(ctx context.Context, training *framework.Panel, sites []framework.Site, drifts ...string) ([][]framework.Prediction, error) {
	return KrigingOn([]string{"elevation"})(ctx, training, sites, drifts...)
}

// KrigingOn returns Kriging with slopes in some covariates, in place of elevation.
func KrigingOn(covariates []string) func(context.Context, *framework.Panel, []framework.Site, ...string) ([][]framework.Prediction, error) {
	return func(ctx context.Context, training *framework.Panel, sites []framework.Site, drifts ...string) ([][]framework.Prediction, error) {
		t := task{training: training, sites: sites, drifts: drifts, bend: func(c float64) float64 { return c }}
		t.x, t.atSites = regressors(training.Stations, sites, covariates...)
		return t.run(ctx)
	}
}

// regressors are ones and, standardised, the covariates that can be used.
func regressors(stations, sites []framework.Site, covariates ...string) (atStations, atSites framework.Matrix) {
	all := slices.Concat(stations, sites)
	columns := [][]float64{ones(len(all)).Data}
	for _, name := range covariates {
		var values []float64
		for _, s := range all {
			if v, ok := s.Along(name); ok && !math.IsNaN(v) {
				values = append(values, v)
			}
		}
		if len(values) < len(all) || len(stations) < minForSlope {
			continue
		}
		mean, sd := stat.MeanStdDev(values[:len(stations)], nil)
		for i, v := range values {
			values[i] = (v - mean) / sd
		}
		if varies(values[:len(stations)]) {
			columns = append(columns, values)
		}
	}
	x := framework.NewMatrix(len(all), len(columns))
	for k, column := range columns {
		for i, v := range column {
			x.Set(i, k, v)
		}
	}
	cut := len(stations) * x.Cols
	return framework.Matrix{Rows: len(stations), Cols: x.Cols, Data: x.Data[:cut]}, framework.Matrix{Rows: len(sites), Cols: x.Cols, Data: x.Data[cut:]}
}

func ones(n int) framework.Matrix {
	return framework.Matrix{Rows: n, Cols: 1, Data: slices.Repeat([]float64{1}, n)}
}

var errSingular = errors.New("the kriging system is singular")

func krige(training *framework.Panel, sites []framework.Site, v variogram, x, atSites framework.Matrix) ([][]framework.Prediction, error) {
	c, k := v.within(logDistances(training.Stations, training.Stations)), v.between(logDistances(sites, training.Stations))
	out := make([][]framework.Prediction, len(sites))
	for s := range out {
		out[s] = slices.Repeat([]framework.Prediction{{Estimate: math.NaN(), SD: math.NaN()}}, training.Values.Rows)
	}
	for _, b := range batches(training.Values, x) {
		s, ok := b.system(c, x)
		if !ok {
			return nil, errSingular
		}
		w, variance := s.weights(k.Select(nil, b.stations), atSites.Select(nil, b.regressors))
		py := product(b.y, s.p)
		for _, group := range b.groups {
			gaps, ok := gauss.NewBlock(s.p, group.Missing)
			if !ok {
				return nil, errSingular
			}
			sills := slices.Repeat([]float64{v.sill}, len(group.Rows))
			for k := 0; k < len(sills) && v.ownSills; k++ {
				squares, freedom := b.squares(py, gaps, group, group.Rows[k])
				sills[k] = max(leastSquares, squares) / max(1, freedom)
			}
			for site := range sites {
				w := w.Row(site)
				left := max(0, variance[site]+gaps.Form(w, w))
				for k, i := range group.Rows {
					mean, sd := b.mean[i]+linalg.Dot(w, b.y.Row(i))-gaps.Form(w, py.Row(i)), math.Sqrt(sills[k]*left)
					out[site][b.rows[i]] = framework.Prediction{Estimate: mean, SD: sd, Law: bell{mean, sd}}
				}
			}
		}
	}
	return out, nil
}

// A bell is a normal law.
type bell struct{ centre, width float64 }

func (b bell) Value(z float64) float64 { return b.centre + b.width*z }
func (b bell) Score(y float64) float64 { return (y - b.centre) / b.width }
