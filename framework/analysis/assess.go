package analysis

import (
	"context"
	"errors"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/suspect"
	"github.com/tailfield/tailfield/internal/judge/baseline"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/sandwich"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// An assessment is the detail behind the result's measures and scores, for the tables and the report.
type assessment struct {
	pairs     []measure.Pair
	empirical []measure.Measures
	days      score.Days
	folds     []fold
	// models and baselines follow the order of the result's.
	models    map[*model]*evidence
	baselines []evidence
	// preview is a small copy of the map, once Save has drawn it.
	preview *maps.Preview
}

// evidence is what one model or baseline gave.
type evidence struct {
	measures []measure.Measures
	// The predictions of the held-out stations, and of the folds.
	held, folded []score.Record
}

// A fold is one split of the training stations, with the margin of its training part.
type fold struct {
	margin *fittedMargin
	held   *framework.Panel
}

// simulatedRows is the least number of rows from which a model's dependence measures are taken.
const simulatedRows = 10_000

// Assess compares each model's dependence with the data's, and scores it at
// the held-out stations beside the baselines. Save then adds tables, maps and a report.
func (a *Analysis) Assess(ctx context.Context) (err error) {
	if a.dir != "" {
		return errors.New("only a fresh fit can be assessed, not one that was opened from a folder")
	}
	if len(a.fitted()) == 0 {
		return ErrAllFailed
	}
	ctx = a.context(ctx)
	s := &assessment{pairs: measure.Pairs(len(a.training.Stations), a.seed("pairs")), models: map[*model]*evidence{}}
	s.empirical = measure.Of(a.comparison.scores, s.pairs)
	a.Result.Data.Suspects = suspect.Find(a.data)
	a.Result.Dependence = new(measure.Means(s.empirical))
	if s.days, err = score.NewDays(a.data.Panel, a.config.Scores.Periods); err != nil {
		return err
	}
	if s.folds, err = a.folds(ctx); err != nil {
		return err
	}
	for _, m := range a.models {
		s.models[m] = new(evidence)
	}
	a.assessment = s
	margin := a.addMarginErrors()
	err = a.eachModel(ctx, "assessing", func(m *model) error { return a.assessModel(ctx, m, margin) })
	if err == nil {
		err = a.scoreBaselines(ctx)
	}
	if err == nil {
		a.judge()
	}
	a.warnOfScores()
	return err
}

// assessModel stops at the first error: a plugin that has died would only repeat it.
func (a *Analysis) assessModel(ctx context.Context, m *model, margin *sandwich.Margin) error {
	if err := a.addStdErrors(ctx, m, margin); err != nil {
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

func (a *Analysis) seed(task string, place ...int) uint64 {
	return work.Seed(a.config.Seed, task, place...)
}

func (a *Analysis) measureModel(ctx context.Context, m *model) error {
	s := a.assessment
	z, err := m.comparison.Sample(ctx, a.training.Stations, driver.Draws{Count: max(simulatedRows, 2*a.comparison.scores.Rows), Seed: a.seed("measures")})
	if err != nil {
		return err
	}
	s.models[m].measures = measure.Of(z, s.pairs)
	m.row.Delta = new(measure.Delta(s.empirical, s.models[m].measures))
	m.row.NoiseFloor = new(measure.NoiseFloor(a.comparison.scores, z, s.pairs, s.models[m].measures))
	return nil
}

func (a *Analysis) folds(ctx context.Context) ([]fold, error) {
	if a.config.Scores.Folds == 0 {
		return nil, nil
	}
	splits, err := score.Folds(len(a.training.Stations), a.config.Scores.Folds, a.seed("folds"))
	if err != nil {
		return nil, err
	}
	folds := make([]fold, len(splits))
	return folds, work.Each(ctx, len(folds), func(i int) (err error) {
		folds[i].held = a.training.Select(splits[i].Held)
		folds[i].margin, err = a.predictionMargin(ctx, a.training.Select(splits[i].Training))
		return err
	})
}

func (a *Analysis) scoreModel(ctx context.Context, m *model) (err error) {
	s, e := a.assessment, a.assessment.models[m]
	if e.held, err = a.records(ctx, m.prediction, a.training, a.held); err != nil {
		return err
	}
	for _, fold := range s.folds {
		f, _, err := a.fitModel(ctx, m, fold.margin, m.predictionFit().Parameters)
		if errors.As(err, new(tooFew)) {
			e.folded = nil
			m.row.Notes = append(m.row.Notes, "no cross-validation: "+err.Error())
			break
		} else if err != nil {
			return err
		}
		records, err := a.records(ctx, f, fold.margin.panel, fold.held)
		if err != nil {
			return err
		}
		e.folded = append(e.folded, records...)
	}
	m.row.Skill = s.skill(e)
	return nil
}

// predictionFit returns the fit that the model predicts with, as the result gives it.
func (m *model) predictionFit() *result.Fit {
	if m.row.Prediction != nil {
		return m.row.Prediction
	}
	return &m.row.Fit
}

func (s *assessment) skill(e *evidence) result.Skill {
	return result.Skill{Holdout: score.Summarise(e.held, s.days), CrossValidation: score.Summarise(e.folded, s.days)}
}

// records predicts the held stations from the training ones.
func (a *Analysis) records(ctx context.Context, f *fit, training, held *framework.Panel) ([]score.Record, error) {
	if len(held.Stations) == 0 {
		return nil, nil
	}
	p, err := a.newPredictor(ctx, f, training)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return score.Collect(ctx, training, held, p.predict)
}

var baselines = []struct {
	name    string
	predict func(context.Context, *framework.Panel, []framework.Site) ([][]framework.Prediction, error)
}{{"kriging", baseline.Kriging}, {"idw", baseline.InverseDistance}}

func (a *Analysis) scoreBaselines(ctx context.Context) error {
	s := a.assessment
	if len(a.held.Stations) == 0 && len(s.folds) == 0 {
		return nil
	}
	s.baselines, a.Result.Baselines = make([]evidence, len(baselines)), make([]result.Baseline, len(baselines))
	return work.Each(ctx, len(baselines), func(i int) error {
		e, row := &s.baselines[i], &a.Result.Baselines[i]
		row.Name = baselines[i].name
		records := func(training, held *framework.Panel) []score.Record {
			if len(held.Stations) == 0 {
				return nil
			}
			predictions, err := baselines[i].predict(ctx, training, held.Stations)
			if err != nil {
				row.Reason = err.Error()
				return nil
			}
			return score.Records(training, held, predictions)
		}
		e.held = records(a.training, a.held)
		for _, fold := range s.folds {
			e.folded = append(e.folded, records(fold.margin.panel, fold.held)...)
		}
		if row.Reason != "" {
			*e = evidence{}
		}
		row.Skill = s.skill(e)
		return ctx.Err()
	})
}
