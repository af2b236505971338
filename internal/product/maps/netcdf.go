package maps

import (
	"context"
	"io"
	"strings"

	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/product/period"
)

// timeAxis gives the times of the cube, and what a value is of its period if it has one.
func (m *Map) timeAxis() (axis cf.TimeAxis, cellMethods string) {
	axis.Step = m.Stations.Calendar.Step
	times := m.Stations.Calendar.Times
	for _, p := range m.periods { // the bounds of a partial one are those of its dates
		axis.Times, axis.Last = append(axis.Times, times[p.Rows[0]]), append(axis.Last, times[p.Rows[len(p.Rows)-1]])
	}
	if m.periods != nil {
		return axis, m.statistic.CellMethods()
	}
	for _, row := range m.Rows {
		axis.Times = append(axis.Times, times[row])
	}
	return axis, ""
}

func (m *Map) writeNetCDF(ctx context.Context, w io.Writer, raw io.ReaderAt, s survey) error {
	cube, cellMethods := m.Grid.Cube(), ""
	cube.Title = strings.Join(append([]string{"Predictions of the model " + m.Model}, period.Doubts(m.periods)...), "; ")
	cube.Time, cellMethods = m.timeAxis()
	cube.Layers = m.Layers.Variables(m.Units, cellMethods)
	cube.Constants = []cf.Layer{
		{Name: "distance", LongName: "distance to the nearest station", Units: crs.Symbol(m.Grid.Frame)},
		{Name: "outside_range", LongName: "1 where a covariate lies outside the stations' range"},
	}
	image := make([]float32, m.Grid.Size())
	return cube.Write(w, func(band int) cf.Image {
		return func(put func([]float32) error) error {
			s.fill(band, image[:len(m.Grid.Cells)])
			m.spread(image)
			return put(image)
		}
	}, func(date, layer int) cf.Image {
		return func(put func([]float32) error) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := m.image(raw, date, layer, image); err != nil {
				return err
			}
			return put(image)
		}
	})
}
