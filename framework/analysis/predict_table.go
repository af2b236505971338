package analysis

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// ReadSites reads a table of places in the coordinates of the stations. Its other numbers are covariates.
func (a *Analysis) ReadSites(path string) ([]framework.Site, error) {
	return dataset.ReadSites(path, a.data.Panel.Frame)
}

// Layers are what to give of each prediction, beside its estimate and sd.
type Layers struct {
	// Quantiles are probabilities. Nil stands for 0.05 and 0.95.
	Quantiles []float64
	// Above and Below are levels in the data's units, to give the chance of lying beyond.
	Above, Below []float64
}

// WritePredictions writes CSV with a row per site and date, using every core.
// The notes say what share of the readings lies beyond each level.
func (a *Analysis) WritePredictions(ctx context.Context, w io.Writer, q PredictionQuery, l Layers) (notes []string, err error) {
	ctx = a.context(ctx)
	layers, err := layer.New(l.Quantiles, l.Above, l.Below)
	if err != nil {
		return nil, err
	}
	rows, err := a.rowsOf(q.Dates)
	if err != nil {
		return nil, err
	}
	p, err := a.predictorAt(ctx, q.Model, q.Sites)
	if err != nil {
		return nil, err
	}
	defer p.Close()

	var header sheet.Sheet
	header.Text("station", "date").Text(layers.Names()...).End()
	if err := header.Flush(w); err != nil {
		return nil, err
	}
	dates := make([]string, len(rows))
	for k, row := range rows {
		dates[k] = a.data.Panel.Calendar.Label(row)
	}
	size := a.blockSize(len(rows))
	blocks := (len(q.Sites) + size - 1) / size
	step, done := work.Track(ctx, "predicting", blocks)
	defer done()
	return layers.Thresholds(a.data.Panel.Values.Data), work.Ordered(ctx, blocks, func(i int) (*sheet.Sheet, error) {
		defer step()
		sites, numbers := q.Sites[i*size:min((i+1)*size, len(q.Sites))], make([]float64, len(layers.Names()))
		s := sheet.New(len(sites) * len(rows) * (len(numbers) + 2))
		return s, p.predict(ctx, sites, rows, func(site int, predictions []framework.Prediction) error {
			for k, prediction := range predictions {
				layers.Fill(numbers, prediction)
				s.Text(sites[site].ID, dates[k])
				for _, v := range numbers {
					s.Number(v)
				}
				s.End()
			}
			return nil
		})
	}, func(_ int, s *sheet.Sheet) error { return s.Flush(w) })
}
