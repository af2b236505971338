package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/score"
)

// leastStationsForPlane is the number below which a plane's three terms take up the stations' own levels.
const leastStationsForPlane = 8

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
	if _, plane := r.Margin.Parameters["slope_x"]; plane && len(a.training.Stations) < leastStationsForPlane {
		a.warn("the margin's plane in space rests on only %d stations, and the intervals do not allow for its error; away from the stations, predictions can be far off",
			len(a.training.Stations))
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
	a.warnOfModels(doubtsOfFit)
}

// warnOfModels gives each doubt once, after the names of all the models that it holds for.
func (a *Analysis) warnOfModels(doubts func(result.Model) []string) {
	var texts []string
	names := map[string][]string{}
	for _, m := range a.Result.Models {
		for _, text := range doubts(m) {
			if names[text] == nil {
				texts = append(texts, text)
			}
			names[text] = append(names[text], m.Name)
		}
	}
	for _, text := range texts {
		a.warn("%s%s", strings.Join(names[text], ", "), text)
	}
}

// doubtsOfFit returns phrases that can follow the name of one model, or those of several.
func doubtsOfFit(m result.Model) (doubts []string) {
	add := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	for _, note := range m.Notes {
		add(": %s", note)
	}
	switch m.Status {
	case result.Failed:
		return failure(m)
	case result.Unconverged:
		add(" did not converge, and cannot be selected: %s", m.Reason)
	case result.Boundary:
		var at []string
		for _, name := range m.AtBound {
			at = append(at, fmt.Sprintf("%s = %.3g", name, m.Parameters[name]))
		}
		add(" ended on a bound, at %s: a simpler model may serve as well", strings.Join(at, ", "))
	}
	if len(m.Starts) > 1 && m.TotalLogLikelihood == nil && m.Starts[0]-m.Starts[1] > 1 {
		add(": the starts disagree; only one of %d reached the best fit, by %.1f in log-likelihood, so a better one may exist", len(m.Starts), m.Starts[0]-m.Starts[1])
	}
	if m.Prediction != nil && m.Prediction.Status == result.Unconverged {
		add(": the fit for prediction did not converge: %s", m.Prediction.Reason)
	}
	return doubts
}

func failure(m result.Model) []string {
	if m.Status != result.Failed {
		return nil
	}
	return []string{" failed: " + m.Reason}
}

// warnOfScores says what the assessment found doubtful.
func (a *Analysis) warnOfScores() {
	const leastCoverage = 0.85
	a.warnOfModels(failure) // Assessing can fail a model too.
	if times := len(a.training.Calendar.Times); times <= score.Skipped && (len(a.held.Stations) > 0 || a.config.Scores.Folds > 0) {
		a.warn("nothing is scored, as the first %d dates never are and the record has %d; use a longer record, or fit to every station by removing data.holdout and scores.folds",
			score.Skipped, times)
	}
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
		a.warn("at the held-out stations, 90%% intervals cover only %s", strings.Join(held, ", "))
	}
	if folded != nil {
		a.warn("in cross-validation, 90%% intervals cover only %s", strings.Join(folded, ", "))
	}
}
