package analysis

import (
	"context"
	"io"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/product/aggregate"
	"github.com/tailfield/tailfield/internal/product/fill"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// A FillQuery says which of the record's gaps to fill.
type FillQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	// Dates are as in config.Map, and come in the calendar's order. None means all.
	Dates []string
	// Wide makes WriteFill give a row per date and a column per station, and NetCDF a CF timeSeries file instead of CSV.
	Wide, NetCDF bool
	// Draws, unless it is 0, makes WriteFill give so many complete records, for multiple imputation.
	Draws int
	// Seed replaces the config's, unless it is nil.
	Seed *uint64
	// Warn is as in a PredictionQuery.
	Warn func(doubt string)
}

// Fill calls emit for each station of the panel in turn, with a prediction per date. That of
// an exact reading is the reading, with an SD of 0. The predictions are valid until emit returns.
func (a *Analysis) Fill(ctx context.Context, q FillQuery, emit func(station int, p []framework.Prediction) error) error {
	return fill.Each(a.context(ctx), a.set, fill.Query(q), emit)
}

// WriteFill writes the stations' whole series as CSV. The notes are those of WritePredictions, and say how much was filled.
func (a *Analysis) WriteFill(ctx context.Context, w io.Writer, q FillQuery, l Layers) (notes []string, err error) {
	layers, err := layer.New(l.Quantiles, l.Above, l.Below)
	if err != nil {
		return nil, err
	}
	q.Warn = noting(q.Warn, &notes)
	note, err := fill.WriteTable(a.context(ctx), w, a.set, fill.Query(q), layers)
	if err != nil {
		return nil, err
	}
	return append(append(notes, note), layers.Thresholds(a.Panel())...), nil
}

// ScoreFill hides a share of each station's readings, fills them, and scores that.
// The model was fitted with those readings, so the scores flatter it a little.
func (a *Analysis) ScoreFill(ctx context.Context, q FillQuery, share float64) (*result.Holdout, error) {
	return fill.Try(a.context(ctx), a.set, fill.Query(q), share)
}

// An AggregateQuery asks for a statistic over time. Without sites or regions it is that of the stations' own series, with their gaps filled.
type AggregateQuery struct {
	// Model is a model's name. Empty means the selected one.
	Model string
	Sites []framework.Site
	// Regions is a GeoJSON file, for the statistic of each polygon's mean. Name and Grid are as in a RiskQuery.
	Regions, Name, Grid string
	// Cells and Draws are the most sites that stand for a region, and the number of its series that are drawn. 0 means the default.
	Cells, Draws int
	// Dates are as in config.Map. None means all.
	Dates []string
	// By is step, month, year or all. Statistic is mean, sum, min, max or count, and empty for the mean.
	By, Statistic string
	// Quantiles, Above and Below are as in Layers, but a count needs just one level, and counts the dates beyond it.
	Quantiles, Above, Below []float64
	// Warn is as in a PredictionQuery.
	Warn func(doubt string)
}

// An Aggregate is the law of a statistic at one site, region or station, over one period.
type Aggregate struct {
	Place, Period string
	// Dates is how many the statistic is of, and Filled how many of those are not a station's own readings.
	Dates, Filled int
	// Partial is true if the period has more dates than that.
	Partial bool
	framework.Prediction
}

// Aggregate calls emit for each place, and within that for each period. A law is valid until emit returns.
func (a *Analysis) Aggregate(ctx context.Context, q AggregateQuery, emit func(Aggregate) error) error {
	return aggregate.Each(a.context(ctx), a.set, aggregate.Query(q), func(answer aggregate.Answer) error { return emit(Aggregate(answer)) })
}

// WriteAggregates writes CSV with a row per place and period, using every core. The notes are as those of WritePredictions.
func (a *Analysis) WriteAggregates(ctx context.Context, w io.Writer, q AggregateQuery) (notes []string, err error) {
	q.Warn = noting(q.Warn, &notes)
	more, err := aggregate.WriteTable(a.context(ctx), w, a.set, aggregate.Query(q))
	if err != nil {
		return nil, err
	}
	return append(notes, more...), nil
}

// noting returns a query's Warn, or without one a function that adds each doubt to some notes.
func noting(warn func(doubt string), notes *[]string) func(doubt string) {
	if warn != nil {
		return warn
	}
	return func(doubt string) { *notes = append(*notes, doubt) }
}
