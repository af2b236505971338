package assess

import (
	"context"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/judge/baseline"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A fold is one split of the training stations, with the margin of its training part.
type fold struct {
	margin *fit.Margin
	held   *framework.Panel
}

func (a *Findings) makeFolds(ctx context.Context) ([]fold, error) {
	if a.Config.Scores.Folds == 0 {
		return nil, nil
	}
	splits, err := score.Folds(len(a.Training.Stations), a.Config.Scores.Folds, a.Seed("folds"))
	if err != nil {
		return nil, err
	}
	folds := make([]fold, len(splits))
	return folds, work.Each(ctx, len(folds), func(i int) (err error) {
		folds[i].held = a.Training.Select(splits[i].Held)
		folds[i].margin, err = a.PredictionMargin(ctx, a.Training.Select(splits[i].Training))
		return err
	})
}

func (a *Findings) scoreModel(ctx context.Context, m *fit.Model) (err error) {
	e := a.Evidence[m]
	if e.held, err = a.records(ctx, m.Prediction, a.Training, a.Held); err != nil {
		return err
	}
	for _, fold := range a.folds {
		f, _, err := a.Fit(ctx, m, fold.margin, m.PredictionRow().Parameters)
		if fit.IsTooFew(err) {
			e.folded = nil
			m.Row.Notes = append(m.Row.Notes, "no cross-validation: "+err.Error())
			break
		} else if err != nil {
			return err
		}
		records, err := a.records(ctx, f, fold.margin.Panel, fold.held)
		if err != nil {
			return err
		}
		e.folded = append(e.folded, records...)
	}
	m.Row.Skill = a.skill(e)
	return nil
}

func (a *Findings) skill(e *Evidence) result.Skill {
	return result.Skill{Holdout: score.Summarise(e.held, a.days), CrossValidation: score.Summarise(e.folded, a.days)}
}

// records predicts the held stations from the training ones.
func (a *Findings) records(ctx context.Context, f *fit.Fit, training, held *framework.Panel) ([]score.Record, error) {
	if len(held.Stations) == 0 {
		return nil, nil
	}
	p, err := field.NewPredictor(ctx, a.Set, f, training)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return a.rules.Collect(ctx, training, held, p.Predict)
}

// substituted returns a panel as the baselines take it, which know no limits: a positive one with < counts as its half, or in rain as dry.
func (a *Findings) substituted(p *framework.Panel) *framework.Panel {
	out := *p
	out.Values, out.Sides = p.Values.Select(nil, nil), framework.Matrix{}
	for i, side := range p.Sides.Data {
		if side == framework.Below && a.rules.Heavy > 0 {
			out.Values.Data[i] = 0
		} else if side == framework.Below {
			out.Values.Data[i] -= max(0, p.Values.Data[i]/2)
		}
	}
	return &out
}

// covariatesInUse includes those that only a covariance or a family reads, so that no model knows more than the baseline.
func (a *Findings) covariatesInUse() []string {
	names := slices.Clone(a.Result.Margin.Covariates)
	for _, m := range a.Fitted() {
		for _, name := range m.Covariates {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (a *Findings) scoreBaselines(ctx context.Context) error {
	kriging := baseline.Kriging
	if a.rules.Heavy > 0 {
		kriging = baseline.RainKriging
	} else if a.IsSnapshot() {
		kriging = baseline.KrigingOn(a.covariatesInUse())
	}
	withDrifts := func(ctx context.Context, training *framework.Panel, sites []framework.Site) ([][]framework.Prediction, error) {
		return kriging(ctx, training, sites, a.Dated()...)
	}
	baselines := []struct {
		name    string
		predict func(context.Context, *framework.Panel, []framework.Site) ([][]framework.Prediction, error)
	}{{"kriging", withDrifts}, {"idw", baseline.InverseDistance}}
	if len(a.Held.Stations) == 0 && len(a.folds) == 0 {
		return nil
	}
	a.baselines, a.Result.Baselines = make([]Evidence, len(baselines)), make([]result.Baseline, len(baselines))
	return work.Each(ctx, len(baselines), func(i int) error {
		e, row := &a.baselines[i], &a.Result.Baselines[i]
		row.Name = baselines[i].name
		records := func(training, held *framework.Panel) []score.Record {
			if len(held.Stations) == 0 {
				return nil
			}
			predictions, err := baselines[i].predict(ctx, a.substituted(training), held.Stations)
			if err != nil {
				row.Reason = err.Error()
				return nil
			}
			return a.rules.Records(training, held, predictions)
		}
		e.held = records(a.Training, a.Held)
		for _, fold := range a.folds {
			e.folded = append(e.folded, records(fold.margin.Panel, fold.held)...)
		}
		if row.Reason != "" {
			*e = Evidence{}
		}
		row.Skill = a.skill(e)
		return ctx.Err()
	})
}
