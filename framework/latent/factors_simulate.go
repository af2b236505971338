package latent

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// Simulate implements [framework.Copula].
func (f Factors) Simulate(m framework.Model) (framework.Sampler, error) {
	l, tables, err := f.newSites(m.Parameters, m.Sites, reach(nil))
	if err != nil {
		return nil, err
	}
	return factorSampler(m.Omega, make([]float64, len(m.Sites)), l.loadings, tables, func(rng *rand.Rand) [2]float64 {
		return [2]float64{l.terms[0].draw(rng), l.terms[1].draw(rng)}
	})
}

// SimulateGiven implements [framework.ConditionalSimulator]. The targets share one draw of T given the row.
func (f Factors) SimulateGiven(m framework.Model, z []float64, t framework.Targets) (framework.Sampler, error) {
	r, err := f.given(nil, m, framework.Matrix{Rows: 1, Cols: len(z), Data: z})
	if err != nil {
		return nil, err
	}
	targets, tables, err := f.newSites(m.Parameters, t.Sites, reach(z))
	if err != nil {
		return nil, err
	}
	n, correctionOf := len(t.Sites), r.corrections(t.Cross, targets, 0)
	kriged, missed := make([]float64, n), [2][]float64{make([]float64, n), make([]float64, n)}
	for s := range n {
		c := correctionOf(s, 0)
		kriged[s], missed[0][s], missed[1][s] = c.kriged, c.missed[0], c.missed[1]
	}
	common, err := r.given[0].sampler(r.branches, r.evidence[0])
	if err != nil {
		return nil, err
	}
	return factorSampler(r.Residual(t, r.Of[0]), kriged, missed, tables, common)
}

// SimulateEach draws the targets once given each row of z, which has no gaps. The host draws many sites block after block with it.
func (f Factors) SimulateEach(m framework.Model, z framework.Matrix, t framework.Targets, rng *rand.Rand) (draws framework.Matrix, err error) {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z)
	if err != nil {
		return draws, err
	}
	targets, tables, err := f.newSites(m.Parameters, t.Sites, reach(z.Data))
	if err != nil {
		return draws, err
	}
	if draws, err = residuals(r.Rows, t, rng); err != nil {
		return draws, err
	}
	linalg.AddMul(linalg.Of(draws), 1, linalg.Of(r.pw), linalg.Of(t.Cross).T())
	if tables == nil {
		return draws, nil
	}
	missed := framework.Matrix{Rows: 2, Cols: len(t.Sites), Data: slices.Concat(targets.loadings[:]...)}
	linalg.AddMul(linalg.Of(missed), -1, linalg.Of(r.pl), linalg.Of(t.Cross).T())
	for row := range z.Rows {
		b := &r.branches[r.given[row].pick(rng, len(r.branches))]
		draw := b.form(r.evidence[row]).Sampler()
		if draw == nil {
			return draws, errNoFactors
		}
		for k, v := range draw(rng) {
			floats.AddScaled(draws.Row(row), b[k].scale*v, missed.Row(k))
		}
	}
	tables.AllScores(draws)
	return draws, nil
}

// residuals draws what kriging leaves of the targets, for each of some rows without gaps.
func residuals(r *gauss.Rows, t framework.Targets, rng *rand.Rand) (framework.Matrix, error) {
	if len(r.Patterns) != 1 || r.Patterns[0].Count != t.Cross.Cols {
		return framework.Matrix{}, errors.New("a draw given each row needs rows without gaps")
	}
	normal, err := gauss.Sampler(r.Residual(t, r.Patterns[0]))
	if err != nil {
		return framework.Matrix{}, err
	}
	draws := framework.NewMatrix(len(r.Of), len(t.Sites))
	normal(rng, draws)
	return draws, nil
}

var errNoFactors = fmt.Errorf("%w: the law of the factors is not finite", framework.ErrDomain)

// pick draws one of so many branches.
func (p *posterior) pick(rng *rand.Rand, branches int) (i int) {
	for u := rng.Float64(); i+1 < branches && u >= p.shares[i]; i++ {
		u -= p.shares[i]
	}
	return i
}

// sampler draws T from a posterior, given what it was made of.
func (p *posterior) sampler(branches []branch, e evidence) (func(*rand.Rand) [2]float64, error) {
	draws := make([]func(*rand.Rand) [2]float64, len(branches))
	for i := range draws {
		if draws[i] = branches[i].form(e).Sampler(); draws[i] == nil {
			return nil, errNoFactors
		}
	}
	return func(rng *rand.Rand) [2]float64 {
		i := p.pick(rng, len(draws))
		v := draws[i](rng)
		return [2]float64{branches[i][0].scale * v[0], branches[i][1].scale * v[1]}
	}, nil
}

// factorSampler draws N(mean, covariance) + loadings·T, as normal scores. Without tables there is no T.
func factorSampler(covariance framework.Matrix, mean []float64, loadings [2][]float64, tables *tabulate.Tables, common func(*rand.Rand) [2]float64) (framework.Sampler, error) {
	normal, err := gauss.Sampler(covariance)
	if err != nil {
		return nil, err
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		normal(rng, z)
		for row := range z.Rows {
			floats.Add(z.Row(row), mean)
			if tables != nil {
				for k, t := range common(rng) {
					floats.AddScaled(z.Row(row), t, loadings[k])
				}
			}
		}
		if tables != nil {
			tables.AllScores(z)
		}
	}, nil
}
