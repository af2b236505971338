package margin

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// Summary implements framework.FittedMargin.
func (m *fittedLocal) Summary() framework.MarginSummary { return m.summary(m) }

// summary gives the regression that the climates are shrunk to, and the anomalies' law at a typical station.
func (m *fittedLocal) summary(whole framework.Parametric) framework.MarginSummary {
	_, rows := whole.Evaluate(m.training)
	s := framework.MarginSummary{
		Family: m.anomalies.Family, LogLikelihood: new(floats.Sum(rows)), Parameters: m.anomalies.parameters(),
		Covariates: slices.Concat(m.climates.covariates, m.climates.Dated()), Warnings: slices.Concat(m.notes, m.anomalies.warnings()),
	}
	mean, spread := m.climates.Regression()
	for _, c := range mean {
		s.Parameters[m.meanName(c)] += c.Value * m.clock.unit(c.Function)
	}
	for _, c := range spread {
		if c.Axis != "" && c.Function == 0 {
			s.Parameters["log_scale_"+c.Axis] = c.Value
		}
	}
	nameLags(s.Parameters, m.hiddenLags)
	return s
}

func (m *fittedLocal) meanName(c climate.Coefficient) string {
	d := design{Clock: m.clock, Axes: []axis{{Name: c.Axis}}}
	if c.Axis == "" {
		return d.locationName(term{0, c.Function})
	}
	return d.locationName(term{1, c.Function})
}

// StdErrors are those of the mean's slopes in space, which no coordinate moves.
func (m *fittedLocal) StdErrors() map[string]float64 {
	errors := map[string]float64{}
	mean, _ := m.climates.Regression()
	for _, c := range mean {
		if c.StdError > 0 {
			errors[m.meanName(c)] = c.StdError
		}
	}
	return errors
}

// Summary implements framework.FittedMargin.
func (m *persistent) Summary() framework.MarginSummary {
	s := m.summary(m)
	for name, value := range m.shocks.parameters() {
		if !strings.HasPrefix(name, "ar_") {
			name = "shock_" + name
		}
		s.Parameters[name] = value
	}
	for _, warning := range m.shocks.warnings() {
		if !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, "in what the lags leave, "+warning)
		}
	}
	return s
}
