package sandwich

import (
	"maps"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// A Margin is a fitted margin, with the derivatives that all the models on it share.
// Several goroutines may use it at once.
type Margin struct {
	fitted framework.FittedMargin
	panel  *framework.Panel
	ranks  bool

	// The rest has no coordinates unless the margin is framework.Parametric.
	x      []float64
	states []State
	// rowScores holds the derivatives of each row's log-likelihood.
	rowScores framework.Matrix
	// jacobian holds, by coordinate, those of all the normal scores, with zeros in
	// the gaps. It is many times the size of the data, and so has single precision.
	jacobian [][]float32
	// influences are those of the margin's own fit.
	influences framework.Matrix
}

// informed is a margin that may know the negated Hessian of its log-likelihood. It has no rows if not.
type informed interface{ Information() framework.Matrix }

// staged is a margin that was fitted one stage after another. Each has its rows' scores by its own
// coordinates, and the negated derivatives of their sum by all coordinates up to its own.
type staged interface {
	Stages() (rowScores, information []framework.Matrix)
}

// stagedInfluences lets each row reach a stage directly, and through the stages before it.
func (m *Margin) stagedInfluences(fitted staged) framework.Matrix {
	influences := framework.NewMatrix(m.rowScores.Rows, 0)
	rowScores, information := fitted.Stages()
	for stage, scores := range rowScores {
		earlier, a := influences.Cols, information[stage]
		own := framework.NewMatrix(a.Rows, a.Rows)
		for k := range a.Rows {
			copy(own.Row(k), a.Row(k)[earlier:])
			for t := range scores.Rows {
				scores.Row(t)[k] -= floats.Dot(a.Row(k)[:earlier], influences.Row(t))
			}
		}
		influences = beside(influences, influence(own, scores, m.states[earlier:a.Cols]))
	}
	return influences
}

// NewMargin differentiates a margin that was fitted to the panel on its own.
func NewMargin(fitted framework.FittedMargin, p *framework.Panel) *Margin {
	m := differentiate(fitted, p)
	if stages, ok := fitted.(staged); ok {
		m.influences = m.stagedInfluences(stages)
		return m
	}
	var information framework.Matrix
	if known, ok := fitted.(informed); ok {
		information = known.Information()
	}
	if information.Rows == 0 {
		information = m.information(framework.Matrix{})
	}
	m.influences = influence(information, m.rowScores, m.states)
	return m
}

func differentiate(fitted framework.FittedMargin, p *framework.Panel) *Margin {
	_, ranks := fitted.(framework.Ranked)
	m := &Margin{fitted: fitted, panel: p, ranks: ranks}
	if parametric, ok := fitted.(framework.Parametric); ok {
		var lower, upper []float64
		m.x, lower, upper = parametric.Coordinates()
		m.states = statesAt(m.x, lower, upper)
	}
	m.rowScores, m.jacobian = framework.NewMatrix(p.Values.Rows, len(m.x)), make([][]float32, len(m.x))
	for _, k := range free(m.states) {
		zDown, down := m.evaluate(moved(m.x, k, -marginStep))
		zUp, up := m.evaluate(moved(m.x, k, marginStep))
		for t := range up {
			m.rowScores.Set(t, k, (up[t]-down[t])/(2*marginStep))
		}
		m.jacobian[k] = make([]float32, len(zUp.Data))
		for i, z := range zUp.Data {
			if !math.IsNaN(z) {
				m.jacobian[k][i] = float32((z - zDown.Data[i]) / (2 * marginStep))
			}
		}
	}
	return m
}

// marginStep is shorter than step, as a margin's errors may be tiny beside the spread of the data.
const marginStep = 1e-4

func (m *Margin) at(x []float64) framework.FittedMargin {
	return m.fitted.(framework.Parametric).Move(x)
}

func (m *Margin) evaluate(x []float64) (z framework.Matrix, rows []float64) {
	return m.at(x).(framework.Parametric).Evaluate(m.panel)
}

// information returns the negated Hessian of the log-likelihood plus Σ weights·z, by second differences.
func (m *Margin) information(weights framework.Matrix) framework.Matrix {
	out, places := framework.NewMatrix(len(m.x), len(m.x)), free(m.states)
	if len(places) == 0 {
		return out
	}
	z0, rows0 := m.evaluate(m.x)
	// bend is the second derivative along the sum of two coordinates' directions.
	bend := func(i, k int) (sum float64) {
		for _, by := range []float64{-marginStep, marginStep} {
			z, rows := m.evaluate(moved(moved(m.x, i, by), k, by))
			sum += floats.Sum(floats.SubTo(rows, rows, rows0))
			for c, w := range weights.Data {
				if w != 0 {
					sum += w * (z.Data[c] - z0.Data[c])
				}
			}
		}
		return sum / (marginStep * marginStep)
	}
	for a, i := range places {
		out.Set(i, i, -bend(i, i)/4)
		for _, k := range places[:a] {
			mixed := (-bend(i, k) - out.At(i, i) - out.At(k, k)) / 2
			out.Set(i, k, mixed)
			out.Set(k, i, mixed)
		}
	}
	return out
}

// pullback turns derivatives by the normal scores, from the one numbered first on, into those by the coordinates.
func (m *Margin) pullback(byScores []float64, first int) []float64 {
	out := make([]float64, len(m.x))
	for _, k := range free(m.states) {
		out[k] = dotSingle(byScores, m.jacobian[k][first:][:len(byScores)])
	}
	return out
}

// dotSingle keeps four sums, so that an addition need not wait for the last.
func dotSingle(a []float64, b []float32) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * float64(b[0])
		s1 += a[1] * float64(b[1])
		s2 += a[2] * float64(b[2])
		s3 += a[3] * float64(b[3])
	}
	for i, v := range a {
		s0 += v * float64(b[i])
	}
	return s0 + s1 + s2 + s3
}

// Covariance returns that of a parametric margin's own fit.
func (m *Margin) Covariance() (*Covariance, error) {
	z, _ := m.evaluate(m.x)
	return covariance(m.influences, z, m.panel.Calendar, m.x, m.states)
}

// MarginErrors returns the standard errors of the parameters in a margin's summary.
// The last coordinates of c are the margin's. A parameter that no Free one moves has none.
func MarginErrors(margin framework.Parametric, c *Covariance) map[string]float64 {
	x, _, _ := margin.Coordinates()
	first, base := len(c.X)-len(x), margin.Move(x).Summary().Parameters
	gradients := map[string][]float64{}
	for name := range base {
		gradients[name] = make([]float64, len(c.X))
	}
	const h = 1e-6
	for _, k := range free(c.States[first:]) {
		near := margin.Move(moved(x, k, h)).Summary().Parameters
		for name, g := range gradients {
			g[first+k] = (near[name] - base[name]) / h
		}
	}
	errors := map[string]float64{}
	for name, g := range gradients {
		if e := c.StdError(g); e > 0 && finite([]float64{e}) {
			errors[name] = e
		}
	}
	if known, ok := margin.(interface{ StdErrors() map[string]float64 }); ok {
		maps.Copy(errors, known.StdErrors())
	}
	return errors
}
