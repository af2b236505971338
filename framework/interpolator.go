package framework

import "context"

// An Interpolator turns a fitted model into predictions in the data's units.
type Interpolator interface {
	// Interpolate calls emit for each site in turn, with a prediction per wanted
	// row of the panel. The predictions are valid until emit returns. It is
	// called for blocks of sites, from several goroutines at once.
	Interpolate(ctx context.Context, f Field, sites []Site, rows []int, emit func(site int, p []Prediction) error) error
}

// A Field is a fitted model and the readings that it is conditioned on.
type Field struct {
	Panel  *Panel
	Margin FittedMargin
	// Scores are the panel's normal scores under the margin.
	Scores Matrix
	// Conditional calls emit for each site in turn, with the law of its normal
	// score given the stations on each wanted row. The laws are valid until emit returns.
	Conditional func(ctx context.Context, sites []Site, rows []int, emit func(site int, laws []Law) error) error
}

// A Prediction is what is known of the reading at one site and time.
type Prediction struct {
	// Estimate is NaN where nothing can be said.
	Estimate float64
	SD       float64
	// Law is nil, and SD means nothing, if the interpolator gives a point value only.
	Law Law
}
