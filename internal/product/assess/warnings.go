package assess

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/judge/diagnose"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// warnOfScores says what the assessment found doubtful.
func (a *Findings) warnOfScores() {
	const leastCoverage = 0.85
	a.WarnOfFailures() // Assessing can fail a model too.
	var held, folded []string
	for _, m := range a.Result.Models {
		if h := m.Holdout; h != nil && h.Coverage90 != nil && *h.Coverage90 < leastCoverage {
			held = append(held, fmt.Sprintf("%.0f%% for %s", 100**h.Coverage90, m.Name))
		}
		if h := m.CrossValidation; h != nil && h.Coverage90 != nil && *h.Coverage90 < leastCoverage {
			folded = append(folded, fmt.Sprintf("%.0f%% for %s", 100**h.Coverage90, m.Name))
		}
	}
	if held != nil {
		a.Warn("at the held-out stations, 90%% intervals cover only %s", strings.Join(held, ", "))
	}
	if folded != nil {
		a.Warn("in cross-validation, 90%% intervals cover only %s", strings.Join(folded, ", "))
	}
}

// Diagnose checks the scores of a fitting's margin, and warns of what it finds after the margin's own warnings.
func Diagnose(f *fit.Fitting) {
	r := f.Result
	r.Margin.Diagnostics = new(diagnose.Margin(f.Training, f.SpreadScores()))
	if limits.Of(f.Comparison.FittedMargin).Sides(f.Training).Rows > 0 {
		r.Margin.Diagnostics.Warnings = nil // they are about lags, which censored readings cannot have
	}
	r.Warnings = slices.Insert(r.Warnings, min(len(r.Warnings), len(r.Margin.Warnings)), r.Margin.Diagnostics.Warnings...)
}
