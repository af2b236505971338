// Package assess judges fitted models: their standard errors, how well they
// reproduce the dependence in the data, their skill at stations that they have
// not seen, and the verdict.
package assess

import (
	"context"

	"github.com/tailfield/tailfield/internal/input/suspect"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/sandwich"
)

// Findings are the detail behind the result's measures and scores, for the tables and the report.
type Findings struct {
	*fit.Fitting
	// Empirical holds the data's measures of the Pairs.
	Pairs     []measure.Pair
	Empirical []measure.Measures
	Chi       *measure.Chi
	// Variogram stands in for all three in a snapshot.
	Variogram []measure.Lag
	Evidence  map[*fit.Model]*Evidence
	// Window censors the models' draws as the data were, before either is measured.
	Window fit.Window

	sample sample
	days   score.Days
	rules  score.Rules
	folds  []fold
	// baselines follows the order of the result's.
	baselines []Evidence
}

// Evidence is what one model or baseline gave.
type Evidence struct {
	Measures []measure.Measures
	// Chi follows the cells of the findings' Chi.
	Chi []measure.Envelope
	// Variogram follows the lags of the findings'.
	Variogram []float64
	// marginEffects holds each date's effect on the log-likelihood through the margin, or nothing.
	marginEffects []float64
	// The predictions of the held-out stations, and of the folds.
	held, folded []score.Record
}

// Check refuses a config's bad settings for scores. It needs no fit.
func Check(s *fit.Set) error {
	_, err := score.NewDays(s.Data.Panel, s.Config.Scores.Periods)
	return err
}

// Run assesses every model that has not failed, and enters what it finds in the result.
func Run(ctx context.Context, f *fit.Fitting) (a *Findings, err error) {
	if len(f.Fitted()) == 0 {
		return nil, fit.ErrAllFailed
	}
	a = newFindings(f)
	a.measureData()
	a.Result.Data.Suspects, a.Result.Data.MoreSuspects = suspect.Worst(a.Data)
	a.rules = score.RulesFor(f.Training, f.Comparison.FittedMargin)
	if a.days, err = score.NewDays(a.Data.Panel, a.Config.Scores.Periods); err != nil {
		return nil, err
	}
	if a.folds, err = a.makeFolds(ctx); err != nil {
		return nil, err
	}
	margin := a.addMarginErrors()
	err = a.EachModel(ctx, "assessing", func(m *fit.Model) error { return a.assessModel(ctx, m, margin) })
	if err == nil {
		err = a.scoreBaselines(ctx)
	}
	if err == nil {
		a.judge()
	}
	a.warnOfScores()
	return a, err
}

func newFindings(f *fit.Fitting) *Findings {
	a := &Findings{Fitting: f, Evidence: map[*fit.Model]*Evidence{}}
	for _, m := range f.Models {
		a.Evidence[m] = new(Evidence)
	}
	return a
}

// assessModel stops at the first error: a plugin that has died would only repeat it.
func (a *Findings) assessModel(ctx context.Context, m *fit.Model, margin *sandwich.Margin) error {
	if err := a.addStdErrors(ctx, m, margin); err != nil {
		return err
	}
	if err := a.addMarginEffects(ctx, m, margin); err != nil {
		return err
	}
	if err := a.measureModel(ctx, m); err != nil {
		return err
	}
	if err := a.scoreModel(ctx, m); err != nil {
		return err
	}
	return a.scoreJointly(ctx, m)
}
