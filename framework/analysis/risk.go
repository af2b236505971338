package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/risk"
)

// A RiskQuery asks about events in regions. What it leaves unset comes from the config.
type RiskQuery struct {
	config.Risk
	// Sites, if there are any, are the one region, and have equal weights.
	Sites []framework.Site
	// Grid is the terrain that gives cells their covariates, as in config.Map.
	Grid string
	// Model is a model's name. Empty means every model.
	Model string
	// Dates are as in config.Map. None means a time step of the record taken at random.
	Dates []string
}

// The default numbers of draws. Without a date the event is rarer, and the draws are not independent.
const datedDraws, undatedDraws = 10_000, 20_000

// Risk finds how likely it is that more than a share of each region lies beyond
// a level: given every station's reading on each date, or over the record's calendar.
func (a *Analysis) Risk(ctx context.Context, q RiskQuery) (*result.Risk, error) {
	ctx = a.context(ctx)
	j, err := a.newRiskJob(q)
	if err != nil {
		return nil, err
	}
	if err := j.chooseModels(ctx); err != nil {
		return nil, err
	}
	if err := j.layOut(j.covariates()); err != nil {
		return nil, err
	}
	for _, r := range j.regions {
		j.out.Warnings = append(j.out.Warnings, r.Warnings...)
		for _, e := range j.events {
			answers := make([]result.RiskAnswer, max(1, len(j.rows))*len(j.asked))
			j.out.Cases = append(j.out.Cases, result.RiskCase{Region: r.Name, Cells: len(r.Sites), Event: e, Answers: answers})
		}
	}
	if len(j.rows) > 0 {
		err = j.answerDates(ctx)
	} else {
		err = j.answerRecord(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &j.out, nil
}

// A riskJob is a query that has been checked, and its answers so far.
type riskJob struct {
	*Analysis
	query   RiskQuery
	events  []result.Event
	rows    []int
	regions []risk.Region
	asked   []*model
	out     result.Risk
}

// cases returns a region's, by event.
func (j *riskJob) cases(region int) []result.RiskCase {
	return j.out.Cases[region*len(j.events):][:len(j.events)]
}

func (j *riskJob) doubt(format string, args ...any) {
	j.out.Warnings = append(j.out.Warnings, fmt.Sprintf(format, args...))
}

// chooseModels starts the models that are asked and can answer, the selected one first.
func (j *riskJob) chooseModels(ctx context.Context) error {
	names := []string{j.query.Model}
	if j.query.Model == "" {
		names = nil
		for _, m := range j.fitted() {
			if m.Name == j.Result.Selected {
				names = slices.Insert(names, 0, m.Name)
			} else {
				names = append(names, m.Name)
			}
		}
	}
	var refusal error
	for _, name := range names {
		m, err := j.model(ctx, name)
		if err != nil {
			return err
		}
		if err := m.checkSites(j.query.Sites); err != nil {
			return err
		}
		fit := &m.row.Fit
		if len(j.rows) > 0 {
			if fit = m.predictionFit(); !m.family.SimulateGiven {
				refusal = fault.Input("the family %s of the model %s cannot simulate sites jointly given the stations, so it has no answer for a date; "+
					"choose another model, or give the plugin that ability", m.family.Name, name)
				j.doubt("%v", refusal)
				continue
			}
		}
		if j.asked = append(j.asked, m); fit.Status == result.Unconverged {
			j.doubt("the fit of %s did not converge, so its figures are doubtful", name)
		}
	}
	if len(j.asked) == 0 {
		return cmp.Or(refusal, ErrAllFailed)
	}
	return nil
}

// covariates lists those that some asked model needs.
func (j *riskJob) covariates() (names []string) {
	for _, m := range j.asked {
		names = append(names, m.covariates()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// answerDates uses the fits that predict does. Every model has the same seeds, which steadies their differences.
func (j *riskJob) answerDates(ctx context.Context) error {
	j.doubtThinDates()
	tasks := len(j.regions) * len(j.rows)
	step, done := work.Track(ctx, "simulating", len(j.asked)*tasks)
	defer done()
	return work.Each(ctx, len(j.asked), func(place int) error {
		m := j.asked[place]
		p, err := j.newPredictor(ctx, m.prediction, j.data.Panel)
		if err != nil {
			return err
		}
		defer p.Close()
		return work.Each(ctx, tasks, func(i int) error {
			defer step()
			region, date := i/len(j.rows), i%len(j.rows)
			answers, err := j.answerDate(ctx, p, j.regions[region], j.rows[date])
			for k, answer := range answers {
				answer.Model, answer.Date = m.Name, j.data.Panel.Calendar.Label(j.rows[date])
				j.cases(region)[k].Answers[date*len(j.asked)+place] = answer
			}
			return explainRisk(err, m, j.regions[region])
		})
	})
}

func (j *riskJob) answerDate(ctx context.Context, p *predictor, r risk.Region, row int) ([]result.RiskAnswer, error) {
	source := func(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error {
		return p.draws(ctx, row, r.Sites, d, emit)
	}
	d := driver.Draws{Count: cmp.Or(j.query.Draws, datedDraws), Seed: j.seed("risk in "+r.Name, row)}
	answers, err := risk.Given(ctx, source, r.Weights, j.events, d)
	if errors.Is(err, risk.ErrUndefined) {
		return nil, fault.Input("%w on %s; choose another date", err, j.data.Panel.Calendar.Label(row))
	}
	return answers, err
}

func (j *riskJob) doubtThinDates() {
	p := j.data.Panel
	thin := slices.DeleteFunc(slices.Clone(j.rows), func(row int) bool {
		return 4*len(slices.DeleteFunc(slices.Clone(p.Values.Row(row)), math.IsNaN)) >= len(p.Stations)
	})
	if len(thin) > 0 {
		j.doubt("under a quarter of the stations reported on %d of the dates, first on %s, so the figures there rest on the model more than on readings", len(thin), p.Calendar.Label(thin[0]))
	}
}

// explainRisk says where a simulation failed, if it did.
func explainRisk(err error, m *model, r risk.Region) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, risk.ErrNoLongRun):
		err = fault.Input("%w", err)
	}
	return fmt.Errorf("model %s, region %q: %w", m.Name, r.Name, err)
}
