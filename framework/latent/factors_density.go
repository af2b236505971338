package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// factorRows is a factor model given some rows of scores. P is a row's precision.
type factorRows struct {
	*layout
	*gauss.Rows
	branches []branch
	latent   *tabulate.Latent // nil for the Gaussian copula, whose margins need no table
	w, pw    framework.Matrix // w and Pw, by row
	pl       framework.Matrix // PL, two rows per pattern of gaps
	evidence []evidence       // by row
	given    []posterior      // by row
}

func (f Factors) given(scratch *linalg.Scratch, m framework.Model, z framework.Matrix) (r *factorRows, err error) {
	r = new(factorRows)
	if r.layout, err = f.layout(m.Parameters, m.Sites); err != nil {
		return nil, err
	}
	if r.Rows, err = gauss.NewIn(scratch, m.Omega, z); err != nil {
		return nil, err
	}
	if err := r.toLatent(scratch, z, framework.Matrix{}); err != nil {
		return nil, err
	}
	r.pw = r.Solve(r.w, func(row int) *gauss.Pattern { return r.Of[row] })
	r.given, r.evidence = make([]posterior, z.Rows), make([]evidence, z.Rows)
	if r.terms.gaussian() {
		return r, nil
	}

	r.pl = r.SolveForAll(r.loadingRows())
	byPattern := make([]evidence, len(r.Patterns))
	for i := range byPattern {
		a, b := r.pl.Row(2*i), r.pl.Row(2*i+1)
		byPattern[i].Diagonal = [2]float64{linalg.Dot(a, r.loadings[0]), linalg.Dot(b, r.loadings[1])}
		byPattern[i].Cross = linalg.Dot(a, r.loadings[1])
	}
	r.branches = r.terms.branches()
	for t, pattern := range r.Of {
		e := byPattern[pattern.Index]
		for k := range e.Linear {
			e.Linear[k] = linalg.Dot(r.pw.Row(t), r.loadings[k])
			e.Diagonal[k] = max(e.Diagonal[k], 1e-30) // a row without stations leaves the prior
		}
		r.evidence[t] = e
		r.given[t].update(r.branches, e)
	}
	return r, nil
}

func (r *factorRows) toLatent(scratch *linalg.Scratch, z, sides framework.Matrix) error {
	if r.terms.gaussian() {
		r.w = scratch.Copy(z)
		for i, v := range r.w.Data {
			if math.IsNaN(v) {
				r.w.Data[i] = 0
			}
		}
		return nil
	}
	tables, err := tabulate.ForScores(scratch, r.terms.margins(), r.knobs, z, sides.Rows > 0 || !tabulate.IsSmall(z))
	if err != nil {
		return err
	}
	r.latent = tables.Latent(scratch, z, sides)
	r.w = r.latent.Values
	return nil
}

func (r *factorRows) logDensity() []float64 {
	out := make([]float64, r.w.Rows)
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		w := r.w.Row(t)
		out[t] = r.given[t].log - (linalg.Dot(w, r.pw.Row(t))+pattern.LogDet)/2
		if r.latent == nil {
			out[t] += linalg.Dot(w, w) / 2
		} else {
			out[t] -= float64(pattern.Count)*special.LogSqrt2Pi + r.latent.LogMargins[t]
		}
	}
	return out
}

// LogDensity implements [framework.Copula].
func (f Factors) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z)
	if err != nil {
		return nil, err
	}
	out := r.logDensity()
	return out, finite(out)
}

// Gradient implements [framework.Differentiable]. Every derivative is an
// expectation over T given the row, of an expression in y = P(w − LT).
func (f Factors) Gradient(m framework.Model, z framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z)
	if err != nil {
		return g, err
	}
	g.LogDensity, g.Parameters = r.logDensity(), make([]float64, len(m.Parameters.Numbers))
	outer := r.NewOuter()
	if r.terms.gaussian() {
		outer.AddRows(r.pw)
		g.Omega = outer.ByOmega()
		if withScores {
			g.Scores = framework.NewMatrix(z.Rows, z.Cols)
			floats.SubTo(g.Scores.Data, r.w.Data, r.pw.Data)
		}
		return g, finite(g.LogDensity)
	}

	byValues, byKnobs := r.residuals(outer)
	g.Omega = outer.ByOmega()
	floats.Scale(-1, byValues.Data)
	throughMargins, byScores := r.latent.Pullback(byValues, withScores)
	for i := range byKnobs {
		floats.Add(byKnobs[i][:], throughMargins[i][:])
	}
	g.Scores = byScores
	g.Parameters = chain(m, byKnobs, f.knobsAt)
	return g, finite(g.LogDensity, g.Parameters)
}

// residuals adds Σ E[yyᵀ] to outer. It returns the rows' E[y], in the place
// of Pw, and the derivatives of the joint density by the sites' knobs.
func (r *factorRows) residuals(outer *gauss.Outer) (means framework.Matrix, byKnobs []tabulate.Knobs) {
	means, d := r.pw, r.w.Cols
	byKnobs = make([]tabulate.Knobs, d)
	byLoading := [2][]float64{make([]float64, d), make([]float64, d)} // Σ E[y·T]
	covariances := make([][2][2]float64, len(r.Patterns))             // Σ Cov(T)
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		p, y, c := &r.given[t], means.Row(t), &covariances[pattern.Index]
		linalg.AddRows(y, []float64{-p.mean[0], -p.mean[1]}, r.pl, []int{2 * pattern.Index, 2*pattern.Index + 1})
		for k, term := range r.terms {
			linalg.AddScaled(byLoading[k], p.mean[k], y)
			c[k][k] += p.square[k] - p.mean[k]*p.mean[k]
			c[k][1-k] += p.product - p.mean[0]*p.mean[1]
			// All sites share these knobs, so the first can stand for them.
			first, second := p.byPrior(term, r.branches, k)
			byKnobs[0][2*k] += first
			byKnobs[0][2*k+1] += second
		}
	}
	outer.AddRows(means)
	spread := outer.AddShared(r.loadingRows(), r.pl, covariances)
	for k, term := range r.terms {
		for i := 0; i < d && term.kind != laplace; i++ {
			byKnobs[i][2*k] += byLoading[k][i] - spread.At(k, i)
		}
	}
	return means, byKnobs
}

func (l *layout) loadingRows() framework.Matrix {
	return framework.Matrix{Rows: 2, Cols: len(l.knobs), Data: slices.Concat(l.loadings[:]...)}
}
