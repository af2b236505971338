package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
)

func (a *Analysis) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(a.Result.Warnings, text) {
		a.Result.Warnings = append(a.Result.Warnings, text)
	}
}

// warnOfFits says in words what is doubtful about the margins and the fits.
func (a *Analysis) warnOfFits() {
	r := a.Result
	for _, text := range slices.Concat(r.Margin.Warnings, r.Margin.Diagnostics.Warnings) {
		a.warn("%s", text)
	}
	if err := a.prediction.plainSlopes; err != nil {
		a.warn("prediction.gls was left out: %v", err)
	}
	if r.PredictionMargin != nil {
		for _, text := range r.PredictionMargin.Warnings {
			if !slices.Contains(r.Margin.Warnings, text) {
				a.warn("for prediction: %s", text)
			}
		}
	}
	for _, m := range r.Models {
		for _, note := range m.Notes {
			a.warn("%s: %s", m.Name, note)
		}
		switch m.Status {
		case result.Failed:
			a.warn("%s failed: %s", m.Name, m.Reason)
		case result.Unconverged:
			a.warn("%s did not converge, and cannot be selected: %s", m.Name, m.Reason)
		case result.Boundary:
			var at []string
			for _, name := range m.AtBound {
				at = append(at, fmt.Sprintf("%s = %.3g", name, m.Parameters[name]))
			}
			a.warn("%s ended on a bound, at %s: a simpler model may serve as well", m.Name, strings.Join(at, ", "))
		}
		if len(m.Starts) > 1 && m.TotalLogLikelihood == nil && m.Starts[0]-m.Starts[1] > 1 {
			a.warn("%s: its starts disagree; only one of %d reached the best fit, by %.1f in log-likelihood, so a better one may exist", m.Name, len(m.Starts), m.Starts[0]-m.Starts[1])
		}
		if m.Prediction != nil && m.Prediction.Status == result.Unconverged {
			a.warn("%s: the fit that it predicts with did not converge: %s", m.Name, m.Prediction.Reason)
		}
	}
}

// warnOfScores says what the assessment found doubtful.
func (a *Analysis) warnOfScores() {
	const leastCoverage = 0.85
	for _, m := range a.Result.Models {
		if m.Status == result.Failed {
			a.warn("%s failed: %s", m.Name, m.Reason)
		}
		if h := m.Holdout; h != nil && h.Coverage90 != nil && *h.Coverage90 < leastCoverage {
			a.warn("%s: its 90%% intervals cover only %.0f%% of the held-out readings", m.Name, 100**h.Coverage90)
		}
		if h := m.CrossValidation; h != nil && h.Coverage90 != nil && *h.Coverage90 < leastCoverage {
			a.warn("%s: its 90%% intervals cover only %.0f%% of the readings in cross-validation", m.Name, 100**h.Coverage90)
		}
	}
}
