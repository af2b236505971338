// Package framework holds the four interfaces of a spatial copula model and
// the few types that they share.
//
//	Panel ─▶ Margin ─▶ normal scores ─▶ Copula(Ω from Covariance) ─▶ Interpolator
//
// Each interface asks for little. Whatever makes an implementation faster or
// able to do more is a separate, optional interface, which the pipeline looks
// for and otherwise does without.
//
// Values on the uniform scale travel as normal scores z = Φ⁻¹(u), because u
// rounds to 1 past z = 8.3 and real data get there. A gap is NaN.
package framework
