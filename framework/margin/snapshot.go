package margin

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
)

// MeanTerms returns the derivatives of each site's standardised value by the location's coefficients, on the record's first date and but for their sign.
func (m *fittedRegression) MeanTerms(sites []framework.Site) framework.Matrix {
	plain, held := m.features(sites)
	functions, logScale := m.Clock.at(m.Clock.First), m.slopes(m.Clock.First)[plain.Cols:][:plain.Cols]
	terms := framework.NewMatrix(len(sites), len(m.Location))
	for j := range sites {
		perScale := m.Spread * math.Exp(-dot(logScale, held.Row(j)))
		for i, t := range m.Location {
			terms.Set(j, i, perScale*plain.At(j, t.Feature)*functions[t.Time])
		}
	}
	return terms
}

// isSnapshot reports whether the record has one date, or none.
func (r record) isSnapshot() bool { return r.steps() == 1 }

// wantsLog is true of samples whose root is still more skewed than their logarithm. A dated record's
// margin can follow what skew is left, but a snapshot's is normal.
func (r record) wantsLog() bool {
	if !r.isSnapshot() || floats.Min(r.readings) <= 0 {
		return false
	}
	skew := func(f func(float64) float64) float64 {
		return math.Abs(stat.Skew(mapValues(framework.Matrix{Rows: 1, Cols: len(r.readings), Data: r.readings}, f).Data, nil))
	}
	return skew(math.Log) < skew(math.Sqrt)
}
