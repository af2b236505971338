// Package fill makes the stations' own series whole, and says how well it does that.
package fill

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Query is an analysis.FillQuery.
type Query struct {
	Model        string
	Dates        []string
	Wide, NetCDF bool
	Draws        int
	Seed         *uint64
	Warn         func(doubt string)
}

// A job is a record's gaps on some rows.
type job struct {
	*field.Gaps
	record *framework.Panel
	rows   []int
	model  string
}

func (q Query) rows(s *fit.Set) ([]int, error) {
	if dataset.IsSnapshot(s.Data.Panel) {
		return nil, fault.Input("a snapshot has no series to fill; use predict --at FILE for the places without a sample")
	}
	return dataset.RowsInOrder(s.Data.Panel, q.Dates, "all")
}

// open finds the laws of the gaps in a record of the set's stations and calendar.
func (q Query) open(ctx context.Context, s *fit.Set, record *framework.Panel) (j *job, err error) {
	j = &job{record: record}
	if j.rows, err = q.rows(s); err != nil {
		return nil, err
	}
	if record == s.Data.Panel { // a trial needs only the gaps that it made
		if err := field.CheckGaps(s, j.rows); err != nil {
			return nil, err
		}
	}
	m, err := s.Model(ctx, q.Model)
	if err != nil {
		return nil, err
	}
	j.model = m.Name
	if j.Gaps, err = field.NewGaps(ctx, s, m, record, j.rows); err != nil {
		return nil, err
	}
	for _, doubt := range slices.Concat(fit.Doubts(m.Row), j.doubts()) {
		if q.Warn != nil {
			q.Warn(doubt)
		}
	}
	return j, nil
}

// doubts names the stations whose series will be mostly the model's, and the dates that cannot be filled.
func (j *job) doubts() (doubts []string) {
	const enough = 30
	var thin []string
	for station, s := range j.record.Stations {
		readings := len(slices.DeleteFunc(j.record.Values.Select(nil, []int{station}).Data, math.IsNaN))
		if readings < enough && len(j.Rows[station]) > readings {
			thin = append(thin, s.ID)
		}
	}
	if thin != nil {
		doubts = append(doubts, "there are more gaps than readings, and under 30 of those, at "+words.Count(len(thin), "station")+
			" ("+words.List(thin, 5)+"), so the series there rest on the model")
	}
	c := j.record.Calendar
	first, last := j.rows[0], j.rows[len(j.rows)-1]
	if absent := c.Times[last] - c.Times[first] - (last - first); absent > 0 && len(j.rows) > last-first {
		doubts = append(doubts, "the record leaves out "+words.Count(absent, "date")+" on which no station reported, and so does the output")
	}
	return doubts
}

// series gives emit a prediction for each of the job's rows at one station.
func (j *job) series(ctx context.Context, station int, emit func(p []framework.Prediction) error) error {
	return j.Station(ctx, station, func(filled []framework.Prediction, _ field.Lasting) error {
		whole := make([]framework.Prediction, len(j.rows))
		for k, row := range j.rows {
			if y := j.record.Values.At(row, station); field.IsGap(j.record, row, station) {
				whole[k], filled = filled[0], filled[1:]
			} else {
				whole[k] = framework.Prediction{Estimate: y, Law: reading(y)}
			}
		}
		return emit(whole)
	})
}

// A reading is the law of a value that is known.
type reading float64

func (r reading) Value(float64) float64 { return float64(r) }

func (r reading) Score(y float64) float64 {
	if y > float64(r) {
		return math.Inf(1)
	}
	return math.Inf(-1)
}

// Each calls emit for each station in turn, with a prediction per date.
func Each(ctx context.Context, s *fit.Set, q Query, emit func(station int, p []framework.Prediction) error) error {
	j, err := q.open(ctx, s, s.Data.Panel)
	if err != nil {
		return err
	}
	defer j.Close()
	for station := range j.record.Stations {
		if err := j.series(ctx, station, func(p []framework.Prediction) error { return emit(station, p) }); err != nil {
			return err
		}
	}
	return nil
}
