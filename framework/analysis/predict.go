package analysis

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/product/predict"
	"github.com/tailfield/tailfield/internal/product/terrain"
)

// ReadSites reads a table of places in the coordinates of the stations. Its other numbers are covariates.
// If the stations got their heights from the terrain, so do the places that have none.
// For covariates that change by date, the table may have a date column and a row per place and date.
func (a *Analysis) ReadSites(path string) ([]framework.Site, error) {
	sites, err := a.set.Data.ReadSites(path, a.set.Config)
	if err != nil {
		return nil, err
	}
	return sites, terrain.Complete(a.set, sites)
}

// A PredictionQuery says what to predict.
type PredictionQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	Sites []framework.Site
	// Dates are as in config.Map, and are predicted in this order. None means all.
	Dates []string
	// Warn, if set, is first told why the numbers are doubtful: of sites to
	// which the model extrapolates, and of a fit that did not converge.
	Warn func(doubt string)
}

// Predict calls emit for each site in turn, with a prediction per date given
// every station. The predictions are valid until emit returns.
func (a *Analysis) Predict(ctx context.Context, q PredictionQuery, emit func(site int, p []framework.Prediction) error) error {
	return predict.Each(a.context(ctx), a.set, predict.Query(q), emit)
}

// Layers are what to give of each prediction, beside its estimate and sd.
type Layers struct {
	// Quantiles are probabilities. Nil stands for 0.05 and 0.95.
	Quantiles []float64
	// Above and Below are levels in the data's units, to give the chance of lying beyond.
	Above, Below []float64
}

// WritePredictions writes CSV with a row per site and date, using every core. The notes
// say what share of the readings lies beyond each level, after the doubts if q has no Warn.
func (a *Analysis) WritePredictions(ctx context.Context, w io.Writer, q PredictionQuery, l Layers) (notes []string, err error) {
	layers, err := layer.New(l.Quantiles, l.Above, l.Below)
	if err != nil {
		return nil, err
	}
	q.Warn = noting(q.Warn, &notes)
	if err := predict.WriteTable(a.context(ctx), w, a.set, predict.Query(q), layers); err != nil {
		return nil, err
	}
	return append(notes, layers.Thresholds(a.Panel())...), nil
}

// A SimulationQuery says what to draw.
type SimulationQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	// Sites are where to draw. None means the stations.
	Sites []framework.Site
	// Date is the one whose readings are given, and Draws the number of joint draws on it. Over a range
	// FROM..TO each draw is a series that persists. Without a date, nothing is given and one whole record is drawn.
	Date  string
	Draws int
	// Seed replaces the config's, unless it is nil.
	Seed *uint64
	// Warn is as in a PredictionQuery.
	Warn func(doubt string)
	// KeepGaps leaves out of a whole record the readings that the stations lack.
	KeepGaps bool
}

// WriteSimulation writes CSV in the data's units. Given a date it has the columns
// station, date, draw and value. A whole record has the form in which the readings came.
func (a *Analysis) WriteSimulation(ctx context.Context, w io.Writer, s SimulationQuery) error {
	return predict.WriteSimulation(a.context(ctx), w, a.set, predict.Simulation(s))
}
