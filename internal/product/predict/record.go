package predict

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// writeRecord draws new readings on every date of the calendar, from a model's comparison fit.
func writeRecord(ctx context.Context, w io.Writer, set *fit.Set, s Simulation) error {
	m, err := s.query().model(ctx, set)
	if err != nil {
		return err
	}
	calendar := set.Data.Panel.Calendar
	recorder, err := field.NewRecorder(field.ProcessOf(m.Comparison), s.Sites, calendar)
	if err != nil {
		return err
	}
	var out sheet.Sheet
	add := beginRecord(&out, set, m, s.Sites)
	return recorder.Simulate(ctx, 1, work.Seed(*s.Seed, "record"), func(row int, values []float64) error {
		add(calendar.Label(row), values)
		return flushIfFull(&out, w, row == len(calendar.Times)-1)
	})
}

// beginRecord writes a header in the form of the input, and returns the function that adds a date's readings.
func beginRecord(out *sheet.Sheet, set *fit.Set, m *fit.Model, sites []framework.Site) (add func(date string, values []float64)) {
	form, addReading := set.Data.Form, readingAdder(m.Comparison.Margin)
	if form.Wide {
		out.Text(form.Date)
		for _, s := range sites {
			out.Text(s.ID)
		}
		out.End()
		return func(date string, values []float64) {
			out.Text(date)
			for _, v := range values {
				addReading(out, v)
			}
			out.End()
		}
	}
	out.Text(form.Station, form.Date, form.Value)
	carriesPlaces := set.Config.Data.Stations == ""
	if carriesPlaces {
		out.Text(placeColumns(set, m.Covariates)...)
	}
	out.End()
	return func(date string, values []float64) {
		for j, s := range sites {
			addReading(out.Text(s.ID, date), values[j])
			if carriesPlaces {
				out.Exact(s.Point[0]).Exact(s.Point[1])
				for _, name := range m.Covariates {
					out.Exact(s.Covariates[name])
				}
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
