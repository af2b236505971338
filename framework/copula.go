package framework

import (
	"errors"
	"math/rand/v2"
)

// A Copula is a family of dependence models. Its methods may be called from
// several goroutines at once, and must not change their arguments.
type Copula interface {
	// Describe names the family and its parameters, under a model's options.
	Describe(options Options) (Description, error)
	// LogDensity returns the log copula density of each row of normal scores,
	// over the sites that are not NaN in it.
	LogDensity(m Model, z Matrix) ([]float64, error)
	// Simulate returns a sampler of normal scores at the model's sites.
	Simulate(m Model) (Sampler, error)
}

// ErrDomain is a family's way to refuse one point, wrapped or not, as when Ω is
// singular: the optimiser tries another. Any other error fails the model.
var ErrDomain = errors.New("outside the model's domain")

// Options are a model's settings from the config, as text.
type Options map[string]string

// A Description is what the host must know to fit a family.
type Description struct {
	Name string
	// Summary is one line for lists of families.
	Summary    string
	Parameters []Parameter
	// Starts are further points to climb from. Each gives the parameters that
	// differ from their own Start.
	Starts []map[string]float64
}

// A Model is a family's arguments at one point of its parameter space.
type Model struct {
	Sites []Site
	// Omega is the sites' correlation matrix, which the host computes.
	Omega      Matrix
	Parameters Values
	Options    Options
}

// A Sampler fills each row of z with an independent draw of normal scores.
type Sampler func(rng *rand.Rand, z Matrix)

// Differentiable is a Copula that knows its gradient. The host takes
// differences for one that does not.
type Differentiable interface {
	// Gradient fills in Scores only if withScores is true.
	Gradient(m Model, z Matrix, withScores bool) (Gradient, error)
}

// A Gradient holds the rows' log densities and the derivatives of their sum.
type Gradient struct {
	LogDensity []float64
	// Parameters follows the order of the description.
	Parameters []float64
	// Omega is symmetric, and counts Ω_ik and Ω_ki as separate entries. Its diagonal is ignored.
	Omega Matrix
	// Scores has the shape of z, with zeros in the gaps.
	Scores Matrix
	// Errors are the log densities' Monte Carlo standard errors, if they have any.
	Errors []float64
}

// Targets are new sites, and their correlations with a model's sites.
type Targets struct {
	Sites []Site
	// Cross has a row per target and a column per site of the model.
	Cross Matrix
	// Omega is the targets' own correlation matrix. Only joint simulation gets it.
	Omega Matrix
}

// A Predictor is a Copula that knows the law of a new site given the others.
// The host integrates the density of one that does not.
type Predictor interface {
	// Predict calls emit for each target in turn, with a matrix that has a row
	// per row of z and a column per level. It holds the conditional quantiles at
	// the probabilities Φ(level), as normal scores. The levels increase. The
	// matrix may be used again once emit returns.
	Predict(m Model, z Matrix, t Targets, levels []float64, emit func(quantiles Matrix) error) error
}

// A ConditionalSimulator is a Copula that can draw new sites jointly, given the
// others. Commands that need this refuse a family without it.
type ConditionalSimulator interface {
	// SimulateGiven returns a sampler of the targets given one row of normal scores.
	SimulateGiven(m Model, z []float64, t Targets) (Sampler, error)
}

// A Side is the lower or the upper tail.
type Side string

// The two tails.
const (
	Lower Side = "lower"
	Upper Side = "upper"
)

// A TailFunction is a Copula that knows its limits in the tails. The host
// simulates one that does not, and labels the result as approximate.
type TailFunction interface {
	// Tail returns the stable tail dependence function ℓ of the model's sites at
	// each row of weights.
	Tail(m Model, side Side, weights Matrix) ([]float64, error)
}
