package margin

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// Summary implements framework.FittedMargin.
func (m *fittedRegression) Summary() framework.MarginSummary {
	summary := framework.MarginSummary{
		Family: m.Family, LogLikelihood: new(m.logLikelihood()), Parameters: m.parameters(), Warnings: m.warnings(),
	}
	for _, a := range m.Axes {
		if !climate.IsPlace(a.Name) {
			summary.Covariates = append(summary.Covariates, a.Name)
		}
	}
	return summary
}

// parameters undoes the standardisation. The scale stays that of the stations' mean place.
func (m *fittedRegression) parameters() map[string]float64 {
	location, lags, logScale, shape := m.split(m.x)
	named := map[string]float64{"intercept": m.Centre * (1 - floats.Sum(lags)), "scale": m.Spread * math.Exp(logScale[0])}
	for i, t := range m.Location {
		coefficient := m.Spread * location[i] * m.unit(t)
		named[m.locationName(t)] += coefficient
		if t.Feature > 0 {
			named[m.locationName(term{0, t.Time})] -= coefficient * m.Axes[t.Feature-1].Mean
		}
	}
	nameLags(named, lags)
	for i, t := range m.LogScale[1:] {
		named[m.logScaleName(t)] = logScale[1+i] * m.unit(t)
	}
	for i, t := range m.Lean {
		named[m.leanName(t)] = m.leans(m.x)[i]
	}
	if len(shape) > 0 {
		named["slant"], named["nu"] = m.shape()
	}
	return named
}

// leastStationsForPlane is the number below which a plane's three terms take up the stations' own levels.
const leastStationsForPlane = 8

func (m *fittedRegression) warnings() []string {
	warnings := slices.Clone(m.Notes)
	warnIf := func(doubtful bool, format string, args ...any) {
		if doubtful {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	const near = 1 - 1e-6
	_, lags, logScale, shape := m.split(m.x)
	warnIf(m.unconverged, "the margin's fit did not converge; try fewer terms, or the family normal")
	warnIf(math.Exp(logScale[0])*near <= leastScale, "the margin's scale is at its lower bound: the terms reproduce most readings exactly")
	warnIf(floats.Sum(lags) >= 1, "the margin's AR coefficients sum to %.3f, so the series has no level to return to", floats.Sum(lags))
	warnIf(len(m.Axes) > 0 && len(m.training.Stations) < leastStationsForPlane, "the margin's plane in space rests on only %d stations, "+
		"and the intervals do not allow for its error; away from the stations, predictions can be far off", len(m.training.Stations))
	if len(shape) > 0 {
		slant, nu := m.shape()
		warnIf(math.Abs(slant) >= near*steepestSlant, "the margin's slant is at its bound of %.0f: the errors are one-sided", slant)
		warnIf(nu >= near*mostNu, "the margin's nu is at its upper bound of %d: the tails are no heavier than a normal law's", mostNu)
		warnIf(nu*near <= leastNu, "the margin's nu is at its lower bound of %d; look for gross errors or tied readings", leastNu)
		warnIf(nu <= 2, "the margin's nu is %.2f, so its variance is infinite: trust quantiles, not means and standard deviations", nu)
	}
	return warnings
}
