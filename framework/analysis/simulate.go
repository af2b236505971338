package analysis

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A SimulationQuery says what to draw.
type SimulationQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	// Sites are where to draw. None means the stations.
	Sites []framework.Site
	// Date is the one whose readings are given, and Draws the number of joint draws
	// on it. Without a date, nothing is given and one whole record is drawn.
	Date  string
	Draws int
	// Seed replaces the config's, unless it is nil.
	Seed *uint64
}

// mostSimulatedSites keeps the sites' correlation matrix under a gigabyte.
const mostSimulatedSites = 10_000

// WriteSimulation writes CSV in the data's units. Given a date it has the columns
// station, date, draw and value. A whole record has the form in which the readings came.
func (a *Analysis) WriteSimulation(ctx context.Context, w io.Writer, s SimulationQuery) error {
	ctx = a.context(ctx)
	if len(s.Sites) == 0 {
		s.Sites = a.data.Panel.Stations
	}
	if len(s.Sites) > mostSimulatedSites {
		return fault.Input("%d sites are too many to draw jointly; give at most %d", len(s.Sites), mostSimulatedSites)
	}
	if s.Seed == nil {
		s.Seed = &a.config.Seed
	}
	if s.Date == "" {
		return a.writeRecord(ctx, w, s)
	}
	return a.writeDraws(ctx, w, s)
}

func (a *Analysis) writeDraws(ctx context.Context, w io.Writer, s SimulationQuery) error {
	if s.Draws < 1 {
		return fault.Input("%d draws are none; ask for at least 1", s.Draws)
	}
	rows, err := a.rowsOf([]string{s.Date})
	if err != nil {
		return err
	}
	if len(rows) > 1 {
		return fault.Input("%s stands for %d dates; give one to draw on", s.Date, len(rows))
	}
	p, err := a.predictorAt(ctx, s.Model, s.Sites)
	if err != nil {
		return err
	}
	defer p.Close()
	var out sheet.Sheet
	out.Text("station", "date", "draw", "value").End()
	calendar, draw := a.data.Panel.Calendar, 0
	date, seed := calendar.Label(rows[0]), work.Seed(*s.Seed, "simulate", calendar.Times[rows[0]])
	return p.draws(ctx, rows[0], s.Sites, driver.Draws{Count: s.Draws, Seed: seed}, func(values framework.Matrix) error {
		for n := range values.Rows {
			draw++
			for j, v := range values.Row(n) {
				a.addReading(out.Text(s.Sites[j].ID, date).Int(draw), v).End()
			}
			if err := flushIfFull(&out, w, n == values.Rows-1); err != nil {
				return err
			}
		}
		return nil
	})
}

// addReading keeps all the digits of a probability, which must not round to 1.
func (a *Analysis) addReading(out *sheet.Sheet, v float64) *sheet.Sheet {
	if a.Result.Margin.Family == "uniform" {
		return out.Exact(v)
	}
	return out.Number(v)
}

func flushIfFull(out *sheet.Sheet, w io.Writer, last bool) error {
	if last || len(out.Bytes()) > 1<<16 {
		return out.Flush(w)
	}
	return nil
}
