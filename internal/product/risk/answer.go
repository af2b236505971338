package risk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/product/region"
)

// The default numbers of draws. Without a date the event is rarer, and the draws are not independent.
const datedDraws, undatedDraws = 10_000, 20_000

// Answer finds how likely it is that more than a share of each region lies beyond
// a level: given every station's reading on each date, or over the record's calendar.
func Answer(ctx context.Context, s *fit.Set, q Query) (*result.Risk, error) {
	j, err := newJob(s, q)
	if err != nil {
		return nil, err
	}
	if err := j.chooseModels(ctx); err != nil {
		return nil, err
	}
	if err := j.Guard.AfterReading(j.layOut(j.covariates())); err != nil {
		return nil, err
	}
	times := s.Data.Panel.Calendar.Times
	if len(j.rows) > 0 {
		times = field.TimesOf(s.Data.Panel.Calendar, j.rows)
	}
	if err := region.Supply(j.regions, field.NewSupply(s, j.asked...), times); err != nil {
		return nil, err
	}
	var drawn []copula.Model
	for _, m := range j.asked {
		drawn = append(drawn, m.Prediction.Model)
	}
	if err := region.PrepareDraws(j.regions, 0, min(work.Jobs(ctx), j.chunks()), drawn...); err != nil {
		return nil, err
	}
	j.doubtLevels()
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

// A job is a query that has been checked, and its answers so far.
type job struct {
	*fit.Set
	query   Query
	events  []result.Event
	rows    []int
	regions []region.Region
	asked   []*fit.Model
	out     result.Risk
}

// chunks is about the number of sets of draws that could be made side by side.
func (j *job) chunks() int {
	usual := datedDraws
	if len(j.rows) == 0 {
		usual = undatedDraws
	}
	return len(j.asked) * len(j.regions) * max(1, len(j.rows)) * (1 + (cmp.Or(j.query.Draws, usual)-1)/chunkDraws)
}

// cases returns a region's, by event.
func (j *job) cases(region int) []result.RiskCase {
	return j.out.Cases[region*len(j.events):][:len(j.events)]
}

func (j *job) doubt(format string, args ...any) {
	j.out.Warnings = append(j.out.Warnings, fmt.Sprintf(format, args...))
}

// doubtLevels names those that may be in other units than the data's.
func (j *job) doubtLevels() {
	for _, e := range j.events {
		side := map[bool]float64{true: framework.Above, false: framework.Below}[e.Above]
		if line, amiss := layer.Beyond(j.Data.Panel, side, e.Level); amiss && !slices.Contains(j.out.Warnings, line) {
			j.doubt("%s", line)
		}
	}
}

// chooseModels starts the models that are asked and can answer, the selected one first.
func (j *job) chooseModels(ctx context.Context) error {
	names := []string{j.query.Model}
	if j.query.Model == "" {
		names = nil
		for _, m := range j.Fitted() {
			if m.Name == j.Result.Selected {
				names = slices.Insert(names, 0, m.Name)
			} else {
				names = append(names, m.Name)
			}
		}
	}
	var refusal error
	for _, name := range names {
		m, err := j.Model(ctx, name)
		if err != nil {
			return err
		}
		if err := m.CheckSites(j.query.Sites); err != nil {
			return err
		}
		if len(j.rows) > 0 {
			if !m.Prediction.Family.SimulateGiven {
				refusal = fault.Input("the family %s of the model %s cannot simulate sites jointly given the stations, so it has no answer for a date; "+
					"choose another model, or give the plugin that ability", m.Prediction.Family.Name, name)
				j.doubt("%v", refusal)
				continue
			}
		}
		j.asked = append(j.asked, m)
		j.out.Warnings = append(j.out.Warnings, fit.Doubts(m.Row)...)
	}
	if len(j.asked) == 0 {
		return cmp.Or(refusal, fit.ErrAllFailed)
	}
	return nil
}

// covariates lists those that some asked model needs.
func (j *job) covariates() (names []string) {
	for _, m := range j.asked {
		names = append(names, m.Covariates...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// answerDates uses the fits that predict does. Every model has the same seeds, which steadies their differences.
func (j *job) answerDates(ctx context.Context) error {
	j.doubtThinDates()
	tasks := len(j.regions) * len(j.rows)
	step, done := work.Track(ctx, "simulating", len(j.asked)*tasks)
	defer done()
	return work.Each(ctx, len(j.asked), func(place int) error {
		m := j.asked[place]
		p, err := field.Open(ctx, j.Set, m, j.rows)
		if err != nil {
			return err
		}
		defer p.Close()
		return work.Each(ctx, tasks, func(i int) error {
			defer step()
			region, date := i/len(j.rows), i%len(j.rows)
			answers, err := j.answerDate(ctx, p, j.regions[region], j.rows[date])
			for k, answer := range answers {
				answer.Model, answer.Date = m.Name, j.Data.Panel.Calendar.Label(j.rows[date])
				j.cases(region)[k].Answers[date*len(j.asked)+place] = answer
			}
			return explain(err, m, j.regions[region])
		})
	})
}

func (j *job) answerDate(ctx context.Context, p *field.Predictor, r region.Region, row int) ([]result.RiskAnswer, error) {
	source := func(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error {
		return p.Draws(ctx, row, r.Sites, d, emit)
	}
	d := driver.Draws{Count: cmp.Or(j.query.Draws, datedDraws), Seed: j.Seed("risk in "+r.Name, row)}
	answers, err := Given(ctx, source, r.Weights, j.events, d)
	if errors.Is(err, field.ErrUndefined) {
		return nil, fault.Input("%w on %s; choose another date", err, j.Data.Panel.Calendar.Label(row))
	}
	return answers, err
}

func (j *job) doubtThinDates() {
	p := j.Data.Panel
	thin := slices.DeleteFunc(slices.Clone(j.rows), func(row int) bool {
		return 4*len(slices.DeleteFunc(slices.Clone(p.Values.Row(row)), math.IsNaN)) >= len(p.Stations)
	})
	if len(thin) > 0 {
		j.doubt("under a quarter of the stations reported on %d of the dates, first on %s, so the figures there rest on the model more than on readings", len(thin), p.Calendar.Label(thin[0]))
	}
}

// explain says where a simulation failed, if it did.
func explain(err error, m *fit.Model, r region.Region) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("model %s, region %q: %w", m.Name, r.Name, err)
}
