package risk

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
)

// moments follows a mean and a variance by Welford's method.
type moments struct{ n, mean, squares float64 }

func (m *moments) add(v float64) { m.merge(moments{n: 1, mean: v}) }

func (m *moments) merge(o moments) {
	if n, gap := m.n+o.n, o.mean-m.mean; n > 0 {
		*m = moments{n, m.mean + gap*o.n/n, m.squares + o.squares + gap*gap*m.n*o.n/n}
	}
}

func (m *moments) variance() float64 { return m.squares / max(1, m.n-1) }

// standardError is that of the mean.
func (m *moments) standardError() float64 { return math.Sqrt(m.variance() / m.n) }

// A histogram gives the quantiles of any number of values in fixed memory. A
// quantile is the mean of its bin, so a value that stands alone there comes back exactly.
type histogram struct {
	moments
	// place maps a value to [0, 1].
	place func(float64) float64
	bins  [4001]struct{ n, mean float64 }
}

func newShareHistogram() *histogram {
	return &histogram{place: func(share float64) float64 { return share }}
}

// newHistogramAround has bins a 200th of a sample's interquartile range wide in
// its middle, and wider ones in the tails, out to 10,000 such ranges.
func newHistogramAround(sample []float64) *histogram {
	sorted, n := slices.Sorted(slices.Values(sample)), len(sample)
	centre, scale := sorted[n/2], sorted[3*n/4]-sorted[n/4]
	if scale == 0 {
		scale = max(sorted[n-1]-sorted[0], 1e-9)
	}
	return &histogram{place: func(v float64) float64 { return 0.5 + math.Asinh((v-centre)/scale)/20 }}
}

func (h *histogram) add(values []float64) {
	for _, v := range values {
		h.moments.add(v)
		bin := &h.bins[int(max(0, min(1, h.place(v)))*float64(len(h.bins)-1)+0.5)]
		bin.n++
		bin.mean += (v - bin.mean) / bin.n
	}
}

var spreadProbabilities = [5]float64{0.05, 0.25, 0.5, 0.75, 0.95}

func (h *histogram) spread() *result.Spread {
	s := &result.Spread{Mean: h.mean, SD: math.Sqrt(h.variance())}
	bin, seen := -1, 0.0
	for k, p := range spreadProbabilities {
		for seen < p*h.n {
			bin++
			seen += h.bins[bin].n
		}
		s.Quantiles[k] = h.bins[bin].mean
	}
	return s
}
