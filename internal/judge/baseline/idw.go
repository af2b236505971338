// Package baseline holds the classical predictors that a copula model has to
// beat. Each returns its predictions by site and then by row of the calendar.
package baseline

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
)

// InverseDistance predicts a point value: the mean of a row's readings, weighted by inverse squared distance.
// In a large network it is that of the nearest stations.
func InverseDistance(ctx context.Context, training *framework.Panel, sites []framework.Site) ([][]framework.Prediction, error) {
	out := make([][]framework.Prediction, len(sites))
	near := newStationFinder(training)
	err := work.Each(ctx, len(sites), func(s int) error {
		stations := near.around(sites[s])
		weights := make([]float64, len(stations))
		for k, j := range stations {
			h := sites[s].Distance(training.Stations[j])
			weights[k] = 1 / max(h*h, 1e-200) // a station at the site outweighs all others, when it reports
		}
		out[s] = make([]framework.Prediction, training.Values.Rows)
		for row := range out[s] {
			var sum, total float64
			for k, j := range stations {
				if y := training.Values.At(row, j); !math.IsNaN(y) {
					sum += weights[k] * y
					total += weights[k]
				}
			}
			out[s][row] = framework.Prediction{Estimate: sum / total, SD: math.NaN()}
		}
		return nil
	})
	return out, err
}
