// Package aggregate gives the law of a statistic over time: at new sites, for the mean of regions, or for the stations' own records.
package aggregate

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/product/period"
)

// A Query is an analysis.AggregateQuery.
type Query struct {
	Model                   string
	Sites                   []framework.Site
	Regions, Name, Grid     string
	Cells, Draws            int
	Dates                   []string
	By, Statistic           string
	Quantiles, Above, Below []float64
	Warn                    func(doubt string)
}

// An Answer is an analysis.Aggregate.
type Answer struct {
	Place, Period string
	Dates, Filled int
	Partial       bool
	framework.Prediction
}

// A job is a query that has been checked.
type job struct {
	Query
	set       *fit.Set
	model     *fit.Model
	statistic period.Statistic
	layers    layer.Set
	periods   []period.Period
}

// A plan is the tasks that answer a job, in the order of their places and periods. They may run at once.
type plan struct {
	tasks int
	run   func(ctx context.Context, task int, emit func(Answer) error) error
	close func()
}

func newJob(ctx context.Context, s *fit.Set, q Query) (j *job, p plan, err error) {
	j = &job{Query: q, set: s}
	switch {
	case q.Regions != "" && len(q.Sites) > 0:
		return nil, p, fault.Input("give either --regions or --at, not both")
	case q.Regions == "" && (q.Name+q.Grid != "" || q.Cells != 0 || q.Draws != 0):
		return nil, p, fault.Input("--name, --grid, --cells and --draws go with --regions; leave them out, or name a file of polygons")
	}
	if j.statistic, j.layers, err = period.NewStatistic(q.Statistic, q.Quantiles, q.Above, q.Below); err != nil {
		return nil, p, err
	}
	if j.periods, err = period.Split(s.Data.Panel, q.Dates, q.By); err != nil {
		return nil, p, err
	}
	if j.model, err = s.Model(ctx, q.Model); err != nil {
		return nil, p, err
	}
	switch {
	case q.Regions != "":
		p, err = j.ofRegions(ctx)
	case len(q.Sites) > 0:
		p, err = j.ofSites(ctx)
	default:
		p, err = j.ofStations(ctx)
	}
	if err == nil {
		j.warn(fit.Doubts(j.model.Row))
		j.warn(period.Doubts(j.periods))
	}
	return j, p, err
}

func (j *job) warn(doubts []string) {
	for _, doubt := range doubts {
		if j.Warn != nil {
			j.Warn(doubt)
		}
	}
}

func answer(place string, of period.Period, law framework.Prediction) Answer {
	return Answer{Place: place, Period: of.Label, Dates: len(of.Rows), Filled: len(of.Rows), Partial: of.Partial(), Prediction: law}
}

// Each calls emit for each place, and within that for each period. An answer's law is valid until emit returns.
func Each(ctx context.Context, s *fit.Set, q Query, emit func(Answer) error) error {
	_, p, err := newJob(ctx, s, q)
	if err != nil {
		return err
	}
	defer p.close()
	for task := range p.tasks {
		if err := p.run(ctx, task, emit); err != nil {
			return err
		}
	}
	return nil
}

// WriteTable writes CSV with a row per place and period, using every core. The notes are about a count's level.
func WriteTable(ctx context.Context, w io.Writer, s *fit.Set, q Query) (notes []string, err error) {
	j, p, err := newJob(ctx, s, q)
	if err != nil {
		return nil, err
	}
	defer p.close()
	var header sheet.Sheet
	place, ofStations := "station", q.Regions == "" && len(q.Sites) == 0
	if q.Regions != "" {
		place = "region"
	}
	header.Text(place, "period").Text(j.layers.Names()...).Text("dates", "partial")
	if ofStations {
		header.Text("filled")
	}
	header.End()
	step, done := work.Track(ctx, "aggregating", p.tasks)
	defer done()
	return j.statistic.Notes(s.Data.Panel), work.Ordered(ctx, p.tasks, func(task int) (*sheet.Sheet, error) {
		defer step()
		out, numbers := new(sheet.Sheet), make([]float64, len(j.layers.Names()))
		return out, p.run(ctx, task, func(a Answer) error {
			j.layers.Fill(numbers, a.Prediction)
			out.Text(a.Place, a.Period).Numbers(numbers).Int(a.Dates).Bool(a.Partial)
			if ofStations {
				out.Int(a.Filled)
			}
			out.End()
			return nil
		})
	}, func(_ int, out *sheet.Sheet) error {
		if err := header.Flush(w); err != nil { // once, and not before a model has shown that it can answer
			return err
		}
		return out.Flush(w)
	})
}
