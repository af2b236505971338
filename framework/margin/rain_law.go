package margin

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A wetting is the transform of rain: the square root of an amount, and any value up to the edge for a dry day.
type wetting struct {
	// Least is half the smallest amount on record. Less than that is dry.
	Least float64 `json:"least"`
}

func (w wetting) edge() float64 { return math.Sqrt(w.Least) }

// Forward implements framework.Transformed.
func (w wetting) Forward(y float64) float64 { return math.Sqrt(max(y, w.Least)) }

// Back implements framework.Transformed.
func (w wetting) Back(x float64) float64 {
	if x <= w.edge() {
		return 0
	}
	return x * x
}

// Bounds implements framework.Bounded.
func (wetting) Bounds() (lower, upper float64) { return 0, math.Inf(1) }

// An amountShape is that of the extended generalised Pareto law of Naveau and others, F(y) = H(y)^power,
// where H(y) = 1 − (1 + tail·y)^(−1/tail). The power sets how common drizzle is, and the tail how large storms get.
type amountShape struct{ power, tail float64 }

// quantile is the amount that a share of the wet days exceed.
func (s amountShape) quantile(beyond float64) float64 {
	return math.Expm1(-s.tail*math.Log(-math.Expm1(math.Log1p(-beyond)/s.power))) / s.tail
}

// parts returns log(1 − H) and log H.
func (s amountShape) parts(y float64) (logBeyond, logWithin float64) {
	logBeyond = -math.Log1p(s.tail*y) / s.tail
	if logBeyond < -1 {
		return logBeyond, math.Log1p(-math.Exp(logBeyond))
	}
	return logBeyond, math.Log(-math.Expm1(logBeyond))
}

// logDensity also returns its derivatives by the log of a scale that y has been divided by, by log power, and by the tail.
func (s amountShape) logDensity(y float64) (log float64, slopes [3]float64) {
	logBeyond, logWithin := s.parts(y)
	byBeyond, bent := 1+s.tail-(s.power-1)*math.Exp(logBeyond-logWithin), y/(1+s.tail*y)
	slopes = [3]float64{byBeyond*bent - 1, 1 + s.power*logWithin, logBeyond - byBeyond*(logBeyond+bent)/s.tail}
	return math.Log(s.power) + (s.power-1)*logWithin + (1+s.tail)*logBeyond, slopes
}

// A rainLaw is dry below the score −wetness, and above it has an amount beyond the least one.
// On the transformed scale the dry part is a straight line, so that the law has a quantile for every score.
type rainLaw struct {
	wetting
	amountShape
	wetness, scale float64
	// The variances of the errors in wetness and in log scale.
	wetnessVariance, scaleVariance float64
}

// slope is about that of the wet part.
func (l *rainLaw) slope() float64 { return math.Sqrt(l.scale) }

func (l *rainLaw) Value(z float64) float64 {
	if z <= -l.wetness {
		return l.edge() + l.slope()*(z+l.wetness)
	}
	beyond := special.CDF(-min(z, farthestScore)) / special.CDF(l.wetness)
	return math.Sqrt(l.Least + l.scale*l.quantile(min(1, beyond)))
}

func (l *rainLaw) Score(x float64) float64 {
	if x <= l.edge() {
		return (x-l.edge())/l.slope() - l.wetness
	}
	_, logWithin := l.parts(max(0, x*x-l.Least) / l.scale)
	return -special.Quantile(-math.Expm1(l.power*logWithin) * special.CDF(l.wetness))
}

// Error implements framework.UncertainLaw.
func (l *rainLaw) Error(x float64) float64 {
	wet := max(0, x-l.edge()) / 2
	return math.Sqrt(l.scale*l.wetnessVariance + wet*wet*l.scaleVariance)
}

// told returns 0 for a reading that lies under a limit as small as any amount, as nothing tells that from a dry day.
func (w wetting) told(y, side float64) float64 {
	if side == framework.Below && y <= 2*w.Least*(1+1e-9) {
		return 0
	}
	return y
}
