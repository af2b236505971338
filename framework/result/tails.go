package result

// Tails are the limits of some stations' joint extremes under one model.
type Tails struct {
	Model string `json:"-"`
	// SimulatedAt is set for a family without a tail function. Its values are then not
	// limits, but simulated at this tail probability, which overstates weak dependence.
	SimulatedAt float64 `json:"simulated_at,omitempty"`
	// Correlation is a pair's entry of Ω, and T holds the arguments of its Pickands functions.
	Correlation *float64  `json:"correlation,omitempty"`
	T           []float64 `json:"t,omitempty"`
	// Correlations are the arguments of the tails' Lambdas.
	Correlations []float64 `json:"correlations,omitempty"`
	Lower        Tail      `json:"lower"`
	Upper        Tail      `json:"upper"`
}

// A Tail describes the stable tail dependence function ℓ on one side.
type Tail struct {
	// ExtremalCoefficient is ℓ(1, …, 1): 1 if the stations' extremes always come
	// together, and the number of stations if they never do.
	ExtremalCoefficient float64 `json:"extremal_coefficient"`
	// Lambda is a pair's 2 − ℓ(1, 1), the chance that one is extreme given that the other is.
	Lambda *float64 `json:"lambda,omitempty"`
	// Pickands holds a pair's A(t) = ℓ(1 − t, t).
	Pickands []float64 `json:"pickands,omitempty"`
	// Lambdas holds the λ that the pair would have with other correlations.
	Lambdas []float64 `json:"lambdas,omitempty"`
}
