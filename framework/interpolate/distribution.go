package interpolate

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// Distribution gives the whole predictive law in the data's units, with its mean
// as the estimate. Without lags that law is exact: the margin's quantile function
// applied to the copula's conditional law.
//
// With lags, the site's own past is unknown, and its uncertainty is carried
// forward. On the transformed scale the mean and variance follow the exact
// recursion, and the shape is a blend of the innovation's and a normal one that
// has the sum's skewness to first order. Where no station has a residual the
// recursion starts from a normal law: the 10 nearest readings, each moved by the
// margin's long-run difference between its station and the site, give the mean by
// inverse squared distance and the variance by their spread about that mean.
type Distribution struct{}

// Interpolate implements framework.Interpolator.
func (Distribution) Interpolate(ctx context.Context, f framework.Field, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error {
	r := newRecursion(f, rows)
	past, innovation := newHistory(r.lags), r.innovations(sites)
	path, bounds := make([]predictive, len(r.steps)), limits.Of(r.transform)
	out := make([]framework.Prediction, len(rows))
	return f.Conditional(ctx, sites, r.rows, func(site int, laws []framework.Law) error {
		for i, s := range r.steps {
			law := &path[i]
			switch s.kind {
			case unknown:
				past.clear()
			case startUp:
				mean, variance := r.startUpMoments(sites[site], s.row)
				law.setNormal(mean, variance)
				past.start(mean, variance)
			case advance:
				law.setInnovation(innovation(site, i), laws[s.law])
				if len(r.lags) > 0 {
					past.carry(law)
				}
			}
			law.transform, law.bounds = r.transform, bounds
		}
		past.clear()
		for k, i := range r.wanted {
			out[k] = framework.Prediction{Estimate: math.NaN(), SD: math.NaN()}
			if r.steps[i].kind != unknown {
				out[k] = path[i].prediction()
			}
		}
		return emit(site, out)
	})
}

func (r *recursion) startUpMoments(site framework.Site, row int) (mean, variance float64) {
	near, own := r.neighbours(site, row), r.innovation(site, row)
	gain := longRunGain(r.lags)
	var moved [startUpNeighbours]float64
	total := 0.0
	for i, n := range near {
		offset := own.Value(0) - r.innovation(r.Panel.Stations[n.Station], row).Value(0)
		moved[i] = r.forward(r.Panel.Values.At(row, n.Station)) + gain*offset
		weight := 1.0
		if n.Distance > 0 {
			weight = near[0].Distance * near[0].Distance / (n.Distance * n.Distance)
		}
		mean += weight * moved[i]
		total += weight
	}
	mean /= total
	for _, x := range moved[:len(near)] {
		variance += (x - mean) * (x - mean) / float64(max(1, len(near)-1))
	}
	if len(near) < 3 { // too few to show a spread
		sd := (own.Value(1) - own.Value(-1)) / 2
		variance = max(variance, sd*sd)
	}
	return mean, variance
}

// longRunGain is the lasting effect of a lasting change in the innovations. Near
// a unit root there is no long run, and it is 0.
func longRunGain(lags []float64) float64 {
	rest := 1.0
	for _, c := range lags {
		rest -= c
	}
	if rest < 0.02 {
		return 0
	}
	return 1 / rest
}
