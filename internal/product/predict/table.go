package predict

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// WriteTable writes CSV with a row per site and date, using every core.
func WriteTable(ctx context.Context, w io.Writer, set *fit.Set, q Query, layers layer.Set) error {
	p, rows, err := q.open(ctx, set)
	if err != nil {
		return err
	}
	defer p.Close()

	var header sheet.Sheet
	header.Text("station", "date").Text(layers.Names()...).End()
	if err := header.Flush(w); err != nil {
		return err
	}
	dates := make([]string, len(rows))
	for k, row := range rows {
		dates[k] = set.Data.Panel.Calendar.Label(row)
	}
	size := p.BlockSize(len(rows))
	blocks := (len(q.Sites) + size - 1) / size
	step, done := work.Track(ctx, "predicting", blocks)
	defer done()
	ctx = work.Paced(ctx, "predicting", len(q.Sites))
	return work.Ordered(ctx, blocks, func(i int) (*sheet.Sheet, error) {
		defer step()
		sites, numbers := q.Sites[i*size:min((i+1)*size, len(q.Sites))], make([]float64, len(layers.Names()))
		s := sheet.New(len(sites) * len(rows) * (len(numbers) + 2))
		return s, p.Predict(ctx, sites, rows, func(site int, predictions []framework.Prediction) error {
			for k, prediction := range predictions {
				layers.Fill(numbers, prediction)
				s.Text(sites[site].ID, dates[k]).Numbers(numbers).End()
			}
			return nil
		})
	}, func(_ int, s *sheet.Sheet) error { return s.Flush(w) })
}
