package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/space"
)

// An Uncertainty is the normal law of a comparison fit's estimates. Its coordinates
// are the copula's free ones, in the order of space.Space.Free, and then those of
// the margin unless that is taken as known, in the order of its Coordinates.
type Uncertainty struct {
	Estimate []float64 `json:"estimate"`
	// Covariance is stored row by row. A coordinate without a standard error has zeros.
	Covariance []float64 `json:"covariance"`
}

// Departures moves a model's fit for Records by reach standard errors, both ways, along each of the independent
// directions of its comparison fit's uncertainty. A parameter stops at its bound.
func (m *Model) Departures(f *Fit, stations []framework.Site, reach float64) (pairs [][2]*Fit, err error) {
	s, err := space.New(f.Parameters(), stations, m.choices())
	if err != nil {
		return nil, err
	}
	natural := map[string]float64{}
	for j, name := range s.Names {
		natural[name] = f.Values[j]
	}
	centre, lower, upper := s.At(s.Start(nil), natural), s.Lower, s.Upper
	margin, parametric := f.Margin.(framework.Parametric)
	parametric = parametric && len(m.Comparison.Uncertainty.Estimate) > len(centre)
	if parametric {
		x, marginLower, marginUpper := margin.Coordinates()
		centre, lower, upper = slices.Concat(centre, x), slices.Concat(lower, marginLower), slices.Concat(upper, marginUpper)
	}
	moved := func(direction []float64, by float64) *Fit {
		x, there := make([]float64, len(centre)), *f
		for k := range x {
			x[k] = max(lower[k], min(upper[k], centre[k]+by*direction[k]))
		}
		there.Values, there.Estimate = s.Values(x[:len(s.Free)]), nil
		if parametric {
			there.Margin = margin.Move(x[len(s.Free):])
		}
		return &there
	}
	directions, err := m.Comparison.Uncertainty.directions(len(centre))
	for _, direction := range directions {
		low, high := moved(direction, -reach), moved(direction, reach)
		if !slices.Equal(low.Values, high.Values) || !differInShocksAlone(low.Margin, high.Margin) {
			pairs = append(pairs, [2]*Fit{low, high})
		}
	}
	return pairs, err
}

// differInShocksAlone is true of two margins that give the same records, as those take their persistence from Series.
func differInShocksAlone(a, b framework.FittedMargin) bool {
	ofLaws := func(m framework.FittedMargin) (x []float64) {
		if persistent, ok := m.(framework.Persistent); ok {
			plain, _ := persistent.WithoutLags()
			if parametric, ok := plain.(framework.Parametric); ok {
				x, _, _ = parametric.Coordinates()
			}
		}
		return x
	}
	return ofLaws(a) != nil && slices.Equal(ofLaws(a), ofLaws(b))
}

// directions returns the columns of the covariance's Cholesky factor, but for those that are zero.
// Each leaves the coordinates before its own alone, so the margin's directions keep the copula as it is.
func (u *Uncertainty) directions(n int) (columns [][]float64, err error) {
	if len(u.Covariance) != n*n {
		return nil, fault.Input("the stored covariance of the estimates does not suit the model; run the fit again")
	}
	for k := range n {
		column := make([]float64, n)
		copy(column[k:], u.Covariance[k*n+k:(k+1)*n])
		for _, earlier := range columns {
			floats.AddScaled(column[k:], -earlier[k], earlier[k:])
		}
		if column[k] > 1e-9*u.Covariance[k*n+k] {
			floats.Scale(1/math.Sqrt(column[k]), column)
			columns = append(columns, column)
		}
	}
	return columns, nil
}
