package analysis

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// A predictor is a fit, conditioned on the readings of some stations. Close it when done.
type predictor struct {
	*copula.Conditional
	field        framework.Field
	interpolator framework.Interpolator
}

func (a *Analysis) newPredictor(ctx context.Context, f *fit, given *framework.Panel) (p *predictor, err error) {
	p = &predictor{interpolator: a.options.Interpolator}
	if p.interpolator == nil {
		if p.interpolator = (interpolate.Distribution{}); a.config.Interpolator == "paper" {
			p.interpolator = interpolate.Paper{}
		}
	}
	p.field = framework.Field{Panel: given, Margin: f.margin, Scores: margin.Scores(f.margin, given)}
	if p.Conditional, err = f.Given(ctx, given.Stations, p.field.Scores); err != nil {
		return nil, err
	}
	if isOn(a.config.Prediction.Calibrate) && !f.fixed {
		if err := p.Calibrate(); err != nil {
			p.Close()
			return nil, err
		}
	}
	p.field.Conditional = p.Laws
	return p, nil
}

// predict calls emit for each site in turn. It may be called from several goroutines at once.
func (p *predictor) predict(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error {
	return p.interpolator.Interpolate(ctx, p.field, sites, rows, emit)
}

// predictorAt returns a model's predictor given every station, for sites that it has checked.
func (a *Analysis) predictorAt(ctx context.Context, name string, sites []framework.Site) (*predictor, error) {
	m, err := a.model(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := m.checkSites(sites); err != nil {
		return nil, err
	}
	return a.newPredictor(ctx, m.prediction, a.data.Panel)
}

// A PredictionQuery says what to predict.
type PredictionQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	Sites []framework.Site
	// Dates are as in config.Map, and are predicted in this order. None means all.
	Dates []string
}

// Predict calls emit for each site in turn, with a prediction per date given
// every station. The predictions are valid until emit returns.
func (a *Analysis) Predict(ctx context.Context, q PredictionQuery, emit func(site int, p []framework.Prediction) error) error {
	ctx = a.context(ctx)
	rows, err := a.rowsOf(q.Dates)
	if err != nil {
		return err
	}
	p, err := a.predictorAt(ctx, q.Model, q.Sites)
	if err != nil {
		return err
	}
	defer p.Close()
	size := a.blockSize(len(rows))
	for first := 0; first < len(q.Sites) && err == nil; first += size {
		err = p.predict(ctx, q.Sites[first:min(first+size, len(q.Sites))], rows, func(site int, p []framework.Prediction) error {
			return emit(first+site, p)
		})
	}
	return err
}

// blockSize is the number of sites to predict in one call: enough to outweigh
// factorising Ω again, and few enough that their output is a few megabytes.
func (a *Analysis) blockSize(rows int) int {
	return max(16, len(a.data.Panel.Stations)/2, min(1000, 40_000/max(1, rows)))
}

// rowsOf returns the rows of some dates, or all rows for none.
func (a *Analysis) rowsOf(texts []string) ([]int, error) {
	if len(texts) == 0 {
		texts = []string{"all"}
	}
	return dataset.Rows(a.data.Panel, texts)
}
