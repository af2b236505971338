package latent

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// With a Gaussian Z, x grows like exp(z²/2ν) with its score z. The tables hold
// v = asinh(x/knee) instead, which grows like a parabola.
const knee = 2

func (m *mixture) tabulated(x float64) float64 {
	if m.logNormal {
		return x
	}
	return math.Asinh(x / knee)
}

// untabulated returns x, and its derivative by v.
func (m *mixture) untabulated(v float64) (x, slope float64) {
	if m.logNormal {
		return v, 1
	}
	e := special.Exp(v)
	return knee * (e - 1/e) / 2, knee * (e + 1/e) / 2
}

func (m *mixture) margins() tabulate.Family {
	return tabulate.Family{Knobs: 1 + len(m.shapes), Unit: tabulate.Knobs{0.5}, Symmetric: !m.logNormal, Law: func(k tabulate.Knobs) (tabulate.Law, float64) {
		return (&paretoMargin{mixture: m, kappa: k[0]}).at, 0
	}}
}

// A paretoMargin is the law at one site, F(x) = E Φ(g), where g is x unmixed by S.
type paretoMargin struct {
	*mixture
	kappa float64
	mode  float64 // of the last integrand, and so near the next one's
	rule  quad.Rule
}

func (m *paretoMargin) at(v float64) tabulate.Node {
	x, stretch := m.untabulated(v)
	// One rule, made for the probability of the nearer tail, serves all the integrals.
	side := math.Copysign(1, x)
	peak := m.peak(func(s float64) float64 { return special.LogCDF(-side * m.unmix(x, m.kappa, s)) })
	var edges []float64
	var logTail float64
	edges, m.mode = peak.Edges(m.mode, 1)
	logTail, m.rule = peak.Integrate(edges, m.rule)

	var density, slope, shift, change float64
	var byTail, byDensity tabulate.Knobs
	for i, s := range m.rule.Nodes {
		// The derivatives of g by x and by κ, and that of log(∂g/∂x) by κ.
		g, gx, gk, logk := x-m.kappa*s, 1.0, -s, 0.0
		if !m.logNormal {
			gx = special.Exp(-m.kappa * s)
			g, gk, logk = x*gx, -s*x*gx, -s
		}
		f := m.rule.Weights[i] * gx / special.Mills(-side*g)
		density, slope, shift, change = density+f, slope-f*g*gx, shift-f*gk/gx, change+f*(logk-g*gk)
		for k := range m.shapes {
			score := m.shapes[k].score(s)
			byTail[k+1] += m.rule.Weights[i] * score
			byDensity[k+1] += f * score
		}
	}
	n := tabulate.Node{Score: -side * special.QuantileOfLog(logTail), LogDensity: logTail + math.Log(density*stretch), Slope: slope / density * stretch}
	if !m.logNormal {
		n.Slope += x / stretch
	}
	n.Shift[0], n.Change[0] = shift/density/stretch, change/density
	for k := 1; k <= len(m.shapes); k++ {
		n.Shift[k], n.Change[k] = side*byTail[k]/density/stretch, byDensity[k]/density
	}
	return n
}
