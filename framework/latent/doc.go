// Package latent makes a complete copula family from the definition of a latent
// process. [Factors] adds common random terms to a Gaussian process, and
// [Pareto] multiplies one, which may be skewed or have any margin, by powers of a
// common heavy-tailed variable. Either is Gaussian given its shared variables.
//
// Both give the density with its gradient, simulation, prediction, joint
// conditional simulation and the tails. The built-in families use nothing else.
package latent
