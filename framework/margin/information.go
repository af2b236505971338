package margin

import (
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// Information returns the negated Hessian of the training log-likelihood by the
// coordinates. It spares standard errors the second differences of Evaluate, unless some readings are censored.
func (m *fittedRegression) Information() framework.Matrix {
	if m.transform.bounds().Sides(m.training).Rows > 0 {
		return framework.Matrix{}
	}
	_, information := m.equations(m.training)
	return information
}

// equations returns the derivatives of each row's log-likelihood on a panel, and the negated Hessian of their sum.
func (m *fittedRegression) equations(p *framework.Panel) (rowScores, information framework.Matrix) {
	data := newSample(&m.design, m.standardise(p.Values), p)
	data.rowScores, information = framework.NewMatrix(p.Values.Rows, len(m.x)), framework.NewMatrix(len(m.x), len(m.x))
	information.Dense().Copy(data.expand(m.x).curvature)
	return data.rowScores, information
}

// Stages returns the equations that the margin solves, as it maximises no one likelihood. Each
// stage has its rows' scores, and their sum's negated derivatives by the coordinates up to its own.
func (m *persistent) Stages() (rowScores, information []framework.Matrix) {
	firstScores, first := m.anomalies.equations(m.anomalies.training)
	secondScores, own := m.shocks.equations(m.shocks.training)
	second := framework.NewMatrix(own.Rows, first.Cols+own.Cols)
	for i := range own.Rows {
		copy(second.Row(i)[first.Cols:], own.Row(i))
	}

	// How the first stage moves the second is a mean over readings, which some of the stations tell well enough.
	const enough, step = 50_000, 1e-5
	var stations []int
	for j := 0; j < m.training.Values.Cols; j += 1 + len(m.training.Values.Data)/enough {
		stations = append(stations, j)
	}
	some := m.anomalies.training.Select(stations)
	gradient := func(x []float64) []float64 {
		scores, _ := m.anomalies.move(x).Evaluate(some)
		return newSample(&m.shocks.design, m.shocks.standardise(scores), some).expand(m.shocks.x).gradient
	}
	share := float64(len(present(some.Values.Data))) / float64(len(present(m.training.Values.Data)))
	base := gradient(m.anomalies.x)
	for k := range m.anomalies.x {
		x := slices.Clone(m.anomalies.x)
		x[k] += step
		for i, moved := range gradient(x) {
			second.Set(i, k, (base[i]-moved)/step/share)
		}
	}
	return []framework.Matrix{firstScores, secondScores}, []framework.Matrix{first, second}
}
