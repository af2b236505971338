package latent

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// Factors is the copula of W(s) = Z(s) + the sum of at most two terms, where Z
// is a Gaussian process and each term is a random variable that all sites share,
// times a loading that may vary from site to site.
type Factors struct {
	Name, Summary string
	Parameters    []framework.Parameter
	Starts        []map[string]float64
	// Terms returns the same kinds of term at every site, and at most one
	// TruncatedNormal. Nil leaves the Gaussian copula.
	Terms func(p framework.Values, s framework.Site) []Term
}

// Describe implements [framework.Copula].
func (f Factors) Describe(framework.Options) (framework.Description, error) {
	return framework.Description{Name: f.Name, Summary: f.Summary, Parameters: f.Parameters, Starts: f.Starts}, nil
}

// A Term is one site's share of a common random variable.
type Term struct {
	kind kind
	// The knobs are the loading and τ, or for a Laplace term its lower and upper scale.
	first, second float64
}

type kind int

const (
	absent kind = iota // behaves as a truncated normal that loads on nothing
	exponential
	truncatedNormal
	laplace
)

// Exponential is loading·E, where E is Exp(1). A positive loading makes the upper tail heavy.
func Exponential(loading float64) Term {
	return Term{kind: exponential, first: math.Copysign(limit(math.Abs(loading)), loading)}
}

// TruncatedNormal is loading·V, where V is a standard normal given V > −tau.
// It skews the bulk. All sites must have the same tau.
func TruncatedNormal(loading, tau float64) Term {
	return Term{kind: truncatedNormal, first: loading, second: tau}
}

// Laplace is upper·E_U − lower·E_L, where the E are independent Exp(1). It makes
// both tails heavy. The scales are positive, and the same at all sites.
func Laplace(lower, upper float64) Term {
	return Term{kind: laplace, first: limit(lower), second: limit(upper)}
}

// limit keeps a scale between the sizes at which it has no effect, and all the effect.
func limit(scale float64) float64 { return max(1e-9, min(1e4, scale)) }

// loading is what multiplies the term's common variable T.
func (t Term) loading() float64 {
	if t.kind == laplace {
		return 1
	}
	return t.first
}

// A piece is one way that T can come about: T = scale·V, where V ≥ 0 has the
// density exp(linear·v − curve·v²/2), up to the constant in logWeight.
//
// A Laplace term has a piece for each sign. A truncated normal is shifted by τ
// to start at zero, which moves each margin and leaves the copula as it is.
type piece struct{ scale, linear, curve, logWeight float64 }

func (t Term) pieces() []piece {
	switch t.kind {
	case exponential:
		return []piece{{scale: 1, linear: -1}}
	case laplace:
		sum := t.first + t.second
		return []piece{
			{scale: -t.first, linear: -1, logWeight: math.Log(t.first / sum)},
			{scale: t.second, linear: -1, logWeight: math.Log(t.second / sum)},
		}
	}
	return []piece{{scale: 1, linear: t.second, curve: 1, logWeight: -special.LogMills(t.second)}}
}

// draw returns a value of T.
func (t Term) draw(rng *rand.Rand) float64 {
	switch t.kind {
	case exponential:
		return rng.ExpFloat64()
	case laplace:
		return t.second*rng.ExpFloat64() - t.first*rng.ExpFloat64()
	case truncatedNormal:
		return orthant.DrawHalf(rng, t.second)
	}
	return 0
}

// terms are a site's two terms. A truncated normal or absent one comes second.
type terms [2]Term

func (f Factors) at(p framework.Values, s framework.Site) (t terms, count int) {
	if f.Terms == nil {
		return t, 0
	}
	list := f.Terms(p, s)
	if copy(t[:], list); t[0].kind == truncatedNormal {
		t[0], t[1] = t[1], t[0]
	}
	return t, len(list)
}

func (f Factors) knobsAt(p framework.Values, s framework.Site) tabulate.Knobs {
	t, _ := f.at(p, s)
	return t.knobs()
}

func (t terms) knobs() tabulate.Knobs {
	return tabulate.Knobs{t[0].first, t[0].second, t[1].first, t[1].second}
}

func (t terms) withKnobs(k tabulate.Knobs) terms {
	return terms{{t[0].kind, k[0], k[1]}, {t[1].kind, k[2], k[3]}}
}

func (t terms) gaussian() bool { return t[0].kind == absent && t[1].kind == absent }

// layout is a factor model at some sites: W = Z + loadings[0]·T₁ + loadings[1]·T₂.
type layout struct {
	terms    terms // of the first site, for what all sites share
	knobs    []tabulate.Knobs
	loadings [2][]float64
}

func (f Factors) layout(p framework.Values, sites []framework.Site) (*layout, error) {
	n := len(sites)
	l := &layout{knobs: make([]tabulate.Knobs, n), loadings: [2][]float64{make([]float64, n), make([]float64, n)}}
	for i, s := range sites {
		t, count := f.at(p, s)
		if count > 2 || t[0].kind == truncatedNormal {
			return nil, errors.New("a factor model takes at most two terms, and at most one truncated normal")
		}
		if i == 0 {
			l.terms = t
		}
		for k, term := range t {
			common := l.terms[k]
			if math.IsNaN(term.first + term.second) {
				return nil, fmt.Errorf("%w: a term is NaN at the site %q", framework.ErrDomain, s.ID)
			}
			if term.kind != common.kind || term.second != common.second || term.kind == laplace && term.first != common.first {
				return nil, errors.New("only the loadings of exponential and truncated normal terms may differ between sites")
			}
			l.loadings[k][i] = term.loading()
		}
		l.knobs[i] = t.knobs()
	}
	return l, nil
}
