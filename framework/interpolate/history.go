package interpolate

import (
	"math"

	"github.com/tailfield/tailfield/framework"
)

// A history holds the means and covariances of a site's last values, the latest
// first. Given the stations, the innovations of different steps are independent.
type history struct {
	lags       []float64
	mean       []float64
	covariance framework.Matrix
	cross      []float64 // the covariances of a new value with the old ones
}

func newHistory(lags []float64) *history {
	p := len(lags)
	return &history{lags, make([]float64, p), framework.NewMatrix(p, p), make([]float64, p)}
}

func (h *history) clear() {
	clear(h.mean)
	clear(h.covariance.Data)
}

// start adds a start-up value. Its error is mostly the site's lasting offset from
// its neighbours, so it counts as perfectly correlated with the error before it.
func (h *history) start(mean, variance float64) {
	ratio := 0.0
	if last := h.covariance.At(0, 0); last > 0 {
		ratio = math.Sqrt(variance / last)
	}
	for k, c := range h.covariance.Row(0) {
		h.cross[k] = ratio * c
	}
	h.push(mean, variance)
}

// carry turns the law of an innovation into that of the next value, and adds that value.
func (h *history) carry(law *predictive) {
	var mean, variance float64
	for k, c := range h.lags {
		h.cross[k] = 0
		for l, other := range h.lags {
			h.cross[k] += other * h.covariance.At(k, l)
		}
		mean += c * h.mean[k]
		variance += c * h.cross[k]
	}
	h.push(law.addNormal(mean, max(0, variance)))
}

func (h *history) push(mean, variance float64) {
	for k := len(h.lags) - 1; k > 0; k-- {
		h.mean[k] = h.mean[k-1]
		copy(h.covariance.Row(k)[1:], h.covariance.Row(k-1))
		h.covariance.Set(k, 0, h.cross[k-1])
	}
	h.mean[0] = mean
	copy(h.covariance.Row(0)[1:], h.cross)
	h.covariance.Set(0, 0, variance)
}
