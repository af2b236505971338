package latent

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

func (m *mixture) margins() tabulate.Family {
	f := tabulate.Family{Knobs: m.knobCount(), Symmetric: !m.additive && !m.skewed(), Bent: m.skewed()}
	f.Unit[kappaKnob] = 0.5
	if m.skewed() {
		f.Unit[m.skewKnob()] = 1
	}
	f.Law = func(k tabulate.Knobs) (tabulate.Law, float64) {
		margin := m.margin(k)
		return margin.at, margin.centre
	}
	return f
}

// A skewNormal is the law of Z + α·|N|, by its α.
type skewNormal float64

func (a skewNormal) logDensity() func(g float64) float64 {
	perOmega := 1 / math.Sqrt(1+float64(a*a))
	constant := math.Log(2 * perOmega)
	return func(g float64) float64 {
		return special.LogPDF(g*perOmega) + special.LogCDF(float64(a)*g*perOmega) + constant
	}
}

// law is finest around zero, where a large α puts a cliff.
func (a skewNormal) law(quick bool) *quad.Law {
	if quick {
		return quad.NewLawAround(a.logDensity(), 0, 6)
	}
	return quad.NewLawAround(a.logDensity(), 0, 2)
}

// given returns the first two moments of |N| given the value g.
func (a skewNormal) given(g float64) (mean, second float64) {
	firmness := 1 + float64(a*a)
	omega := math.Sqrt(firmness)
	mean, second = orthant.HalfMoments(float64(a) * g / omega)
	return mean / omega, second / firmness
}

// A paretoMargin is the law at one site, F(x) = E F_Y(y), where y is x unmixed by S.
type paretoMargin struct {
	*mixture
	kappa, alpha float64
	// law is that of Y, or nil for the standard normal.
	law *quad.Law
	// centre is near the median of v.
	centre float64
	summit float64 // of the last integrand, and so near the next one's
	rule   quad.Rule
}

func (m *mixture) margin(k tabulate.Knobs) *paretoMargin {
	margin := &paretoMargin{mixture: m, kappa: k[kappaKnob], law: m.logZ, summit: m.mode}
	typicalG, typicalS := 0.0, m.mode
	if m.skewed() && k[m.skewKnob()] != 0 {
		margin.alpha = k[m.skewKnob()]
		margin.law = skewNormal(margin.alpha).law(m.quick)
		typicalG = 0.7 * margin.alpha
	}
	if m.Positive {
		typicalS = max(typicalS, math.Ln2)
	}
	margin.centre = m.tabulated(m.mix(typicalG, margin.kappa, typicalS))
	return margin
}

// score returns the normal score of y, and its derivative.
func (m *paretoMargin) score(y float64) (z, slope float64) {
	if m.law == nil {
		return y, 1
	}
	return m.law.Score(y)
}

// logSlopes returns the derivatives of log f_Y by y and by α, and that of y by α at a fixed score.
func (m *paretoMargin) logSlopes(y float64) (byY, byAlpha, shift float64) {
	switch {
	case m.logZ != nil:
		return m.family.LogZ.slope(y), 0, 0
	case !m.skewed():
		return -y, 0, 0
	}
	mean, second := skewNormal(m.alpha).given(y)
	return m.alpha*mean - y, y*mean - m.alpha*second, mean
}

// tail returns the log probability beyond x on one side, and leaves the law of S given that in the rule.
func (m *paretoMargin) tail(x, side float64) (log float64) {
	peak := m.peak(func(s float64) float64 {
		y, _ := m.unmix(x, m.kappa, s)
		z, _ := m.score(y)
		return special.LogCDF(-side * z)
	})
	// The density's integrand is exp(−κs) times as large, which a short rule leaves room for only if κ is small.
	peak.Quick = peak.Quick && m.kappa < 0.5
	if !m.additive { // that integrand holds exp(−x²·exp(−2κs)/2), which hardly shows in the probability of a small x
		peak.Strip = math.Pi / 4 / m.kappa
	}
	step := m.width
	if end := x / m.kappa; m.bounded() && side > 0 {
		peak.Breaks = append([]float64{end}, m.Kinks...)
	} else if m.bounded() {
		peak.Hi = end
		step = min(step, (end-peak.Lo)/4)
		m.summit = min(m.summit, end-step)
	}
	log, m.rule, m.summit = peak.Whole(m.summit, step, m.rule)
	return log
}

// at uses one rule, made for the probability of the nearer tail, for all its integrals.
// The sums are therefore in units of that probability.
func (m *paretoMargin) at(v float64) tabulate.Node {
	x, stretch := m.untabulated(v)
	side := math.Copysign(1, v-m.centre)
	logTail := m.tail(x, side)

	var density, slope float64
	var shift, change tabulate.Knobs
	for i, s := range m.rule.Nodes {
		y, byX := m.unmix(x, m.kappa, s)
		z, byY := m.score(y)
		f := m.rule.Weights[i] * byX * byY / special.Mills(-side*z)
		for k := range m.shapes {
			score := m.shapes[k].score(s)
			shift[firstShapeKnob+k] += side * m.rule.Weights[i] * score
			change[firstShapeKnob+k] += f * score
		}
		if !(f > 0) {
			continue
		}
		logByY, logByAlpha, yByAlpha := m.logSlopes(y)
		// The derivatives of y and of log(∂y/∂x) by κ.
		byKappa, logByKappa := -s, 0.0
		if !m.additive {
			byKappa, logByKappa = -s*y, -s
		}
		density += f
		slope += f * logByY * byX
		shift[kappaKnob] -= f * byKappa / byX
		change[kappaKnob] += f * (logByKappa + logByY*byKappa)
		if m.skewed() {
			shift[m.skewKnob()] += f * yByAlpha / byX
			change[m.skewKnob()] += f * logByAlpha
		}
	}
	if end := x / m.kappa; m.bounded() {
		// The density of Y may jump at zero, and that end of the integral moves with x and κ.
		jump := special.Exp(orNothing(m.LogDensity(end)+m.family.LogZ.LogDensity(0))-logTail) / m.kappa
		slope += jump
		change[kappaKnob] -= jump * end
	}

	n := tabulate.Node{Score: -side * special.QuantileOfLog(logTail), LogDensity: logTail + math.Log(density*stretch)}
	n.Slope = slope/density*stretch + m.bend(x, stretch)
	for k := range m.knobCount() {
		n.Shift[k], n.Change[k] = shift[k]/density/stretch, change[k]/density
	}
	return n
}
