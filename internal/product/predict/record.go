package predict

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// writeRecord draws new readings on every date of the calendar.
func writeRecord(ctx context.Context, w io.Writer, set *fit.Set, s Simulation) error {
	m, err := s.query().model(ctx, set)
	if err != nil {
		return err
	}
	if doubt := set.ScaleDoubt(m); doubt != "" {
		return fault.Input("%s. So new samples cannot be drawn; leave out --unconditional to draw given the real ones", doubt)
	}
	calendar := set.Data.Panel.Calendar
	if err := s.supply(set, m, calendar.Times); err != nil {
		return err
	}
	f, err := set.Records(m)
	if err != nil {
		return err
	}
	s.query().warn(f.DrawDoubts(len(s.Sites)))
	recorder, err := field.NewRecorder(field.ProcessOf(f), s.Sites, calendar)
	if err != nil {
		return err
	}
	leaveGaps, err := gapsOf(set.Data.Panel, s)
	if err != nil {
		return err
	}
	var out sheet.Sheet
	add := beginRecord(&out, set, m, s.Sites)
	err = recorder.Simulate(ctx, 1, work.Seed(*s.Seed, "record"), func(row int, values []float64) error {
		leaveGaps(row, values)
		add(row, values)
		return out.FlushIfFull(w)
	})
	if err != nil {
		return err
	}
	return out.Flush(w)
}

// gapsOf returns the function that takes out of a row the readings that a simulation is not to have.
func gapsOf(p *framework.Panel, s Simulation) (func(row int, values []float64), error) {
	if !s.KeepGaps {
		return func(int, []float64) {}, nil
	}
	columnOf := map[string]int{}
	for j, station := range p.Stations {
		columnOf[station.ID] = j
	}
	columns := make([]int, len(s.Sites))
	for j, site := range s.Sites {
		var known bool
		if columns[j], known = columnOf[site.ID]; !known {
			return nil, fault.Input("the site %q is no station of the record, and so has no gaps to keep; list stations alone, or leave out --keep-gaps", site.ID)
		}
	}
	return func(row int, values []float64) {
		for j, column := range columns {
			if math.IsNaN(p.Values.At(row, column)) {
				values[j] = math.NaN()
			}
		}
	}, nil
}

// beginRecord writes a header in the form of the input, and returns the function that adds a date's readings.
func beginRecord(out *sheet.Sheet, set *fit.Set, m *fit.Model, sites []framework.Site) (add func(row int, values []float64)) {
	calendar := set.Data.Panel.Calendar
	form, addReading := set.Data.Form, readingAdder(m.Comparison.Margin)
	if form.Wide {
		out.Text(form.Date)
		for _, s := range sites {
			out.Text(s.ID)
		}
		out.End()
		return func(row int, values []float64) {
			out.Text(calendar.Label(row))
			for _, v := range values {
				addReading(out, v)
			}
			out.End()
		}
	}
	out.Text(form.Station, form.Date, form.Value)
	carriesPlaces := set.Config.Data.Stations == ""
	columns := dataset.ColumnsOf(m.Covariates)
	if carriesPlaces {
		out.Text(placeColumns(set, columns)...)
	}
	beside := slices.DeleteFunc(set.Dated(), func(name string) bool { return set.Config.Data.Fields[name] != "" })
	out.Text(beside...).End()
	return func(row int, values []float64) {
		date := calendar.Label(row)
		for j, s := range sites {
			if math.IsNaN(values[j]) {
				continue
			}
			addReading(out.Text(s.ID, date), values[j])
			if carriesPlaces {
				out.Exact(s.Point[0]).Exact(s.Point[1])
				for _, name := range columns {
					if value, isNumber := s.Covariates[name]; isNumber {
						out.Exact(value)
					} else {
						out.Text(dataset.LevelOf(s, name, m.Covariates))
					}
				}
			}
			for _, name := range beside {
				out.Exact(s.Dated[name].At(calendar.Times[row]))
			}
			out.End()
		}
	}
}

// placeColumns names the coordinates and the covariates as the config does.
func placeColumns(set *fit.Set, covariates []string) []string {
	c := set.Config.Data.Columns
	names := []string{cmp.Or(c.Lon, "lon"), cmp.Or(c.Lat, "lat")}
	if set.Data.Panel.Frame.Planar {
		names = []string{cmp.Or(c.X, "x"), cmp.Or(c.Y, "y")}
	}
	names = append(names, covariates...)
	if k := slices.Index(names, "elevation"); k >= 0 {
		names[k] = cmp.Or(c.Elevation, "elevation")
	}
	return names
}
