package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
)

// Generalise fits a margin again, given the correlations omega of its training
// stations. One that is not framework.Generalisable is returned as it is.
func Generalise(fitted framework.FittedMargin, omega framework.Matrix) (framework.FittedMargin, error) {
	if m, ok := fitted.(framework.Generalisable); ok {
		return m.Generalise(omega)
	}
	return fitted, nil
}

// Generalise implements framework.Generalisable. The slopes in space come from
// generalised least squares, so that a cluster of stations no longer counts as
// many. The rest then maximises the likelihood as before.
func (m *fittedRegression) Generalise(omega framework.Matrix) (framework.FittedMargin, error) {
	if len(m.Axes) == 0 {
		return m, nil
	}
	step, err := m.generalisedStep(omega)
	if err != nil {
		return nil, err
	}
	x, lower, upper := m.Coordinates()
	for i, t := range m.Location {
		if t.Feature > 0 {
			x[i] = max(lower[i], min(upper[i], x[i]+step[i]))
			lower[i], upper[i] = x[i], x[i]
		}
	}
	x, converged := maximise(newSample(&m.design, m.standardise(m.training.Values), m.training).expand, x, lower, upper)
	general := m.fitted(x, m.training)
	general.unconverged = !converged
	return general, nil
}

// generalisedStep is (Σ XᵀPX)⁻¹ Σ XᵀPe over the rows, where e holds the errors, X the
// location's terms over the scale, and P the inverse of Ω at the stations that have an error.
func (m *fittedRegression) generalisedStep(omega framework.Matrix) ([]float64, error) {
	errors, logScales := m.standardErrors(m.training)
	rows, err := gauss.New(omega, errors)
	if err != nil {
		return nil, err
	}
	features, _ := m.features(m.training.Stations)
	n := len(m.Location)
	sums := expansion{gradient: make([]float64, n), curvature: mat.NewSymDense(n, nil)}
	columns, solved := framework.NewMatrix(features.Cols, features.Rows), framework.NewMatrix(features.Cols, features.Rows)
	for i, pattern := range rows.Of {
		e := make([]float64, features.Rows)
		for _, j := range pattern.Present() {
			e[j] = errors.At(i, j)
			precision := math.Exp(-logScales.At(i, j))
			for f, v := range features.Row(j) {
				columns.Set(f, j, m.Spread*v*precision)
			}
		}
		rows.SolveInto(solved, columns, func(int) *gauss.Pattern { return pattern })
		functions := m.Clock.at(m.training.Calendar.Times[i])
		for a, s := range m.Location {
			sums.gradient[a] += functions[s.Time] * floats.Dot(solved.Row(s.Feature), e)
			for b, t := range m.Location[:a+1] {
				product := functions[s.Time] * functions[t.Time] * floats.Dot(solved.Row(s.Feature), columns.Row(t.Feature))
				sums.curvature.SetSym(a, b, sums.curvature.At(a, b)+product)
			}
		}
	}
	step := sums.newtonStep(firstIndices(n))
	if slices.ContainsFunc(step, math.IsNaN) {
		return nil, gauss.ErrSingular
	}
	return step, nil
}
