package fit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
)

// warnOfFits says in words what is doubtful about the margins and the fits.
func (f *Fitting) warnOfFits() {
	r := f.Result
	for _, text := range r.Margin.Warnings {
		f.Warn("%s", text)
	}
	if err := f.Prediction.plainSlopes; err != nil {
		f.Warn("prediction.gls was left out: %v", err)
	}
	if r.PredictionMargin != nil {
		for _, text := range r.PredictionMargin.Warnings {
			if !slices.Contains(r.Margin.Warnings, text) {
				f.Warn("for prediction: %s", text)
			}
		}
	}
	f.warnOfModels(doubtsOfFit)
}

// WarnOfFailures names the models that have failed, with their reasons.
func (s *Set) WarnOfFailures() { s.warnOfModels(doubtOfFailure) }

// warnOfModels gives each doubt once, after the names of all the models that it holds for.
func (s *Set) warnOfModels(doubts func(result.Model) []string) {
	var texts []string
	names := map[string][]string{}
	for _, m := range s.Result.Models {
		for _, text := range doubts(m) {
			if names[text] == nil {
				texts = append(texts, text)
			}
			names[text] = append(names[text], m.Name)
		}
	}
	for _, text := range texts {
		s.Warn("%s%s", strings.Join(names[text], ", "), text)
	}
}

// OnBound is part of every warning about a parameter on a bound.
const OnBound = " ended on a bound, at "

// A bound of one of these does not take a term out of the model.
var boundMeanings = map[string]string{
	"power":      "the field is as smooth, or as rough, as this covariance allows",
	"smoothness": "the field is as smooth, or as rough, as this covariance allows",
	"range":      "the stations' distances do not show how far correlation reaches",
}

// doubtsOfFit returns phrases that can follow the name of one model, or those of several.
func doubtsOfFit(m result.Model) (doubts []string) {
	add := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	for _, note := range m.Notes {
		add(": %s", note)
	}
	switch m.Status {
	case result.Failed:
		return doubtOfFailure(m)
	case result.Unconverged:
		add(" did not converge, and cannot be selected: %s", m.Reason)
	case result.Boundary:
		for _, name := range m.AtBound {
			add("%s%s = %.3g: %s", OnBound, name, m.Parameters[name], cmp.Or(boundMeanings[name], "a simpler model may serve as well"))
		}
	}
	if len(m.Starts) > 1 && m.TotalLogLikelihood == nil && m.Starts[0]-m.Starts[1] > 1 {
		add(": the starts disagree; only one of %d reached the best fit, by %.1f in log-likelihood, so a better one may exist", len(m.Starts), m.Starts[0]-m.Starts[1])
	}
	if m.Prediction != nil && m.Prediction.Status == result.Unconverged {
		add(": the fit for prediction did not converge: %s", m.Prediction.Reason)
	}
	return doubts
}

func doubtOfFailure(m result.Model) []string {
	if m.Status != result.Failed {
		return nil
	}
	return []string{" failed: " + m.Reason}
}

// Doubts says so if a model's numbers come from a fit that did not converge.
func Doubts(m *result.Model) []string {
	if m.Status != result.Unconverged && (m.Prediction == nil || m.Prediction.Status != result.Unconverged) {
		return nil
	}
	return []string{fmt.Sprintf("the fit of %s did not converge, so these numbers are doubtful", m.Name)}
}
