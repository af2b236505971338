// Package orthant integrates exp(hᵀv − vᵀHv/2) over v ≥ 0 in two dimensions,
// with relative accuracy everywhere, singular H included.
//
// The density of a factor model is this integral. Written with Φ₂ it has a
// factor exp(hᵀH⁻¹h/2) that magnifies Φ₂'s absolute error without bound, and an
// optimiser would climb that error. So the closed form is used only where it is
// safe. Elsewhere one variable is integrated exactly and the other numerically.
package orthant

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Form is the exponent hᵀv − vᵀHv/2. H is positive semi-definite with a
// positive diagonal, and the integral is finite.
type Form struct {
	Linear   [2]float64 // h
	Diagonal [2]float64 // H₁₁ and H₂₂
	Cross    float64    // H₁₂
}

// Moments are the logarithm of the integral, and the moments of the law that it normalises.
type Moments struct {
	Log     float64
	Mean    [2]float64
	Square  [2]float64 // E[v₁²] and E[v₂²]
	Product float64    // E[v₁v₂]
}

// standard is the exponent px + qy − (x² + 2rxy + y²)/2, with p ≤ q. It is a
// Form after scaling and, if swapped, an exchange of the variables.
type standard struct {
	p, q, r float64
	scale   [2]float64 // v₁ and v₂ per unit of their standard variables
	swapped bool
}

func (f Form) standard() standard {
	a, b := 1/math.Sqrt(f.Diagonal[0]), 1/math.Sqrt(f.Diagonal[1])
	s := standard{p: f.Linear[0] * a, q: f.Linear[1] * b, r: max(-1, min(1, f.Cross*a*b)), scale: [2]float64{a, b}}
	if s.swapped = s.p > s.q; s.swapped {
		s.p, s.q = s.q, s.p
	}
	return s
}

// Integrate returns the integral and its first two moments.
func (f Form) Integrate() Moments {
	s := f.standard()
	m := s.integrate()
	if s.swapped {
		m.Mean[0], m.Mean[1], m.Square[0], m.Square[1] = m.Mean[1], m.Mean[0], m.Square[1], m.Square[0]
	}
	a, b := s.scale[0], s.scale[1]
	return Moments{
		Log:     m.Log + math.Log(a*b),
		Mean:    [2]float64{a * m.Mean[0], b * m.Mean[1]},
		Square:  [2]float64{a * a * m.Square[0], b * b * m.Square[1]},
		Product: a * b * m.Product,
	}
}

func (s standard) integrate() Moments {
	if s.r == 0 {
		logX, x, xx := half(s.p)
		logY, y, yy := half(s.q)
		return Moments{logX + logY, [2]float64{x, y}, [2]float64{xx, yy}, x * y}
	}
	if s.r > 1-1e-15 && s.q-s.p > 0.02*max(1, -s.q) {
		return s.parallel()
	}
	if m, ok := s.closed(); ok {
		return m
	}
	return s.numeric()
}

// parallel handles r = 1, where the integral is (Mills(q) − Mills(p))/(q − p).
func (s standard) parallel() Moments {
	logP, meanP, secondP := half(s.p)
	logQ, meanQ, secondQ := half(s.q)
	ratio, gap := special.Exp(logP-logQ), s.q-s.p
	rest := 1 / (1 - ratio)
	x, y := 1/gap-ratio*meanP*rest, meanQ*rest-1/gap
	return Moments{
		Log:     logQ + math.Log((1-ratio)/gap),
		Mean:    [2]float64{x, y},
		Square:  [2]float64{2*x/gap - ratio*secondP*rest, secondQ*rest - 2*y/gap},
		Product: (y - x) / gap,
	}
}

// closed uses Φ₂ where H is regular and the probability large enough to have its digits.
// With e_k the density of v_k at 0 and B_kj = e_k·E[v_j | v_k = 0], the moments
// follow from H·E[v] = h + e and H·E[vvᵀ] = Id + h·E[v]ᵀ + B.
func (s standard) closed() (Moments, bool) {
	const leastDet, leastProbability, leastScore = 0.002, 1e-5, -4.27
	p, q, r := s.p, s.q, s.r
	det := 1 - r*r
	if det < leastDet {
		return Moments{}, false
	}
	root := math.Sqrt(det)
	a, b := (p-r*q)/root, (q-r*p)/root
	if min(a, b) < leastScore {
		return Moments{}, false
	}
	probability := special.BivariateCDF(a, b, -r)
	if probability < leastProbability {
		return Moments{}, false
	}
	edgeA, edgeB := special.PDF(a)*root/probability, special.PDF(b)*root/probability
	pdfP, cdfP := special.Normal(p)
	pdfQ, cdfQ := special.Normal(q)
	e1, e2 := edgeA*cdfQ, edgeB*cdfP
	b12, b21 := q*e1+edgeA*pdfQ, p*e2+edgeB*pdfP
	x, y := (p+e1-r*(q+e2))/det, (q+e2-r*(p+e1))/det
	return Moments{
		Log:     math.Log(2*math.Pi*probability/root) + (a*a+q*q)/2,
		Mean:    [2]float64{x, y},
		Square:  [2]float64{(1 + p*x - r*(q*x+b21)) / det, (1 + q*y - r*(p*y+b12)) / det},
		Product: (p*y + b12 - r*(1+q*y)) / det,
	}, true
}

// LogBivariateCDF is log P(X ≤ a, Y ≤ b) for standard normals of correlation
// |rho| < 1, with relative accuracy however small the probability is.
func LogBivariateCDF(a, b, rho float64) float64 {
	if p := special.BivariateCDF(a, b, rho); p > 1e-5 {
		return math.Log(p)
	}
	det := 1 - rho*rho
	f := Form{Linear: [2]float64{(a - rho*b) / det, (b - rho*a) / det}, Diagonal: [2]float64{1 / det, 1 / det}, Cross: -rho / det}
	return f.Integrate().Log - (a*f.Linear[0]+b*f.Linear[1])/2 - math.Log(2*math.Pi*math.Sqrt(det))
}
