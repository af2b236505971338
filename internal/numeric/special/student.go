package special

import "math"

// A Student is Student's t distribution, with its constants worked out.
type Student struct{ nu, logPeak float64 }

// NewStudent returns the t distribution with nu degrees of freedom.
func NewStudent(nu float64) Student {
	return Student{nu, logGammaHalfStep(nu/2) - math.Log(nu*math.Pi)/2}
}

// logGammaHalfStep is log Γ(a + ½) − log Γ(a), without the cancellation at large a.
func logGammaHalfStep(a float64) float64 {
	if a < 30 {
		above, _ := math.Lgamma(a + 0.5)
		below, _ := math.Lgamma(a)
		return above - below
	}
	r := 1 / (a * a)
	return math.Log(a)/2 - (1.0/8-r*(1.0/192-r*(1.0/640-r*17/14336)))/a
}

// LogPDF is the log density.
func (s Student) LogPDF(x float64) float64 { return s.logPeak - (s.nu+1)/2*math.Log1p(x*x/s.nu) }

// LogCDF is the log distribution function, with relative accuracy in both tails.
func (s Student) LogCDF(x float64) float64 {
	nu, square := s.nu, x*x
	if math.IsInf(square, 1) {
		if x > 0 {
			return 0
		}
		return s.logPeak + (nu-1)/2*math.Log(nu) - nu*math.Log(-x)
	}
	if square*(nu+2) < 3*nu {
		return math.Log(0.5 + x*math.Exp(s.LogPDF(x))*incompleteBetaFraction(0.5, nu/2, square/(nu+square)))
	}
	logTail := s.LogPDF(x) + math.Log(math.Abs(x)/nu*incompleteBetaFraction(nu/2, 0.5, nu/(nu+square)))
	if x > 0 {
		return math.Log1p(-math.Exp(logTail))
	}
	return logTail
}

// incompleteBetaFraction is I_x(a, b) over x^a (1 − x)^b / (a·B(a, b)). Its
// continued fraction converges quickly for x < (a + 1)/(a + b + 2).
func incompleteBetaFraction(a, b, x float64) float64 {
	// The last two convergents are before/beforeBelow and value/1.
	before, beforeBelow, value := 1.0, 1-(a+b)*x/(a+1), 1.0
	value, before, beforeBelow = value/beforeBelow, before/beforeBelow, 1/beforeBelow
	for m := 1.0; m < 5000; m++ {
		even := m * (b - m) * x / ((a + 2*m - 1) * (a + 2*m))
		odd := -(a + m) * (a + b + m) * x / ((a + 2*m) * (a + 2*m + 1))
		middle, middleBelow := value+even*before, 1+even*beforeBelow
		scale := 1 / (middleBelow + odd)
		next := (middle + odd*value) * scale
		if !(math.Abs(next-value) > 1e-15*math.Abs(next)) {
			return next
		}
		before, beforeBelow, value = middle*scale, middleBelow*scale, next
	}
	return value
}
