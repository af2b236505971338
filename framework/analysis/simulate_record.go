package analysis

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// writeRecord draws new readings on every date of the calendar, from a model's comparison fit.
func (a *Analysis) writeRecord(ctx context.Context, w io.Writer, s SimulationQuery) error {
	m, err := a.model(ctx, s.Model)
	if err == nil {
		err = m.checkSites(s.Sites)
	}
	if err != nil {
		return err
	}
	var out sheet.Sheet
	calendar, add := a.data.Panel.Calendar, a.beginRecord(&out, s.Sites, m.covariates())
	return m.comparison.record(ctx, s.Sites, calendar, work.Seed(*s.Seed, "record"), func(row int, values []float64) error {
		add(calendar.Label(row), values)
		return flushIfFull(&out, w, row == len(calendar.Times)-1)
	})
}

// beginRecord writes a header in the form of the input, and returns the function that adds a date's readings.
func (a *Analysis) beginRecord(out *sheet.Sheet, sites []framework.Site, covariates []string) (add func(date string, values []float64)) {
	form := a.data.Form
	if form.Wide {
		out.Text(form.Date)
		for _, s := range sites {
			out.Text(s.ID)
		}
		out.End()
		return func(date string, values []float64) {
			out.Text(date)
			for _, v := range values {
				a.addReading(out, v)
			}
			out.End()
		}
	}
	out.Text(form.Station, form.Date, form.Value)
	carriesPlaces := a.config.Data.Stations == ""
	if carriesPlaces {
		out.Text(a.placeColumns(covariates)...)
	}
	out.End()
	return func(date string, values []float64) {
		for j, s := range sites {
			if a.addReading(out.Text(s.ID, date), values[j]); carriesPlaces {
				out.Exact(s.Point[0]).Exact(s.Point[1])
				for _, name := range covariates {
					out.Exact(s.Covariates[name])
				}
			}
			out.End()
		}
	}
}

// placeColumns names the coordinates and the covariates as the config does.
func (a *Analysis) placeColumns(covariates []string) []string {
	c := a.config.Data.Columns
	names := []string{cmp.Or(c.Lon, "lon"), cmp.Or(c.Lat, "lat")}
	if a.data.Panel.Frame.Planar {
		names = []string{cmp.Or(c.X, "x"), cmp.Or(c.Y, "y")}
	}
	names = append(names, covariates...)
	if k := slices.Index(names, "elevation"); k >= 0 {
		names[k] = cmp.Or(c.Elevation, "elevation")
	}
	return names
}

// longestWarmUp is the most steps that a series may take to forget its start.
const longestWarmUp = 100_000

// record emits new readings at the sites for each row of a calendar in turn. With
// lags the series start early enough to be stationary, and run on through absent dates.
func (f *fit) record(ctx context.Context, sites []framework.Site, c framework.Calendar, seed uint64, emit func(row int, values []float64) error) error {
	var series autoregress.Series
	if m, ok := f.margin.(framework.Lagged); ok {
		series.Lags = m.Lags()
	}
	warmUp := autoregress.Memory(series.Lags, longestWarmUp, 1e-10)
	if warmUp >= longestWarmUp {
		return fault.Input("the margin's AR coefficients %.4g give a series that never settles, so no record can be drawn; fit again with a trend, or with margin.ar: 0", series.Lags)
	}
	transform, _ := f.margin.(framework.Transformed)
	times, row := stepsThrough(c, warmUp), 0
	return f.Simulate(ctx, sites, driver.Draws{Count: len(times), Seed: seed}, func(z framework.Matrix) error {
		for n := range z.Rows {
			x, time := z.Row(n), times[0]
			for j, s := range sites {
				x[j] = f.margin.At(s, max(time, c.Times[0])).Value(x[j]) // a trend says nothing before the record
			}
			series.Advance(x)
			if times = times[1:]; time != c.Times[row] {
				continue
			}
			for j := 0; transform != nil && j < len(x); j++ {
				x[j] = transform.Back(x[j])
			}
			if err := emit(row, x); err != nil {
				return err
			}
			row++
		}
		return nil
	})
}

// stepsThrough lists the times of a calendar, and those up to warmUp steps before any of them.
func stepsThrough(c framework.Calendar, warmUp int) (times []int) {
	next := c.Times[0] - warmUp
	for _, time := range c.Times {
		for next = max(next, time-warmUp); next <= time; next++ {
			times = append(times, next)
		}
	}
	return times
}
