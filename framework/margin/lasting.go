package margin

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A censored reading has no score to be a lag. So a margin with some leaves the
// families to be compared on each date's own scores, and keeps its lags for simulated records.

// lastingSeries fits as many lags as the network has to the stations nearest to some sites. It is nil without lags.
func lastingSeries(m framework.Parametric, training *framework.Panel, sites []framework.Site, lags []float64) framework.Series {
	if lags == nil {
		return nil
	}
	return series{autoregress.PlainChain(hiddenLags(m, training.Select(nearestStations(training, sites)), len(lags)))}
}

func nameLags(parameters map[string]float64, lags []float64) {
	for k, lag := range lags {
		parameters["ar_"+strconv.Itoa(k+1)] = lag
	}
}

// hiddenLags returns the autoregression of the stations' mean score, censored ones included.
//
// A censored score counts as its mean beyond the limit. If such scores have the variance v, two whose
// true correlation is ρ have about the covariance v²ρ + (v − v²)ρ², from which ρ follows at each lag.
func hiddenLags(m framework.Parametric, p *framework.Panel, order int) []float64 {
	if order == 0 {
		return nil
	}
	z, _ := m.Evaluate(p)
	sides, means := limits.Of(m).Sides(p), make([]float64, z.Rows)
	var v, all float64
	for row := range means {
		var count float64
		for j, x := range z.Row(row) {
			if side := limits.At(sides, row, j); side != 0 {
				x = side / special.Mills(-side*x)
			}
			if !math.IsNaN(x) {
				means[row], v, count = means[row]+x, v+x*x, count+1
			}
		}
		means[row], all = means[row]/count, all+count
	}
	v = min(v/all, 1-1e-6)
	hidden := make([]float64, order+1)
	for k := range hidden {
		a, b, c := v-v*v, v*v, laggedProduct(p.Calendar, means, k)
		hidden[k] = (math.Sqrt(max(0, b*b+4*a*c)) - b) / (2 * a)
	}
	return yuleWalker(hidden)
}

// laggedProduct is the mean product of values that lie k steps apart, or 0 if none do.
func laggedProduct(c framework.Calendar, values []float64, k int) float64 {
	var sum, count float64
	for row, v := range values {
		if earlier, ok := c.Lag(row, k); ok && !math.IsNaN(v+values[earlier]) {
			sum, count = sum+v*values[earlier], count+1
		}
	}
	return sum / max(1, count)
}

// yuleWalker returns the lags that give some autocovariances. Where those cannot all hold, the last lags are 0.
func yuleWalker(covariances []float64) []float64 {
	lags := make([]float64, len(covariances)-1)
	for n := len(lags); n > 0; n-- {
		toeplitz := mat.NewSymDense(n+1, nil)
		for i := range n + 1 {
			for j := i; j <= n; j++ {
				toeplitz.SetSym(i, j, covariances[j-i])
			}
		}
		var whole, past mat.Cholesky
		if whole.Factorize(toeplitz) && past.Factorize(toeplitz.SliceSym(0, n)) &&
			past.SolveVecTo(mat.NewVecDense(n, lags[:n]), mat.NewVecDense(n, covariances[1:n+1])) == nil {
			break
		}
		clear(lags)
	}
	return lags
}
