package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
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
	return m.GeneraliseBy([]vicinity.Block{vicinity.Whole(omega.Rows)}, func([]int) framework.Matrix { return omega })
}

// GeneraliseBy is Generalise for blocks of stations that depend on their neighbours alone.
func (m *fittedRegression) GeneraliseBy(blocks []vicinity.Block, omega func(stations []int) framework.Matrix) (framework.FittedMargin, error) {
	if len(m.Axes) == 0 {
		return m, nil
	}
	step, err := m.generalisedStep(blocks, omega)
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
func (m *fittedRegression) generalisedStep(blocks []vicinity.Block, omega func([]int) framework.Matrix) ([]float64, error) {
	n := len(m.Location)
	sums := generalisedSums{fittedRegression: m, expansion: expansion{gradient: make([]float64, n), curvature: mat.NewSymDense(n, nil)}}
	sums.errors, sums.logScales = m.standardErrors(m.training)
	for _, b := range blocks {
		err := sums.add(1, b.Stations, omega(b.Stations))
		if err == nil && b.Given > 0 {
			err = sums.add(-1, b.Neighbours(), omega(b.Neighbours()))
		}
		if err != nil {
			return nil, err
		}
	}
	step := sums.newtonStep(firstIndices(n))
	if slices.ContainsFunc(step, math.IsNaN) {
		return nil, gauss.ErrSingular
	}
	return step, nil
}

// generalisedSums holds Σ XᵀPe and Σ XᵀPX.
type generalisedSums struct {
	*fittedRegression
	expansion
	errors, logScales framework.Matrix
}

// add enters some stations, with a sign.
func (g *generalisedSums) add(sign float64, stations []int, omega framework.Matrix) error {
	errors := g.errors.Select(nil, stations)
	rows, err := gauss.New(omega, errors)
	if err != nil {
		return err
	}
	features, _ := g.features(vicinity.Pick(g.training.Stations, stations))
	columns, solved := framework.NewMatrix(features.Cols, features.Rows), framework.NewMatrix(features.Cols, features.Rows)
	for i, pattern := range rows.Of {
		e := make([]float64, features.Rows)
		for _, j := range pattern.Present() {
			e[j] = errors.At(i, j)
			precision := math.Exp(-g.logScales.At(i, stations[j]))
			for f, v := range features.Row(j) {
				columns.Set(f, j, g.Spread*v*precision)
			}
		}
		rows.SolveInto(solved, columns, func(int) *gauss.Pattern { return pattern })
		functions := g.Clock.at(g.training.Calendar.Times[i])
		for a, s := range g.Location {
			g.gradient[a] += sign * functions[s.Time] * floats.Dot(solved.Row(s.Feature), e)
			for b, t := range g.Location[:a+1] {
				product := functions[s.Time] * functions[t.Time] * floats.Dot(solved.Row(s.Feature), columns.Row(t.Feature))
				g.curvature.SetSym(a, b, g.curvature.At(a, b)+sign*product)
			}
		}
	}
	return nil
}
