package covariance

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A family is a correlation function ρ(u) of the distance in ranges, with one shape parameter.
type family struct {
	shape framework.Parameter
	// profile returns ρ at one value of the shape, as a function of x = log u.
	profile func(shape float64) func(x float64) point
	// closedForm is true for the powered exponential, which a fit need not tabulate.
	closedForm bool
}

// A point is ρ and its derivatives by x = log u and by the shape.
type point struct{ rho, byX, byXX, byShape, byXAndShape float64 }

// poweredExponential is ρ(u) = exp(−u^power).
var poweredExponential = family{
	shape:      framework.Parameter{Name: "power", Lower: 0.05, Upper: 2, Start: 1},
	closedForm: true,
	profile: func(power float64) func(float64) point {
		return func(x float64) point {
			v := math.Exp(min(power*x, 700))
			rho := math.Exp(-v)
			fall := -v * rho
			return point{rho, power * fall, power * power * fall * (1 - v), x * fall, fall + power*x*fall*(1-v)}
		}
	},
}

// matern is ρ(u) = 2^(1−ν) u^ν K_ν(u) / Γ(ν), which is exp(−u) at the smoothness ν = ½.
var matern = family{
	shape: framework.Parameter{Name: "smoothness", Lower: 0.05, Upper: 5, Start: 0.5, Unit: 0.2},
	profile: func(nu float64) func(float64) point {
		logGamma, _ := math.Lgamma(nu)
		digamma := mathext.Digamma(nu+20) - harmonicSum(nu, 20) // gonum's is only exact for large arguments
		return func(x float64) point {
			u := math.Exp(x)
			if u > 800+10*nu {
				return point{}
			}
			b := special.BesselK(nu, u)
			factor := math.Exp((1-nu)*math.Ln2 + nu*x - logGamma + b.LogScale)
			logFactorByNu := x - math.Ln2 - digamma
			p := point{rho: factor * b.K, byX: factor * (nu*b.K + u*b.ByU)}
			p.byXX = 2*nu*p.byX + u*u*p.rho // Bessel's equation
			p.byShape = logFactorByNu*p.rho + factor*b.ByOrder
			p.byXAndShape = logFactorByNu*p.byX + factor*(b.K+nu*b.ByOrder+u*b.ByUAndOrder)
			return p
		}
	},
}

// harmonicSum is 1/a + 1/(a + 1) + … to n terms.
func harmonicSum(a float64, n int) (sum float64) {
	for i := range n {
		sum += 1 / (a + float64(i))
	}
	return sum
}
