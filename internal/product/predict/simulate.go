package predict

import (
	"context"
	"fmt"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Simulation is an analysis.SimulationQuery.
type Simulation struct {
	Model    string
	Sites    []framework.Site
	Date     string
	Draws    int
	Seed     *uint64
	Warn     func(doubt string)
	KeepGaps bool
}

func (s Simulation) query() Query {
	return Query{Model: s.Model, Sites: s.Sites, Dates: []string{s.Date}, Warn: s.Warn}
}

// supply gives the sites their covariates at some times. They need none in gaps that are kept.
func (s *Simulation) supply(set *fit.Set, m *fit.Model, times []int) (err error) {
	supply := field.NewSupply(set, m)
	if s.KeepGaps {
		s.Sites, _, err = supply.Padded(s.Sites, times)
		return err
	}
	var doubts []string
	s.Sites, doubts, err = supply.Whole(s.Sites, times, "site")
	s.query().warn(doubts)
	if fault.IsInput(err) && s.Date == "" {
		return fmt.Errorf("%w; at the stations, --keep-gaps needs none in the gaps", err)
	}
	return err
}

// WriteSimulation writes CSV in the data's units. Given a date it has the columns
// station, date, draw and value. A whole record has the form in which the readings came.
func WriteSimulation(ctx context.Context, w io.Writer, set *fit.Set, s Simulation) error {
	if len(s.Sites) == 0 {
		s.Sites = set.Data.Panel.Stations
	}
	if err := field.CheckDraws(len(s.Sites), 0, 1, "give fewer sites"); err != nil {
		return err
	}
	if s.Seed == nil {
		s.Seed = &set.Config.Seed
	}
	if s.Date == "" {
		return writeRecord(ctx, w, set, s)
	}
	if s.KeepGaps {
		return fault.Input("draws on the date %s have no gaps to keep; --keep-gaps goes with --unconditional", s.Date)
	}
	return writeDraws(ctx, w, set, s)
}

func writeDraws(ctx context.Context, w io.Writer, set *fit.Set, s Simulation) error {
	if s.Draws < 1 {
		return fault.Input("%d draws are none; ask for at least 1", s.Draws)
	}
	m, rows, err := s.query().dated(ctx, set)
	if err != nil {
		return err
	}
	if len(rows) > 1 {
		if err := field.CheckDraws(len(s.Sites), s.Draws, 1, "give fewer sites"); err != nil {
			return err
		}
	}
	if err := s.supply(set, m, field.TimesOf(set.Data.Panel.Calendar, rows)); err != nil {
		return err
	}
	p, err := field.Open(ctx, set, m, rows)
	if err != nil {
		return err
	}
	defer p.Close()
	s.query().warn(m.Prediction.DrawDoubts(len(s.Sites)))
	calendar, addReading := set.Data.Panel.Calendar, readingAdder(p.Margin())
	var out sheet.Sheet
	out.Text("station", "date", "draw", "value").End()
	write := func(row, drawn int, values framework.Matrix) error {
		date := calendar.Label(row)
		for n := range values.Rows {
			for j, v := range values.Row(n) {
				addReading(out.Text(s.Sites[j].ID, date).Int(drawn+n+1), v).End()
			}
			if err := out.FlushIfFull(w); err != nil {
				return err
			}
		}
		return nil
	}
	d, drawn := driver.Draws{Count: s.Draws, Seed: work.Seed(*s.Seed, "simulate", calendar.Times[rows[0]])}, 0
	if len(rows) == 1 {
		err = p.Draws(ctx, rows[0], s.Sites, d, func(values framework.Matrix) error {
			drawn += values.Rows
			return write(rows[0], drawn-values.Rows, values)
		})
	} else {
		err = p.DrawSeries(ctx, rows, s.Sites, d, func(k int, values framework.Matrix) error { return write(rows[k], 0, values) })
	}
	if err != nil {
		return err
	}
	return out.Flush(w)
}

// readingAdder keeps all the digits of a probability, which must not round to 1.
func readingAdder(m framework.FittedMargin) func(out *sheet.Sheet, v float64) *sheet.Sheet {
	if fit.IsUniform(m) {
		return (*sheet.Sheet).Exact
	}
	return (*sheet.Sheet).Number
}
