package assess

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/judge/verdict"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// judge puts intervals on the differences between the models, and gives the verdict.
func (a *Findings) judge() {
	contest := verdict.Contest{Selected: a.Result.Selected, Folded: a.scoredByFolds(), Seed: a.Seed("bootstrap")}
	for _, m := range a.Fitted() {
		contest.Candidates = append(contest.Candidates, verdict.Candidate{Model: m.Row, Rows: a.likelihoodByDate(m), Records: a.Judged(a.Evidence[m])})
	}
	for i, b := range a.Result.Baselines {
		if b.Name == "kriging" {
			contest.Kriging = a.Judged(&a.baselines[i])
		}
	}
	a.Result.Verdict = contest.Judge()
}

// scoredByFolds is true if no held-out reading was scored, which leaves cross-validation or nothing.
func (a *Findings) scoredByFolds() bool {
	for _, m := range a.Fitted() {
		if m.Row.Holdout != nil {
			return false
		}
	}
	return true
}

// Judged returns the records that the verdict and the report go by.
func (a *Findings) Judged(e *Evidence) []score.Record {
	if a.scoredByFolds() {
		return e.folded
	}
	return e.held
}

// likelihoodByDate returns the terms of the log-likelihood behind a model's BIC.
func (a *Findings) likelihoodByDate(m *fit.Model) (terms []float64) {
	margin := make([]float64, a.Comparison.Scores.Rows)
	if m.Row.TotalLogLikelihood != nil {
		_, margin = m.Comparison.Margin.(framework.Parametric).Evaluate(a.Training)
	}
	for _, t := range fit.UsedRows(a.Comparison.Scores) {
		terms = append(terms, m.Comparison.Estimate.Rows[t]+margin[t])
	}
	return terms
}
