package latent

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// Pareto is the copula of X(s) = Z(s)·P^(1/ν(s)), where P > 0 is common to all
// sites and has a Pareto tail: its density falls like p⁻².
type Pareto struct {
	Name, Summary string
	Parameters    []framework.Parameter
	Starts        []map[string]float64
	// LogNormal makes Z the exponential of a Gaussian process. Otherwise it is that process.
	LogNormal bool
	// LogP returns the law of log P, which may depend on up to five of the parameters.
	LogP func(p framework.Values) Mixing
	// Nu returns ν at a site. It is held between 0.25 and 10,000.
	Nu func(p framework.Values, s framework.Site) float64
}

// Mixing is the law of S = log P. It must have one mode.
type Mixing struct {
	// LogDensity is normalised, and falls like −s for large s.
	LogDensity func(s float64) float64
	// Positive says that S > 0, as for the Pareto law itself. Otherwise S may be any number.
	Positive bool
	// Kinks are the points where LogDensity is not smooth.
	Kinks []float64
}

// Describe implements [framework.Copula].
func (f Pareto) Describe(framework.Options) (d framework.Description, err error) {
	if f.LogP == nil || f.Nu == nil {
		return d, errors.New("a Pareto mixture needs both LogP and Nu")
	}
	return framework.Description{Name: f.Name, Summary: f.Summary, Parameters: f.Parameters, Starts: f.Starts}, nil
}

// kappa is 1/ν, the first knob of a site's margin.
func (f Pareto) kappa(p framework.Values, s framework.Site) float64 {
	return 1 / max(0.25, min(1e4, f.Nu(p, s)))
}

// peak returns the density of S times exp(likelihood).
func (m *mixture) peak(likelihood func(s float64) float64) quad.Peak {
	p := quad.Peak{Lo: math.Inf(-1), Hi: math.Inf(1), Breaks: m.Kinks, Quick: m.quick, Log: func(s float64) float64 {
		if log := m.LogDensity(s) + likelihood(s); log > math.Inf(-1) {
			return log
		}
		return math.Inf(-1)
	}}
	if m.Positive {
		p.Lo = 0
	}
	return p
}

// A mixture is a Pareto family at some values of its parameters.
type mixture struct {
	Mixing
	logNormal bool
	// quick is for the likelihood of many rows, which needs no more than six digits of each integral.
	quick bool
	// shapes are the parameters that the law of S depends on. They are the margins' further knobs.
	shapes []shape
}

type shape struct {
	parameter int
	step      float64
	down, up  Mixing
}

// score is the derivative of the log density of S by the shape.
func (h *shape) score(s float64) float64 {
	return (h.up.LogDensity(s) - h.down.LogDensity(s)) / (2 * h.step)
}

func (f Pareto) mixture(p framework.Values) (*mixture, error) {
	m := &mixture{Mixing: f.LogP(p), logNormal: f.LogNormal}
	for j, value := range p.Numbers {
		h := shape{parameter: j, step: 1e-5 * max(1e-2, math.Abs(value))}
		moved := func(by float64) Mixing {
			numbers := slices.Clone(p.Numbers)
			numbers[j] += by
			return f.LogP(framework.Values{Names: p.Names, Numbers: numbers})
		}
		h.down, h.up = moved(-h.step), moved(h.step)
		if slices.ContainsFunc([]float64{-1.3, 0.4, 2.1}, func(s float64) bool { return math.Abs(h.score(s)) > 0 }) {
			m.shapes = append(m.shapes, h)
		}
	}
	if len(m.shapes) >= len(tabulate.Knobs{}) {
		return nil, errors.New("the law of P may depend on at most five parameters")
	}
	return m, nil
}

func (f Pareto) knobs(p framework.Values, sites []framework.Site) ([]tabulate.Knobs, error) {
	knobs := make([]tabulate.Knobs, len(sites))
	for i, s := range sites {
		if knobs[i][0] = f.kappa(p, s); math.IsNaN(knobs[i][0]) {
			return nil, fmt.Errorf("%w: ν is NaN at the site %q", framework.ErrDomain, s.ID)
		}
	}
	return knobs, nil
}

// The kit works with x = X, or with x = log X for a log-normal Z.

// mix returns x for the Gaussian value g.
func (m *mixture) mix(g, kappa, s float64) float64 {
	if m.logNormal {
		return g + kappa*s
	}
	return g * special.Exp(kappa*s)
}

// unmix returns the Gaussian value for x.
func (m *mixture) unmix(x, kappa, s float64) float64 { return m.mix(x, kappa, -s) }
