package margin

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// The bounds of the fit. The scale's is in standard deviations of the data.
const (
	steepestSlant = 100
	widestLean    = 1.5
	leastNu       = 1
	// leastImputedNu keeps imputed values from feeding a heavy tail, and leaves their square a variance.
	leastImputedNu = 6
	mostNu         = 1000
	leastScale     = 1e-6
)

// longestCache is the longest record, in time steps, whose slopes are kept for At.
const longestCache = 1 << 16

// A structure is all of a fitted regression that Move leaves alone. The
// regression is fitted to (Forward(y) − Centre)/Spread.
type structure struct {
	header
	transform `json:"transform"`
	Centre    float64 `json:"centre"`
	Spread    float64 `json:"spread"`
	design
	// Imputed is true if some of the readings stood in for censored ones.
	Imputed bool `json:"imputed,omitempty"`
	// Notes are warnings about the data and the terms.
	Notes []string `json:"notes,omitempty"`

	// asked is the regression that was fitted. A restored one does not know it.
	asked *regression
}

// A fittedRegression is a regression at one point of its parameter space.
type fittedRegression struct {
	*structure
	// x holds the design's coordinates. A skew-t's shape is asinh(slant) and log ν.
	x           []float64
	unconverged bool
	training    *framework.Panel

	// What follows is worked out when it is first needed, which keeps Move cheap.
	errors        func() errorLaw
	logLikelihood func() float64
	recordSlopes  func() framework.Matrix
}

func (s *structure) fitted(x []float64, training *framework.Panel) *fittedRegression {
	m := &fittedRegression{structure: s, x: x, training: training}
	m.errors = sync.OnceValue(func() errorLaw {
		if s.Family == familyNormal {
			return standardNormal{}
		}
		return tabulate(newSkewT(m.shape()))
	})
	m.logLikelihood = sync.OnceValue(func() float64 {
		_, rows := m.Evaluate(training)
		return floats.Sum(rows)
	})
	m.recordSlopes = sync.OnceValue(func() framework.Matrix {
		cache := framework.NewMatrix(min(s.Clock.Last-s.Clock.First+1, longestCache), 2*(1+len(s.Axes))+2)
		for i := range cache.Rows {
			copy(cache.Row(i), m.slopes(s.Clock.First+i))
		}
		return cache
	})
	return m
}

func (m *fittedRegression) shape() (slant, nu float64) {
	return math.Sinh(m.x[m.size()]), math.Exp(m.x[m.size()+1])
}

// slopes returns the coefficient of each feature at one time, in μ and then in
// log ω, on the scale of Forward(y). The sinh and the cosh of the lean follow.
func (m *fittedRegression) slopes(time int) []float64 {
	n, functions := 1+len(m.Axes), m.Clock.at(time)
	location, lags, logScale, _ := m.split(m.x)
	slopes := make([]float64, 2*n, 2*n+2)
	collapse(slopes[:n], m.Location, location, functions)
	collapse(slopes[n:], m.LogScale, logScale, functions)
	floats.Scale(m.Spread, slopes[:n])
	slopes[0] += m.Centre * (1 - floats.Sum(lags))
	slopes[n] += math.Log(m.Spread)
	l := m.leanAt(m.x, functions)
	return append(slopes, l.sinh, l.cosh)
}

// At implements framework.FittedMargin. A site that lacks a covariate gets a law of NaN.
func (m *fittedRegression) At(s framework.Site, time int) framework.Law {
	return new(m.lawAt(&s, time))
}

func (m *fittedRegression) lawAt(s *framework.Site, time int) shifted {
	var slopes []float64
	if cache, row := m.recordSlopes(), time-m.Clock.First; row >= 0 && row < cache.Rows {
		slopes = cache.Row(row)
	} else {
		slopes = m.slopes(time)
	}
	n := 1 + len(m.Axes)
	location, logScale := slopes[0], slopes[n]
	for i := range m.Axes {
		place, held := m.Axes[i].at(s)
		location += slopes[1+i] * place
		logScale += slopes[n+1+i] * held
	}
	return shifted{location, math.Exp(logScale), lean{slopes[2*n], slopes[2*n+1]}, m.errors()}
}

// Lags implements framework.Lagged.
func (m *fittedRegression) Lags() []float64 {
	_, lags, _, _ := m.split(m.x)
	return slices.Clone(lags)
}

// Coordinates implements framework.Parametric.
func (m *fittedRegression) Coordinates() (x, lower, upper []float64) {
	lower, upper = m.bounds()
	return slices.Clone(m.x), lower, upper
}

func (s *structure) leastNu() float64 {
	if s.Imputed {
		return leastImputedNu
	}
	return leastNu
}

func (s *structure) bounds() (lower, upper []float64) {
	const wide = 1e4 // only nearly collinear terms have coefficients much above 1
	lower, upper = slices.Repeat([]float64{-wide}, s.size()), slices.Repeat([]float64{wide}, s.size())
	for i := range s.LogScale {
		at := len(s.Location) + s.AR + i
		lower[at], upper[at] = math.Log(leastScale), -math.Log(leastScale)
	}
	for i := range s.Lean {
		s.leans(lower)[i], s.leans(upper)[i] = -widestLean, widestLean
	}
	if s.Family == familySkewT {
		lower = append(lower, -math.Asinh(steepestSlant), math.Log(s.leastNu()))
		upper = append(upper, math.Asinh(steepestSlant), math.Log(mostNu))
	}
	return lower, upper
}

// Move implements framework.Parametric.
func (m *fittedRegression) Move(x []float64) framework.FittedMargin { return m.move(x) }

func (m *fittedRegression) move(x []float64) *fittedRegression {
	moved := m.fitted(slices.Clone(x), m.training)
	if slices.Equal(x[m.size():], m.x[m.size():]) {
		moved.errors = m.errors
	}
	return moved
}

// Evaluate implements framework.Parametric.
func (m *fittedRegression) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	scores, logScales := m.standardErrors(p)
	law, transformed, sides := m.errors(), m.Name != transformNone, m.transform.bounds().Sides(p)
	logLikelihood := make([]float64, scores.Rows)
	for i := range logLikelihood {
		row, lean := scores.Row(i), upright
		if len(m.Lean) > 0 {
			lean = m.leanAt(m.x, m.Clock.at(p.Calendar.Times[i]))
		}
		for j, e := range row {
			if math.IsNaN(e) {
				continue
			}
			epsilon, slope := lean.undo(e)
			z, logF := law.scoreAndLogDensity(epsilon)
			if slope != 1 {
				logF += math.Log(slope)
			}
			if transformed {
				logF += m.logSlope(p.Values.At(i, j))
			}
			row[j] = finiteScore(z)
			logF -= logScales.At(i, j)
			if side := limits.At(sides, i, j); side != 0 {
				logF = logChance(side, row[j])
			}
			logLikelihood[i] += logF
		}
	}
	return scores, logLikelihood
}

// standardErrors returns each reading's error e, NaN where it has none, and its log ω.
func (m *fittedRegression) standardErrors(p *framework.Panel) (errors, logScales framework.Matrix) {
	values := p.Values
	if m.transform != (transform{Name: transformNone}) {
		values = mapValues(values, m.Forward)
	}
	plain, held := m.features(p.Stations)
	n, lags := plain.Cols, m.Lags()
	errors, logScales = framework.NewMatrix(values.Rows, values.Cols), framework.NewMatrix(values.Rows, values.Cols)
	logScale, precision := 0.0, 1.0
	for i, time := range p.Calendar.Times {
		row, slopes := errors.Row(i), m.slopes(time)
		innovations(row, values, p.Calendar, i, lags)
		for j := range row {
			if v := dot(slopes[n:2*n], held.Row(j)); v != logScale {
				logScale, precision = v, math.Exp(-v)
			}
			row[j] = (row[j] - dot(slopes[:n], plain.Row(j))) * precision
			logScales.Set(i, j, logScale)
		}
	}
	return errors, logScales
}

// dot is inlined, which beats a library call on vectors this short.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
