// Package assess judges fitted models: their standard errors, how well they
// reproduce the dependence in the data, their skill at stations that they have
// not seen, and the verdict.
package assess

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/internal/input/suspect"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/sandwich"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Findings are the detail behind the result's measures and scores, for the tables and the report.
type Findings struct {
	*fit.Fitting
	// Empirical holds the data's measures of the Pairs.
	Pairs     []measure.Pair
	Empirical []measure.Measures
	Chi       *measure.Chi
	Evidence  map[*fit.Model]*Evidence
	// Window censors the models' draws as the data were, before either is measured.
	Window fit.Window

	days  score.Days
	rules score.Rules
	folds []fold
	// baselines follows the order of the result's.
	baselines []Evidence
}

// Evidence is what one model or baseline gave.
type Evidence struct {
	Measures []measure.Measures
	// Chi follows the cells of the findings' Chi.
	Chi []measure.Envelope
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
	a.Window = f.Comparison.Window()
	tied := a.Window.Tie(f.Comparison.Scores)
	a.Empirical = measure.Of(tied, a.Pairs)
	a.Chi = measure.NewChi(tied, f.Training.Stations, a.Pairs)
	a.Result.Data.Suspects, a.Result.Data.MoreSuspects = suspect.Worst(a.Data)
	a.Result.Dependence = new(measure.Means(a.Empirical))
	if f.Comparison.Data().Censored() {
		a.Result.Dependence.Normal = math.NaN() // it is the value without ties
	}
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
	a := &Findings{Fitting: f, Pairs: measure.Pairs(len(f.Training.Stations), f.Seed("pairs")), Evidence: map[*fit.Model]*Evidence{}}
	for _, m := range f.Models {
		a.Evidence[m] = new(Evidence)
	}
	return a
}

// simulatedRows is the least number of rows from which a model's dependence measures are taken.
const simulatedRows = 10_000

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

func (a *Findings) measureModel(ctx context.Context, m *fit.Model) error {
	z, err := m.Comparison.Sample(ctx, a.Training.Stations, driver.Draws{Count: max(simulatedRows, 2*a.Comparison.Scores.Rows), Seed: a.Seed("measures")})
	if err != nil {
		return err
	}
	z = a.Window.Tie(z)
	a.Evidence[m].Measures = measure.Of(z, a.Pairs)
	a.Evidence[m].Chi = a.Chi.Envelopes(z, a.Seed("chi"))
	m.Row.Delta = new(measure.Delta(a.Empirical, a.Evidence[m].Measures))
	m.Row.NoiseFloor = new(measure.NoiseFloor(a.Comparison.Scores, z, a.Pairs, a.Evidence[m].Measures))
	return nil
}
