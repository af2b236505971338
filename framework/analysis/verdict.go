package analysis

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/judge/verdict"
)

// judge puts intervals on the differences between the models, and gives the verdict.
func (a *Analysis) judge() {
	s := a.assessment
	contest := verdict.Contest{Selected: a.Result.Selected, Folded: a.scoredByFolds(), Seed: a.seed("bootstrap")}
	for _, m := range a.fitted() {
		contest.Candidates = append(contest.Candidates, verdict.Candidate{Model: m.row, Rows: a.likelihoodByDate(m), Records: a.judged(s.models[m])})
	}
	for i, b := range a.Result.Baselines {
		if b.Name == "kriging" {
			contest.Kriging = a.judged(&s.baselines[i])
		}
	}
	a.Result.Verdict = contest.Judge()
}

// scoredByFolds is true if no held-out reading was scored, which leaves cross-validation or nothing.
func (a *Analysis) scoredByFolds() bool {
	for _, m := range a.fitted() {
		if m.row.Holdout != nil {
			return false
		}
	}
	return true
}

// judged returns the records that the verdict and the report go by.
func (a *Analysis) judged(e *evidence) []score.Record {
	if a.scoredByFolds() {
		return e.folded
	}
	return e.held
}

// likelihoodByDate returns the terms of the log-likelihood behind a model's BIC.
func (a *Analysis) likelihoodByDate(m *model) (terms []float64) {
	margin := make([]float64, a.comparison.scores.Rows)
	if m.row.TotalLogLikelihood != nil {
		_, margin = m.comparison.margin.(framework.Parametric).Evaluate(a.training)
	}
	for _, t := range usedRows(a.comparison.scores) {
		terms = append(terms, m.comparison.estimate.Rows[t]+margin[t])
	}
	return terms
}
