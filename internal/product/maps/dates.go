package maps

import (
	"context"
	"fmt"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/period"
)

// Rows returns the rows to map, in order and each once. No dates stand for the lowest, the highest and the latest.
func Rows(p *framework.Panel, texts []string) ([]int, error) {
	rows, err := dataset.RowsInOrder(p, texts, "lowest", "highest", "latest")
	if err != nil {
		return nil, fmt.Errorf("map.dates: %w", err)
	}
	return rows, nil
}

// planDates chooses the dates, or else the periods and their statistic, which has layers of its own.
func (m *Map) planDates(settings config.Map) (err error) {
	if settings.By == "" && settings.Statistic != "" {
		return fault.Input("the statistic %s needs periods; give --by or map.by: step, month, year or all", settings.Statistic)
	}
	if settings.By == "" {
		m.Rows, err = Rows(m.Stations, settings.Dates)
		return err
	}
	if m.statistic, m.Layers, err = period.NewStatistic(settings.Statistic, settings.Quantiles, settings.Above, settings.Below); err != nil {
		return err
	}
	if m.periods, err = period.Split(m.Stations, settings.Dates, settings.By); err != nil {
		return err
	}
	for i := range m.periods {
		m.Rows = append(m.Rows, i)
	}
	if m.notes = period.Doubts(m.periods); m.statistic.IsCount() {
		m.Units = map[framework.Step]string{framework.Day: "days", framework.Month: "months"}[m.Stations.Calendar.Step]
	}
	return nil
}

// Open conditions a model on every station, for the map's dates or periods.
func (m *Map) Open(ctx context.Context, s *fit.Set, model *fit.Model) (_ Predictor, closeIt func(), _ error) {
	if m.periods != nil {
		p, err := period.Open(ctx, s, model, m.statistic, m.periods)
		if err != nil {
			return nil, nil, err
		}
		return p.Predict, p.Close, nil
	}
	p, err := field.Open(ctx, s, model, m.Rows)
	if err != nil {
		return nil, nil, err
	}
	return p.Predict, p.Close, nil
}

// calendarRows lists all the rows of the stations' calendar that are mapped.
func (m *Map) calendarRows() []int {
	if m.periods != nil {
		return period.Rows(m.periods)
	}
	return m.Rows
}

// dates names each date or period.
func (m *Map) dates() []string {
	dates := make([]string, len(m.Rows))
	for i, row := range m.Rows {
		if m.periods != nil {
			dates[i] = m.periods[i].Label
		} else {
			dates[i] = m.Stations.Calendar.Label(row)
		}
	}
	return dates
}

// reading returns a station's on the i-th date, with its side. For a period it is the statistic of its readings, if all are there and exact.
func (m *Map) reading(i, station int) (value, side float64) {
	p := m.Stations
	if m.periods == nil {
		return p.Values.At(m.Rows[i], station), limits.At(p.Sides, m.Rows[i], station)
	}
	rows, column := m.periods[i].Rows, []int{station}
	values := p.Values.Select(rows, column)
	if p.Sides.Rows > 0 {
		values = limits.Exact(values, p.Sides.Select(rows, column))
	}
	return m.statistic.Of(values.Data), 0
}
