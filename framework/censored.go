package framework

// The sides of a censored value. A matrix of sides has 0 for an exact value and in a gap, and no rows if all values are exact.
const (
	// Below marks a value that lies at or below its limit, such as a dry day's or one written <0.5.
	Below = -1
	// Above marks one that lies at or above its limit.
	Above = 1
)

// Censorable is a Copula that can take scores of which only a limit is known. Its methods are
// those of a family with every ability, where z holds the limits of the entries that sides marks.
// A row's density is then the copula's, integrated over the ranges of those entries' U.
// A family without this is left out of a comparison on censored data.
type Censorable interface {
	// CensoredLogDensity may use Monte Carlo, if that is unbiased and gives the same numbers for the same
	// arguments. It returns each row's standard error too.
	CensoredLogDensity(m Model, z, sides Matrix) (logDensity, errors []float64, err error)
	// CensoredGradient may be that of a smooth approximation, whose log densities it then returns. Fits climb it.
	CensoredGradient(m Model, z, sides Matrix, withScores bool) (Gradient, error)
	CensoredPredict(m Model, z, sides Matrix, t Targets, levels []float64, emit func(quantiles Matrix) error) error
	CensoredSimulateGiven(m Model, z, sides []float64, t Targets) (Sampler, error)
}

// LimitAware is a Margin whose Fit heeds a panel's Sides. Any other is refused for a panel that has some.
type LimitAware interface {
	// LimitAware does nothing.
	LimitAware()
}

// Bounded is a Transformed margin whose Back gives no reading outside a range. A
// reading at an end of it stands for all values beyond, as a dry day does, and is censored.
type Bounded interface {
	// Bounds may be infinite.
	Bounds() (lower, upper float64)
}
