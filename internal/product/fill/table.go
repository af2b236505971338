package fill

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// mostDrawn values take under a gigabyte.
const mostDrawn = 100_000_000

// WriteTable writes the record in the form that the query asks for. The note says how much was filled.
func WriteTable(ctx context.Context, w io.Writer, s *fit.Set, q Query, layers layer.Set) (note string, err error) {
	if q.Draws < 0 {
		return "", fault.Input("%d draws are none; ask for at least 1", q.Draws)
	}
	if q.NetCDF && (q.Wide || q.Draws > 0) {
		return "", fault.Input("a NetCDF file holds each value's law, and has no wide form or draws; ask for one of them")
	}
	j, err := q.open(ctx, s, s.Data.Panel)
	if err != nil {
		return "", err
	}
	defer j.Close()
	gaps := j.count()
	var values []framework.Matrix
	switch {
	case gaps > 0 && q.Draws > mostDrawn/gaps:
		err = fault.Input("%d draws of %d gaps are too many to hold; give --draws at most %d, and another --seed for more", q.Draws, gaps, mostDrawn/gaps)
	case q.Draws > 0:
		values, err = j.Draw(ctx, driver.Draws{Count: q.Draws, Seed: work.Seed(*cmp.Or(q.Seed, &s.Config.Seed), "fill")})
	case q.Wide:
		values, err = j.estimates(ctx)
	case q.NetCDF:
		return j.note(), j.writeNetCDF(ctx, w, layers, s.Config.Data.Units)
	default:
		return j.note(), j.writeLaws(ctx, w, layers)
	}
	if err != nil {
		return "", err
	}
	return j.note(), j.writeRecords(w, values, q)
}

func (j *job) count() (gaps int) {
	for _, rows := range j.Rows {
		gaps += len(rows)
	}
	return gaps
}

func (j *job) note() string {
	note := fmt.Sprintf("Filled %d of %s", j.count(), words.Count(len(j.rows)*len(j.Rows), "value"))
	if j.Relations == nil {
		return note
	}
	return fmt.Sprintf("%s. The stations' measured relations have the weight %.2g beside the model's, and an error's correlation with the next is %.2f",
		note, j.Weight, j.Memory.Correlation(1))
}

func (j *job) dates() []string {
	dates := make([]string, len(j.rows))
	for k, row := range j.rows {
		dates[k] = j.record.Calendar.Label(row)
	}
	return dates
}

// writeLaws writes a row per station and date.
func (j *job) writeLaws(ctx context.Context, w io.Writer, layers layer.Set) error {
	var header sheet.Sheet
	header.Text("station", "date").Text(layers.Names()...).Text("filled").End()
	if err := header.Flush(w); err != nil {
		return err
	}
	dates := j.dates()
	return work.Ordered(ctx, len(j.Rows), func(station int) (*sheet.Sheet, error) {
		numbers := make([]float64, len(layers.Names()))
		out := sheet.New(len(dates) * (len(numbers) + 3))
		return out, j.series(ctx, station, func(predictions []framework.Prediction) error {
			for k, p := range predictions {
				layers.Fill(numbers, p)
				filled := field.IsGap(j.record, j.rows[k], station)
				out.Text(j.record.Stations[station].ID, dates[k])
				for _, v := range numbers {
					addValue(out, v, filled)
				}
				out.Bool(filled).End()
			}
			return nil
		})
	}, func(_ int, out *sheet.Sheet) error { return out.Flush(w) })
}

// addValue repeats a reading with all its digits.
func addValue(out *sheet.Sheet, v float64, filled bool) *sheet.Sheet {
	if filled {
		return out.Number(v)
	}
	return out.Exact(v)
}

// estimates has the shape of one draw.
func (j *job) estimates(ctx context.Context) ([]framework.Matrix, error) {
	values := make([]framework.Matrix, len(j.Rows))
	return values, work.Each(ctx, len(values), func(station int) error {
		return j.Station(ctx, station, func(predictions []framework.Prediction, _ field.Lasting) error {
			values[station] = framework.NewMatrix(len(predictions), 1)
			for k, p := range predictions {
				values[station].Data[k] = p.Estimate
			}
			return nil
		})
	})
}

// writeRecords writes one complete record after another, each date by date.
func (j *job) writeRecords(w io.Writer, values []framework.Matrix, q Query) error {
	var out sheet.Sheet
	j.recordsHeader(&out, q)
	dates := j.dates()
	for draw := range max(1, q.Draws) {
		next := make([]int, len(values))
		for k, row := range j.rows {
			if q.Wide && q.Draws > 0 {
				out.Text(dates[k]).Int(draw + 1)
			} else if q.Wide {
				out.Text(dates[k])
			}
			for station, s := range j.record.Stations {
				v, filled := j.record.Values.At(row, station), field.IsGap(j.record, row, station)
				if filled {
					v = values[station].At(next[station], draw)
					next[station]++
				}
				if q.Wide {
					addValue(&out, v, filled)
				} else {
					addValue(out.Text(s.ID, dates[k]).Int(draw+1), v, filled).Bool(filled).End()
				}
			}
			if q.Wide {
				out.End()
			}
			if err := out.FlushIfFull(w); err != nil {
				return err
			}
		}
	}
	return out.Flush(w)
}

func (j *job) recordsHeader(out *sheet.Sheet, q Query) {
	defer out.End()
	if !q.Wide {
		out.Text("station", "date", "draw", "value", "filled")
		return
	}
	out.Text("date")
	if q.Draws > 0 {
		out.Text("draw")
	}
	for _, s := range j.record.Stations {
		out.Text(s.ID)
	}
}
