package period

import (
	"context"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Predictor gives the law of a statistic at new sites. Close it when done.
type Predictor struct {
	Close func()

	dates     *field.Predictor
	statistic Statistic
	periods   []Period
	paths     []Paths
}

// Check refuses a model that gives no law over several dates.
func Check(s *fit.Set, m *fit.Model) error {
	if field.PointsOnly(s) {
		return fault.Input("the paper's interpolator gives a point value only, and so no law over a period; fit again with interpolator: distribution")
	}
	return field.RefuseLags(m.Prediction.Margin, "aggregate dates")
}

// Open conditions a model on every station, for some periods.
func Open(ctx context.Context, s *fit.Set, m *fit.Model, statistic Statistic, periods []Period) (*Predictor, error) {
	if err := Check(s, m); err != nil {
		return nil, err
	}
	dates, err := field.Open(ctx, s, m, Rows(periods))
	if err != nil {
		return nil, err
	}
	p := &Predictor{Close: dates.Close, dates: dates, statistic: statistic, periods: periods}
	// Periods whose dates lie alike share their paths.
	times, known := s.Data.Panel.Calendar.Times, map[string]Paths{}
	for _, period := range periods {
		var shape []byte
		for _, row := range period.Rows {
			shape = fmt.Appendf(shape, "%d ", times[row]-times[period.Rows[0]])
		}
		if known[string(shape)] == nil {
			chain, err := dates.Chain(period.Rows)
			if err != nil {
				p.Close()
				return nil, err
			}
			known[string(shape)] = NewPaths(chain, s.Seed("periods"))
		}
		p.paths = append(p.paths, known[string(shape)])
	}
	return p, nil
}

// Predict calls emit for each site in turn, with a prediction for each of some periods, given by
// their numbers. They are valid until emit returns. It may be called from several goroutines at once.
func (p *Predictor) Predict(ctx context.Context, sites []framework.Site, periods []int, emit func(site int, p []framework.Prediction) error) error {
	const mostValues = 1 << 21
	var rows []int
	for _, i := range periods {
		rows = append(rows, p.periods[i].Rows...)
	}
	first, out := 0, make([]framework.Prediction, len(periods))
	for block := range slices.Chunk(sites, max(1, mostValues/len(rows))) {
		err := p.dates.Series(ctx, block, rows, func(site int, predictions []framework.Prediction, lasting field.Lasting) error {
			for k, i := range periods {
				n := len(p.periods[i].Rows)
				out[k] = p.statistic.Law(nil, predictions[:n], lasting[:n], p.paths[i])
				predictions, lasting = predictions[n:], lasting[n:]
			}
			return emit(first+site, out)
		})
		if err != nil {
			return err
		}
		first += len(block)
	}
	return nil
}

// BlockSize is the number of sites that are worth a call for all the periods.
func (p *Predictor) BlockSize() int { return p.dates.BlockSize(len(Rows(p.periods))) }
