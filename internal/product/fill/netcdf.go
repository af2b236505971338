package fill

import (
	"context"
	"fmt"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// writeNetCDF writes what writeLaws does, as a CF timeSeries.
func (j *job) writeNetCDF(ctx context.Context, w io.Writer, layers layer.Set, units string) error {
	network := cf.Network{Title: fmt.Sprintf("Readings, with the gaps filled by the model %s", j.model), Frame: j.record.Frame, Stations: j.record.Stations}
	network.Time.Step = j.record.Calendar.Step
	for _, row := range j.rows {
		network.Time.Times = append(network.Time.Times, j.record.Calendar.Times[row])
	}
	network.Layers = append(layers.Variables(units, ""), cf.Layer{Name: "filled", LongName: "1 where the value is no reading"})
	out, values := cf.NewSeriesWriter(w, network), framework.NewMatrix(len(j.rows), len(network.Layers))
	for station := range j.record.Stations {
		err := j.series(ctx, station, func(predictions []framework.Prediction) error {
			clear(values.Data)
			for k, p := range predictions {
				layers.Fill(values.Row(k), p)
				if field.IsGap(j.record, j.rows[k], station) {
					values.Set(k, values.Cols-1, 1)
				}
			}
			return out.Add(values)
		})
		if err != nil {
			return err
		}
	}
	return out.Close()
}
