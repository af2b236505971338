package latent

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// Pareto is the copula of X(s) = Z(s)·P^(1/ν(s)), where P > 0 is common to all
// sites and has a Pareto tail: its density falls like p⁻².
//
// Z is a Gaussian process, unless LogNormal, Skew or LogZ make it a function of one.
// So X is Gaussian, on some scale, given P and the variable that skews it.
type Pareto struct {
	Name, Summary string
	Parameters    []framework.Parameter
	Starts        []map[string]float64
	// LogNormal makes Z the exponential of the process. Otherwise it is that process.
	LogNormal bool
	// LogP returns the law of log P, which may depend on up to five of the parameters, or four with a Skew.
	LogP func(p framework.Values) Mixing
	// Nu returns ν at a site. It is held between 0.25 and 10,000, or with a LogZ between 0.0001 and 10,000.
	Nu func(p framework.Values, s framework.Site) float64
	// Skew, if not nil, returns α at a site, and adds α(s)·|N| to the process.
	// N is a standard normal that all sites share.
	Skew func(p framework.Values, s framework.Site) float64
	// LogZ, if not nil, is the law of log Z at every site, and Z has the Gaussian copula.
	// Its density must be smooth and finite, and its tails exponential or lighter.
	// It excludes LogNormal and Skew.
	LogZ *Mixing
}

// Mixing is the law of S = log P, or of log Z. It must have one mode.
type Mixing struct {
	// LogDensity is normalised. That of log P falls like −s for large s.
	LogDensity func(s float64) float64
	// Positive says that S > 0, as for the Pareto law itself. Otherwise S may be any number.
	Positive bool
	// Kinks are the points where LogDensity is not smooth.
	Kinks []float64
}

// slope is the derivative of the log density.
func (m *Mixing) slope(s float64) float64 {
	step := 1e-5 * max(1, math.Abs(s))
	if m.Positive {
		step = min(step, s/4)
	}
	return (m.LogDensity(s+step) - m.LogDensity(s-step)) / (2 * step)
}

// Describe implements [framework.Copula].
func (f Pareto) Describe(framework.Options) (d framework.Description, err error) {
	switch {
	case f.LogP == nil || f.Nu == nil:
		return d, errors.New("a Pareto mixture needs both LogP and Nu")
	case f.LogZ != nil && (f.LogNormal || f.Skew != nil):
		return d, errors.New("a Pareto mixture with a LogZ takes neither LogNormal nor Skew")
	case f.LogZ != nil && (f.LogZ.LogDensity == nil || len(f.LogZ.Kinks) > 0):
		return d, errors.New("a Pareto mixture's LogZ needs a LogDensity without kinks")
	}
	return framework.Description{Name: f.Name, Summary: f.Summary, Parameters: f.Parameters, Starts: f.Starts}, nil
}

// peak returns the density of S times exp(likelihood).
func (m *mixture) peak(likelihood func(s float64) float64) quad.Peak {
	p := quad.Peak{Lo: math.Inf(-1), Hi: math.Inf(1), Breaks: m.Kinks, Quick: m.quick}
	p.Log = func(s float64) float64 { return orNothing(m.LogDensity(s) + likelihood(s)) }
	if m.Positive {
		p.Lo = 0
	}
	return p
}

// orNothing takes a log density that has overflowed into NaN to be that of no mass.
func orNothing(log float64) float64 {
	if math.IsNaN(log) {
		return math.Inf(-1)
	}
	return log
}

// A mixture is a Pareto family at some values of its parameters.
type mixture struct {
	Mixing
	link
	family Pareto
	values framework.Values
	// mode is that of S, and width about its standard deviation.
	mode, width float64
	// quick is for the likelihood of many rows, which needs no more than six digits of each integral.
	quick bool
	// shapes are the parameters that the law of S depends on.
	shapes []shape
}

// The knobs of a site's margin are κ = 1/ν, then the shapes, and last α if there is a skew.
const kappaKnob, firstShapeKnob = 0, 1

const mostShapes = len(tabulate.Knobs{}) - firstShapeKnob

func (m *mixture) skewKnob() int { return firstShapeKnob + len(m.shapes) }

func (m *mixture) skewed() bool { return m.family.Skew != nil }

func (m *mixture) knobCount() int {
	if m.skewed() {
		return m.skewKnob() + 1
	}
	return m.skewKnob()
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

func (f Pareto) mixture(p framework.Values) (m *mixture, err error) {
	m = &mixture{Mixing: f.LogP(p), family: f, values: p}
	if m.link, err = f.link(m.Positive); err != nil {
		return nil, err
	}
	m.mode, m.width = m.prior().Mode(0, 1)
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
	if m.knobCount() > len(tabulate.Knobs{}) {
		return nil, errors.New("the law of P may depend on at most five parameters, or four with a Skew")
	}
	return m, nil
}

func (m *mixture) prior() quad.Peak { return m.peak(func(float64) float64 { return 0 }) }

func (m *mixture) knobsAt(p framework.Values, s framework.Site) (k tabulate.Knobs) {
	leastNu := 0.25
	if m.logZ != nil {
		leastNu = 1e-4
	}
	k[kappaKnob] = 1 / max(leastNu, min(1e4, m.family.Nu(p, s)))
	if m.skewed() {
		k[m.skewKnob()] = m.family.Skew(p, s)
	}
	return k
}

// paretoSites are a mixture's κ and α at some sites. Without a skew every α is zero.
type paretoSites struct {
	knobs          []tabulate.Knobs
	kappas, alphas []float64
}

func (m *mixture) at(sites []framework.Site) (paretoSites, error) {
	n := len(sites)
	at := paretoSites{make([]tabulate.Knobs, n), make([]float64, n), make([]float64, n)}
	for i, s := range sites {
		at.knobs[i] = m.knobsAt(m.values, s)
		if finite(at.knobs[i][:]) != nil {
			return at, fmt.Errorf("%w: ν or the skew is not a number at the site %q", framework.ErrDomain, s.ID)
		}
		at.kappas[i] = at.knobs[i][kappaKnob]
		if m.skewed() {
			at.alphas[i] = at.knobs[i][m.skewKnob()]
		}
	}
	return at, nil
}

func (s *paretoSites) equalKappas() bool {
	return !slices.ContainsFunc(s.kappas, func(kappa float64) bool { return kappa != s.kappas[0] })
}
