package latent

import (
	"errors"
	"math"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A link is the way from a site's Gaussian value g, skew included, to its margin's table:
//
//	g ─▶ y = Z or log Z ─▶ x = y·exp(κS) or y + κS ─▶ v
type link struct {
	// additive says that Z is positive, and that y and x are logarithms.
	additive bool
	// logZ is the law of y, or nil if y is g itself.
	logZ *quad.Law
	// positiveY and positiveX say which of them cannot be negative.
	positiveY, positiveX bool
}

func (f Pareto) link(positiveS bool) (link, error) {
	if f.LogZ == nil {
		return link{additive: f.LogNormal}, nil
	}
	l := link{additive: true, positiveY: f.LogZ.Positive, positiveX: f.LogZ.Positive && positiveS}
	if l.logZ = quad.NewLaw(f.LogZ.LogDensity, l.positiveY); l.logZ == nil || math.Abs(l.logZ.LogMass) > 1e-6 {
		return l, errors.New("the density of LogZ must integrate to one, and have exponential or lighter tails")
	}
	return l, nil
}

// bounded says that κS cannot exceed x.
func (l *link) bounded() bool { return l.positiveY }

// mix returns x for the Gaussian value g.
func (l *link) mix(g, kappa, s float64) float64 {
	switch {
	case l.logZ != nil:
		return l.logZ.Value(g) + kappa*s
	case l.additive:
		return g + kappa*s
	}
	return g * special.Exp(kappa*s)
}

// unmix returns y, and its derivative by x.
func (l *link) unmix(x, kappa, s float64) (y, slope float64) {
	if l.additive {
		return x - kappa*s, 1
	}
	slope = special.Exp(-kappa * s)
	return x * slope, slope
}

// gaussian returns g, and its derivative by y.
func (l *link) gaussian(y float64) (g, slope float64) {
	if l.logZ == nil {
		return y, 1
	}
	return l.logZ.Score(y)
}

// With a Z of either sign, x grows like exp(z²/2ν) with its score z, and a positive x falls like
// exp(−z²/4). The tables hold v = asinh(x/knee) or v = log x instead, which go like parabolas.
const knee = 2

func (l *link) tabulated(x float64) float64 {
	switch {
	case l.positiveX:
		return math.Log(x)
	case l.additive:
		return x
	}
	return math.Asinh(x / knee)
}

// untabulated returns x, and its derivative by v.
func (l *link) untabulated(v float64) (x, stretch float64) {
	if l.additive && !l.positiveX {
		return v, 1
	}
	e := special.Exp(v)
	if l.positiveX {
		return e, e
	}
	return knee * (e - 1/e) / 2, knee * (e + 1/e) / 2
}

// untabulateAll is untabulated for a row.
func (l *link) untabulateAll(v, x, stretch []float64) {
	if l.additive {
		for i := range v {
			x[i], stretch[i] = l.untabulated(v[i])
		}
		return
	}
	x, stretch = x[:len(v)], stretch[:len(v)]
	special.Exps(x, 1, v, 0)
	for i, e := range x {
		x[i], stretch[i] = knee*(e-1/e)/2, knee*(e+1/e)/2
	}
}

// bend is the derivative of log(stretch) by v.
func (l *link) bend(x, stretch float64) float64 {
	if l.additive && !l.positiveX {
		return 0
	}
	return x / stretch
}
