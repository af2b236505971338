package field

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
)

// A conditional is that of a framework.Field.
type conditional = func(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, laws []framework.Law) error) error

// widen adds the error of a Local margin's laws, so that every interpolator allows
// for it. It fills in lasting for each site in turn, if that has a place for each row.
func (p *Predictor) widen(plain conditional, lasting Lasting) conditional {
	return func(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, laws []framework.Law) error) error {
		kept, out := make([]widened, len(rows)), make([]framework.Law, len(rows))
		return plain(ctx, sites, rows, func(site int, laws []framework.Law) error {
			for k, row := range rows {
				w := widened{score: laws[k], margin: p.field.Margin.At(sites[site], p.field.Panel.Calendar.Times[row])}
				w.median = w.margin.Value(w.score.Value(0))
				w.sd = errorOf(w.margin, w.median)
				kept[k], out[k] = w, laws[k]
				uncertain := w.sd > 0 && !p.stations.read(sites[site], row)
				if uncertain {
					out[k] = &kept[k]
				}
				if len(lasting) == len(rows) {
					lasting[k] = lasting[k][:0]
					if uncertain {
						lasting[k] = w.appendParts(lasting[k])
					}
				}
			}
			return emit(site, out)
		})
	}
}

// errorOf is the sd of a law's error at a value: 0 for one that is taken as known.
func errorOf(law framework.Law, value float64) float64 {
	if uncertain, ok := law.(framework.UncertainLaw); ok {
		return uncertain.Error(value)
	}
	return 0
}

// A widened law is that of a normal score, once an error is added to its value under the margin.
// Each quantile's distance from the median and the error's add as squares, as they do for two normal laws.
type widened struct {
	score, margin framework.Law
	median, sd    float64
}

func (w *widened) distance(z float64) float64 {
	own, e := w.margin.Value(w.score.Value(z))-w.median, w.sd*longTailed(z)
	return math.Copysign(math.Sqrt(own*own+e*e), z)
}

// leastStretch is longTailed's slope at 0.
const leastStretch = 0.67

// longTailed turns a standard normal value into a law's standardised error, which has a variance of 1
// too. Most sites are much like the stations around them, and a few, such as a frost hollow, are not.
func longTailed(z float64) float64 { return z * (leastStretch + 0.2*math.Abs(z)) }

func (w *widened) Value(z float64) float64 { return w.margin.Score(w.median + w.distance(z)) }

// Score bisects between the median and the level at which the error alone gets there.
func (w *widened) Score(score float64) float64 {
	const reach = 38 // Φ is 0 or 1 past it
	wanted := w.margin.Value(score) - w.median
	inner, outer := 0.0, max(-reach, min(reach, wanted/(leastStretch*w.sd)))
	for math.Abs(outer-inner) > 1e-8 {
		if middle := (inner + outer) / 2; math.Abs(w.distance(middle)) < math.Abs(wanted) {
			inner = middle
		} else {
			outer = middle
		}
	}
	return (inner + outer) / 2
}

// backOf returns the function that takes a margin's values to the data's units.
func backOf(m framework.FittedMargin) func(float64) float64 {
	if transformed, ok := m.(framework.Transformed); ok {
		return transformed.Back
	}
	return func(x float64) float64 { return x }
}
