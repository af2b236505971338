package framework

import "encoding/json"

// A Law is a continuous distribution, written as an increasing map from a
// standard normal variable.
type Law interface {
	// Value returns the quantile at the probability Φ(z).
	Value(z float64) float64
	// Score returns Φ⁻¹(F(y)), computed from the nearer tail.
	Score(y float64) float64
}

// A Margin is a family of models for the readings at one site.
type Margin interface {
	Fit(training *Panel) (FittedMargin, error)
}

// A FittedMargin gives a law to every site and time. Its methods may be called
// from several goroutines at once.
type FittedMargin interface {
	// At returns the law of the reading at a site and a time of the calendar.
	// For a Transformed or Lagged margin it is the law of the innovation
	// Forward(Y_t) − Σ_k Lags[k−1]·Forward(Y_(t−k)).
	At(s Site, time int) Law
	Summary() MarginSummary
}

// A MarginSummary is what a result says about a fitted margin.
type MarginSummary struct {
	Family string `json:"family"`
	// LogLikelihood is in the data's units. A margin without a density has none.
	LogLikelihood *float64           `json:"loglik,omitempty"`
	Parameters    map[string]float64 `json:"parameters"`
	// Covariates are those that a site must have, dated ones included.
	Covariates []string `json:"covariates,omitempty"`
	// Warnings say in words why the fit is doubtful, if it is.
	Warnings []string `json:"warnings,omitempty"`
}

// Transformed is a FittedMargin that models an increasing function of the readings.
type Transformed interface {
	Forward(y float64) float64
	// Back inverts Forward, and is defined for every x.
	Back(x float64) float64
}

// Lagged is a FittedMargin with autoregressive terms.
type Lagged interface {
	// Lags returns the coefficients of one step back, two steps back, and so on.
	Lags() []float64
}

// Parametric is a FittedMargin that can be moved through its parameter space.
// The full likelihood needs that, and so do standard errors that allow for the margin.
type Parametric interface {
	// Coordinates returns the point of the fit and its bounds, on scales where a
	// step of 1 is large and a step of 1e-5 is small for every coordinate.
	Coordinates() (x, lower, upper []float64)
	// Move returns the margin at another point. It is Parametric too.
	Move(x []float64) FittedMargin
	// Evaluate returns the panel's normal scores, or a Persistent margin's shocks, and each row's log-likelihood.
	Evaluate(p *Panel) (scores Matrix, logLikelihood []float64)
}

// Unlaggable is a FittedMargin with lags that can do without them. A site's own
// past is unknown, so the families predict better when fitted again on such a margin.
type Unlaggable interface {
	// WithoutLags returns the margin of the same stations that takes each date alone.
	WithoutLags() (FittedMargin, error)
}

// Generalisable is a FittedMargin whose slopes in space can allow for correlated stations.
type Generalisable interface {
	// Generalise fits it again, given the correlations of its training stations.
	Generalise(omega Matrix) (FittedMargin, error)
}

// Ranked is a FittedMargin that gives each station's readings their ranks.
// Standard errors then allow for that.
type Ranked interface {
	// Ranked does nothing.
	Ranked()
}

// Uniform is a FittedMargin of readings that are probabilities already. Nothing
// in it is estimated, its density is 1, and its draws are written with every digit.
type Uniform interface {
	// Uniform does nothing.
	Uniform()
}

// A Restorer is a Margin whose fits a result folder can keep, as encoding/json
// marshals them. Any other is fitted again when the folder is opened, and
// refused if its parameters then differ.
type Restorer interface {
	// Restore reads back a fit to the training stations.
	Restore(state json.RawMessage, training *Panel) (FittedMargin, error)
}

// Local is a FittedMargin that gives each station terms of its own, and estimates those of any
// other site. Its laws are UncertainLaws, whose error reaches predictions and draws. It has no Lags.
type Local interface {
	// Including returns the margin with terms for the panel's other stations too, as predictions are given them all.
	Including(p *Panel) (FittedMargin, error)
	// ErrorCorrelations returns those between the errors of some sites' laws.
	ErrorCorrelations(sites []Site) Matrix
}

// An UncertainLaw is only an estimate of a site's law. Its error lasts from date to date.
type UncertainLaw interface {
	// Error returns the sd of the error in a quantile that has this value.
	Error(value float64) float64
}

// Persistent is a FittedMargin whose normal scores depend on those just before
// them. Its laws are those of a reading alone, and the families are compared on the shocks.
type Persistent interface {
	Unlaggable
	// Shocks returns the normal scores of what is new in each of some scores: NaN where one lacks its past.
	Shocks(c Calendar, scores Matrix) Matrix
	Lasting
}

// Lasting is a FittedMargin that makes simulated records persist.
type Lasting interface {
	// Series says how the normal scores at some sites go on in time. It is nil if they are independent.
	Series(sites []Site) Series
}

// A Series turns shocks that are independent in time into normal scores that persist.
type Series interface {
	// Lagged gives a linear autoregression that forgets as slowly.
	Lagged
	// Begin starts anew. Each call of advance replaces the sites' shocks by their scores on the next step.
	Begin() (advance func(time int, z []float64))
}
