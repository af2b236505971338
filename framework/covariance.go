package framework

// A Covariance is a family of correlation functions. It works with any Copula.
type Covariance interface {
	// For adapts the family to a network: its bounds and starts follow from the stations.
	For(stations []Site) (Kernel, error)
}

// A Kernel is a Covariance adapted to a network. Its methods may be called
// from several goroutines at once.
type Kernel interface {
	Parameters() []Parameter
	// Between returns the correlations of instruments at a, by row, with other
	// instruments at b. With a nugget they are below 1 even at one place; the
	// host puts the ones on the diagonal of Ω.
	Between(p Values, a, b []Site) Matrix
}

// A DifferentiableKernel knows its gradient. The host takes differences for a
// Kernel that does not.
type DifferentiableKernel interface {
	// Within returns Ω of the stations that the kernel was made for, and a
	// function that turns ∂/∂Ω into the derivatives by the parameters.
	Within(p Values) (omega Matrix, chain func(byOmega Matrix) []float64)
}

// A CovariateKernel says which of the sites' covariates it reads. The host finds
// that out for any other Kernel, by leaving out one covariate after another.
type CovariateKernel interface {
	Covariates() []string
}
