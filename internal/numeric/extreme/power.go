package extreme

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Power is Y_i = max(Z_i, 0)^ν_i, where Z is Gaussian: the limit of the grouped-t
// copula, and with equal ν the extremal-t law.
type Power struct {
	Omega framework.Matrix
	Nu    []float64
}

// logMean is log E Y at a site, up to a constant.
func (y Power) logMean(i int) float64 {
	logGamma, _ := math.Lgamma((y.Nu[i] + 1) / 2)
	return y.Nu[i]/2*math.Ln2 + logGamma
}

// leads uses that the tilt makes the leader's Z a χ variable R with ν + 1 degrees
// of freedom, and leaves the law of the others given R as it was.
func (y Power) leads(i int, rivals []int, w []float64) float64 {
	covariance := givenLeader(y.Omega, i, rivals)
	offsets := make([]float64, len(rivals))
	for r, k := range rivals {
		offsets[r] = math.Log(w[i]) - math.Log(w[k]) + y.logMean(k) - y.logMean(i)
	}
	limit := func(r int, logR float64) float64 {
		k := rivals[r]
		return math.Exp((offsets[r]+y.Nu[i]*logR)/y.Nu[k]) - y.Omega.At(i, k)*math.Exp(logR)
	}
	freedom := y.Nu[i] + 1
	if len(rivals) == 1 {
		sd := max(leastSpread, math.Sqrt(max(0, covariance.Data[0])))
		return 1 - chiMean(freedom, func(logR float64) float64 { return special.CDF(-limit(0, logR) / sd) })
	}
	return mixedOrthant(covariance, func(u, _ float64, limits []float64) {
		logR := math.Log(2*mathext.GammaIncRegCompInv(freedom/2, u)) / 2
		for r := range limits {
			limits[r] = limit(r, logR)
		}
	})
}

// chiMean returns E f(log R), where R is χ with n degrees of freedom and f is a probability.
func chiMean(n float64, f func(logR float64) float64) float64 {
	logGamma, _ := math.Lgamma(n / 2)
	mode, logPeak := math.Log(n)/2, n/2*(math.Log(n/2)-1)+math.Ln2-logGamma
	weighted := func(s float64) float64 { return math.Exp(logPeak+n*(s-math.Expm1(2*s)/2)) * f(mode+s) }
	// At these distances from its mode, the density of log R has fallen by more than exp(−30).
	return quad.Adaptive(weighted, -30/n-math.Sqrt(30/n), math.Sqrt(30/n))
}
