package margin

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// A fittedRain gives a wet day the chance Φ(wetness), and its amount a scale. Both
// follow the network's season, and each has a station's own departure from that.
type fittedRain struct {
	rainState
	// wet and amount are the stations' departures in wetness and in log scale.
	wet, amount *climates
	training    *framework.Panel
	refit
}

type rainState struct {
	header
	Wetting wetting `json:"transform"`
	Clock   clock   `json:"clock"`
	// Lags act on simulated records alone.
	Lags []float64 `json:"hidden_lags,omitempty"`
	// X holds the clock's coefficients in the wetness and then in the log scale, the log of the power, and the tail.
	X           []float64     `json:"coordinates"`
	Wet         climate.State `json:"wet"`
	Amount      climate.State `json:"amount"`
	Unconverged bool          `json:"unconverged,omitempty"`
}

// A wetness beyond this would leave a season no doubt, however short the record.
const widestWetness = 4

// Forward implements framework.Transformed.
func (m *fittedRain) Forward(y float64) float64 { return m.Wetting.Forward(y) }

// Back implements framework.Transformed.
func (m *fittedRain) Back(x float64) float64 { return m.Wetting.Back(x) }

// Bounds implements framework.Bounded.
func (m *fittedRain) Bounds() (lower, upper float64) { return m.Wetting.Bounds() }

// Intermittent asks for the scores and the baseline of rain.
func (*fittedRain) Intermittent() {}

func (m *fittedRain) shape() amountShape {
	n := 2 * m.Clock.size()
	return amountShape{math.Exp(m.X[n]), m.X[n+1]}
}

// departures returns a site's. There are none before the stations have been fitted.
func (m *fittedRain) departures(s *framework.Site, time int) (wet, amount climate.Norm) {
	if m.wet == nil {
		return wet, amount
	}
	wet, amount = m.wet.of(s).In(m.wet.season(time)), m.amount.of(s).In(m.amount.season(time))
	wet.Mean, amount.Mean = wet.Mean+m.wet.Drift(s, time), amount.Mean+m.amount.Drift(s, time)
	return wet, amount
}

func (m *fittedRain) lawAt(s *framework.Site, time int, functions []float64) rainLaw {
	wet, amount := m.departures(s, time)
	return rainLaw{
		wetting: m.Wetting, amountShape: m.shape(), wetnessVariance: wet.MeanVariance, scaleVariance: amount.MeanVariance,
		wetness: max(-widestWetness, min(widestWetness, dot(functions, m.X)+wet.Mean)),
		scale:   math.Exp(dot(functions, m.X[len(functions):]) + amount.Mean),
	}
}

// At implements framework.FittedMargin. A site that lacks a covariate gets a law of NaN.
func (m *fittedRain) At(s framework.Site, time int) framework.Law {
	return new(m.lawAt(&s, time, m.Clock.at(time)))
}

// each visits the readings of a panel, row by row.
func (m *fittedRain) each(p *framework.Panel, visit func(row, station int, y float64, law *rainLaw)) {
	var law rainLaw
	for row, time := range p.Calendar.Times {
		functions := m.Clock.at(time)
		for j, y := range p.Values.Row(row) {
			if !math.IsNaN(y) {
				law = m.lawAt(&p.Stations[j], time, functions)
				visit(row, j, y, &law)
			}
		}
	}
}

// Evaluate implements framework.Parametric.
func (m *fittedRain) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	scores, rows := p.Values.Select(nil, nil), make([]float64, p.Values.Rows)
	m.each(p, func(row, j int, y float64, law *rainLaw) {
		z := finiteScore(law.Score(m.Forward(m.Wetting.told(y, limits.At(p.Sides, row, j)))))
		scores.Set(row, j, z)
		if side := limits.Rain.Side(y, limits.At(p.Sides, row, j)); side != 0 {
			rows[row] += logChance(side, z)
			return
		}
		log, _ := law.logDensity(m.Wetting.excess(y) / law.scale)
		rows[row] += logChance(framework.Above, -law.wetness) + log - math.Log(law.scale)
	})
	return scores, rows
}

// excess is how far an amount lies above the least. A station that was held out may have finer readings than any that set that.
func (w wetting) excess(y float64) float64 { return max(y-w.Least, w.Least/10) }

// Coordinates implements framework.Parametric. The stations' own terms are not among them.
func (m *fittedRain) Coordinates() (x, lower, upper []float64) {
	// A tail under ½ leaves a finite mean and variance.
	const wide, leastTail, heaviestTail = 1e3, 1e-3, 0.45
	n := 2 * m.Clock.size()
	return slices.Clone(m.X), append(slices.Repeat([]float64{-wide}, n), -3, leastTail), append(slices.Repeat([]float64{wide}, n), 4, heaviestTail)
}

// Move implements framework.Parametric.
func (m *fittedRain) Move(x []float64) framework.FittedMargin { return m.move(x) }

func (m *fittedRain) move(x []float64) *fittedRain {
	moved := *m
	moved.X = slices.Clone(x)
	return &moved
}

// Information spares standard errors the second differences of Evaluate, unless some readings were written as limits.
func (m *fittedRain) Information() (information framework.Matrix) {
	if m.training.Sides.Rows == 0 {
		information = framework.NewMatrix(len(m.X), len(m.X))
		information.Dense().Copy(m.expand(m.training).curvature)
	}
	return information
}

// Including implements framework.Local.
func (m *fittedRain) Including(p *framework.Panel) (framework.FittedMargin, error) {
	forWet, forAmount := m.evidence(m.filled(p))
	wet, err := m.wet.Including(forWet)
	if err != nil || wet == m.wet.Network {
		return m, err
	}
	amount, err := m.amount.Including(forAmount)
	if err != nil {
		return nil, err
	}
	wider := *m
	wider.wet, wider.amount = newClimates(wet, m.Clock), newClimates(amount, m.Clock)
	return &wider, nil
}

// ErrorCorrelations implements framework.Local.
func (m *fittedRain) ErrorCorrelations(sites []framework.Site) framework.Matrix {
	return m.wet.Correlations(sites)
}

// Series implements framework.Lasting.
func (m *fittedRain) Series(sites []framework.Site) framework.Series {
	return lastingSeries(m, m.training, sites, m.Lags)
}

// Summary implements framework.FittedMargin. It gives the regressions that the stations are shrunk to.
func (m *fittedRain) Summary() framework.MarginSummary {
	_, rows := m.Evaluate(m.training)
	s := framework.MarginSummary{
		Family: familyRain, LogLikelihood: new(floats.Sum(rows)), Covariates: slices.Concat(m.wet.covariates, m.wet.Dated()),
		Parameters: map[string]float64{"power": m.shape().power, "tail": m.shape().tail},
	}
	for k, part := range []*climates{m.wet, m.amount} {
		add := func(axis string, function int, value float64) {
			name := slices.DeleteFunc([]string{[]string{"wetness", "log_scale"}[k], axis, m.Clock.name(function)}, func(word string) bool { return word == "" })
			s.Parameters[strings.Join(name, "_")] += value * m.Clock.unit(function)
		}
		for function := range m.Clock.size() {
			add("", function, m.X[k*m.Clock.size()+function])
		}
		mean, _ := part.Regression()
		for _, c := range mean {
			add(c.Axis, c.Function, c.Value)
		}
	}
	nameLags(s.Parameters, m.Lags)
	if m.Unconverged {
		s.Warnings = append(s.Warnings, "the margin's fit did not converge; try a lower margin.trend or margin.harmonics")
	}
	return s
}

// MarshalJSON writes the state that Restore reads. It is that of the training stations.
func (m *fittedRain) MarshalJSON() ([]byte, error) {
	s := m.rainState
	s.Wet, s.Amount = m.wet.Fitted(), m.amount.Fitted()
	return json.Marshal(s)
}

func (s *rainState) restore(training *framework.Panel) (framework.FittedMargin, error) {
	size := s.Clock.size()
	if !s.Clock.sound() || s.Clock.Step != training.Calendar.Step || len(s.X) != 2*size+2 || !s.Wet.Uses(size) || !s.Amount.Uses(size) ||
		!(s.Wetting.Least > 0 && s.X[2*size+1] > 0) || len(s.Lags) > mostLags {
		return nil, errors.New("its terms are damaged")
	}
	wet, err := climate.Restore(s.Wet, training.Stations)
	if err != nil {
		return nil, err
	}
	amount, err := climate.Restore(s.Amount, training.Stations)
	if err != nil {
		return nil, err
	}
	return &fittedRain{rainState: *s, wet: newClimates(wet, s.Clock), amount: newClimates(amount, s.Clock), training: training}, nil
}
