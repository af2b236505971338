package assess

import (
	"context"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/judge/verdict"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/sandwich"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// addMarginEffects lets the verdict allow for the margin having been estimated. The full estimator's likelihood does so as it is.
func (a *Findings) addMarginEffects(ctx context.Context, m *fit.Model, margin *sandwich.Margin) error {
	if a.Config.Estimator == "full" || len(a.Models) == 1 {
		return nil
	}
	l, err := a.Likelihood(ctx, m, a.Training.Stations, a.Comparison.Data())
	if err != nil {
		return err
	}
	defer l.Close()
	a.Evidence[m].marginEffects, err = margin.Effects(ctx, l, m.Comparison.Estimate.X)
	if copula.Refused(err) {
		m.Row.Notes = append(m.Row.Notes, "the interval of its BIC takes the margin as known: "+err.Error())
		return nil
	}
	return err
}

// judge puts intervals on the differences between the models, and gives the verdict.
func (a *Findings) judge() {
	contest := verdict.Contest{
		Selected: a.Result.Selected, Baselines: a.Result.Baselines, Folded: a.scoredByFolds(),
		Margin: a.Result.Margin.Diagnostics, Chi: a.Chi, Seed: a.Seed("bootstrap"),
		Tunable: a.Own.Margin == nil && slices.Contains([]string{"skew-t", "normal"}, a.Config.Margin.Family),
	}
	terms := a.likelihoodByDate
	if a.IsSnapshot() {
		contest.Areas, terms = a.areas(), a.likelihoodByBlock
	}
	for _, m := range a.Fitted() {
		e := a.Evidence[m]
		contest.Candidates = append(contest.Candidates, verdict.Candidate{Model: m.Row, Rows: terms(m), Records: a.Judged(e), Chi: e.Chi})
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

// likelihoodByDate returns the terms of the log-likelihood behind a model's BIC, each with its date's effect through the margin.
func (a *Findings) likelihoodByDate(m *fit.Model) (terms []float64) {
	margin := make([]float64, a.Comparison.Scores.Rows)
	copy(margin, a.Evidence[m].marginEffects)
	if m.Row.TotalLogLikelihood != nil {
		_, margin = m.Comparison.Margin.(framework.Parametric).Evaluate(a.Training)
	}
	for _, t := range fit.UsedRows(a.Comparison.Scores) {
		terms = append(terms, m.Comparison.Estimate.Rows[t]+margin[t])
	}
	return terms
}

// likelihoodByBlock is likelihoodByDate for a snapshot.
func (a *Findings) likelihoodByBlock(m *fit.Model) []float64 {
	f := m.Comparison
	terms := slices.Clone(f.Estimate.Blocks)
	for b, block := range f.Blocks(a.Training.Stations) {
		if m.Row.TotalLogLikelihood != nil {
			_, rows := fit.Densities(f.Margin, a.Training.Select(block.Own()))
			terms[b] += rows[0]
		}
	}
	return terms
}

// areas numbers compact groups of a snapshot's samples, so that near numbers lie near.
func (a *Findings) areas() map[string]int {
	const wanted = 100
	stations, areas := a.Data.Panel.Stations, map[string]int{}
	for area, group := range vicinity.Groups(stations, 1+len(stations)/wanted) {
		for _, j := range group {
			areas[stations[j].ID] = area
		}
	}
	return areas
}
