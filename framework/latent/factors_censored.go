package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/censor"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// CensoredLogDensity implements [framework.Censorable].
func (f Factors) CensoredLogDensity(m framework.Model, z, sides framework.Matrix) (logDensity, errors []float64, err error) {
	return censoredLogDensity(f, m, z, sides)
}

// CensoredGradient implements [framework.Censorable].
func (f Factors) CensoredGradient(m framework.Model, z, sides framework.Matrix, withScores bool) (framework.Gradient, error) {
	return censoredGradient(f, m, z, sides, withScores)
}

// CensoredPredict implements [framework.Censorable].
func (f Factors) CensoredPredict(m framework.Model, z, sides framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	return censoredPredict(f, m, z, sides, t, levels, emit)
}

// CensoredSimulateGiven implements [framework.Censorable].
func (f Factors) CensoredSimulateGiven(m framework.Model, z, sides []float64, t framework.Targets) (framework.Sampler, error) {
	return censoredSimulateGiven(f, m, z, sides, t)
}

// limitedFactors has g = w − L·T. Its basis is the two loadings and then w.
type limitedFactors struct {
	*factorRows
	family   Factors
	values   framework.Values
	z, sides framework.Matrix

	row      int
	basis    [3]censor.Vector
	evidence evidence
	given    posterior

	byValues framework.Matrix
	byKnobs  []tabulate.Knobs
}

func (f Factors) limited(m framework.Model, z, sides framework.Matrix) (_ limitedRows, err error) {
	l := &limitedFactors{
		factorRows: new(factorRows), family: f, values: m.Parameters, z: z, sides: sides,
		byValues: framework.NewMatrix(z.Rows, z.Cols), byKnobs: make([]tabulate.Knobs, z.Cols),
	}
	if l.layout, err = f.layout(m.Parameters, m.Sites); err != nil {
		return nil, err
	}
	l.branches = l.terms.branches()
	return l, l.toLatent(nil, z, sides)
}

func (l *limitedFactors) begin(r *censor.Row, row int) (logMargins float64) {
	l.row = row
	r.Set(&l.basis[2], l.w.Row(row))
	if l.basis[0].G == nil {
		r.Set(&l.basis[0], l.loadings[0])
		r.Set(&l.basis[1], l.loadings[1])
	}
	if l.latent != nil {
		return l.latent.LogMargins[row]
	}
	for i, z := range l.z.Row(row) {
		if l.sides.At(row, i) == 0 && !math.IsNaN(z) {
			logMargins += special.LogPDF(z)
		}
	}
	return logMargins
}

func (l *limitedFactors) shared(r *censor.Row) (*censor.Law, error) {
	a, b, w := &l.basis[0], &l.basis[1], &l.basis[2]
	if l.terms.gaussian() {
		return censor.Known(w)(r)
	}
	r.Load(a, b, w)
	// Without an exact reading the form begins as nothing but rounding, which must leave it positive.
	e, p := evidence{Diagonal: [2]float64{max(r.Inner(a, a), 1e-30), max(r.Inner(b, b), 1e-30)}}, &l.given
	most := math.Sqrt(e.Diagonal[0] * e.Diagonal[1])
	e.Cross, e.Linear = max(-most, min(most, r.Inner(a, b))), [2]float64{r.Inner(a, w) + r.Pull(a), r.Inner(b, w) + r.Pull(b)}
	l.evidence = e
	p.update(l.branches, e)
	between := p.product - p.mean[0]*p.mean[1]
	return &censor.Law{
		Log: p.log - r.Inner(w, w)/2 - r.Pull(w), Basis: []*censor.Vector{a, b, w}, Mean: []float64{-p.mean[0], -p.mean[1], 1},
		Covariance: framework.Matrix{Rows: 3, Cols: 3, Data: []float64{
			p.square[0] - p.mean[0]*p.mean[0], between, 0,
			between, p.square[1] - p.mean[1]*p.mean[1], 0,
			0, 0, 0,
		}},
	}, finite([]float64{p.log, between})
}

func (l *limitedFactors) draw(rng *rand.Rand, count int) (proposal, error) {
	p := proposal{weights: slices.Repeat([]float64{1 / float64(count)}, count), strata: []stratum{{count: count}}}
	if l.terms.gaussian() {
		p.coefficients = framework.Matrix{Rows: count, Cols: 1, Data: slices.Repeat([]float64{1}, count)}
		return p, nil
	}
	common, err := l.given.sampler(l.branches, l.evidence)
	p.coefficients = framework.NewMatrix(count, 3)
	for k := 0; k < count && err == nil; k++ {
		t := common(rng)
		copy(p.coefficients.Row(k), []float64{-t[0], -t[1], 1})
	}
	return p, err
}

func (l *limitedFactors) add(byBasis framework.Matrix) {
	if l.terms.gaussian() {
		copy(l.byValues.Row(l.row), byBasis.Row(0))
		return
	}
	copy(l.byValues.Row(l.row), byBasis.Row(2))
	for k, term := range l.terms {
		// All sites share the prior's knobs, so the first can stand for them.
		first, second := l.given.byPrior(term, l.branches, k)
		l.byKnobs[0][2*k] += first
		l.byKnobs[0][2*k+1] += second
		for i := 0; i < byBasis.Cols && term.kind != laplace; i++ {
			l.byKnobs[i][2*k] += byBasis.At(k, i)
		}
	}
}

func (l *limitedFactors) gradient(m framework.Model, withScores bool) (byParameters []float64, byScores framework.Matrix) {
	if l.terms.gaussian() {
		for i, side := range l.sides.Data {
			if side == 0 {
				l.byValues.Data[i] += l.w.Data[i]
			}
		}
		return make([]float64, len(m.Parameters.Numbers)), l.byValues
	}
	throughMargins, byScores := l.latent.Pullback(l.byValues, withScores)
	for i := range l.byKnobs {
		floats.Add(l.byKnobs[i][:], throughMargins[i][:])
	}
	return chain(m, l.byKnobs, l.family.knobsAt), byScores
}

func (l *limitedFactors) newSites(sites []framework.Site, reach float64) (*newSites, error) {
	at, tables, err := l.family.newSites(l.values, sites, reach)
	s := &newSites{link: link{additive: true}, kappas: make([]float64, len(sites)), tables: tables}
	if tables != nil {
		s.loadings = at.loadings[:]
	}
	return s, err
}
