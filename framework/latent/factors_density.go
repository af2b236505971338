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

func (f Factors) given(m framework.Model, z framework.Matrix) (r *factorRows, err error) {
	r = new(factorRows)
	if r.layout, err = f.layout(m.Parameters, m.Sites); err != nil {
		return nil, err
	}
	if r.Rows, err = gauss.New(m.Omega, z); err != nil {
		return nil, err
	}
	if err := r.toLatent(z, framework.Matrix{}); err != nil {
		return nil, err
	}
	r.pw = r.Solve(r.w, func(row int) *gauss.Pattern { return r.Of[row] })
	r.given, r.evidence = make([]posterior, z.Rows), make([]evidence, z.Rows)
	if r.terms.gaussian() {
		return r, nil
	}

	r.pl = r.SolveForAll(framework.Matrix{Rows: 2, Cols: z.Cols, Data: slices.Concat(r.loadings[:]...)})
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

func (r *factorRows) toLatent(z, sides framework.Matrix) error {
	if r.terms.gaussian() {
		r.w = z.Select(nil, nil)
		for i, v := range r.w.Data {
			if math.IsNaN(v) {
				r.w.Data[i] = 0
			}
		}
		return nil
	}
	tables, err := tabulate.ForScores(r.terms.margins(), r.knobs, z, sides.Rows > 0 || z.Rows > tabulate.FewRows)
	if err != nil {
		return err
	}
	r.latent = tables.Latent(z, sides)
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
	r, err := f.given(m, z)
	if err != nil {
		return nil, err
	}
	out := r.logDensity()
	return out, finite(out)
}

// Gradient implements [framework.Differentiable]. Every derivative is an
// expectation over T given the row, of an expression in y = P(w − LT).
func (f Factors) Gradient(m framework.Model, z framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	r, err := f.given(m, z)
	if err != nil {
		return g, err
	}
	g.LogDensity, g.Parameters = r.logDensity(), make([]float64, len(m.Parameters.Numbers))
	if r.terms.gaussian() {
		if g.Omega = r.ByOmega(r.pw, r.pw); withScores {
			g.Scores = r.w
			floats.Sub(g.Scores.Data, r.pw.Data)
		}
		return g, finite(g.LogDensity)
	}

	left, right, byKnobs := r.residuals()
	g.Omega = r.ByOmega(left, right)
	byValues := someRows(left, 0, z.Rows)
	floats.Scale(-1, byValues.Data)
	throughMargins, byScores := r.latent.Pullback(byValues, withScores)
	for i := range byKnobs {
		floats.Add(byKnobs[i][:], throughMargins[i][:])
	}
	g.Scores = byScores
	g.Parameters = chain(m, byKnobs, f.knobsAt)
	return g, finite(g.LogDensity, g.Parameters)
}

// residuals returns two matrices with leftᵀ·right = Σ E[yyᵀ], whose first rows
// are E[y], and the derivatives of the joint density by the sites' knobs.
func (r *factorRows) residuals() (left, right framework.Matrix, byKnobs []tabulate.Knobs) {
	n, d := r.w.Rows, r.w.Cols
	left, right = framework.NewMatrix(n+r.pl.Rows, d), framework.NewMatrix(n+r.pl.Rows, d)
	byKnobs = make([]tabulate.Knobs, d)
	byLoading := [2][]float64{make([]float64, d), make([]float64, d)} // Σ E[y·T]
	covariances := make([][2][2]float64, len(r.Patterns))             // Σ Cov(T)
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		p, y, c := &r.given[t], left.Row(t), &covariances[pattern.Index]
		copy(y, r.pw.Row(t))
		linalg.AddScaled(y, -p.mean[0], r.pl.Row(2*pattern.Index))
		linalg.AddScaled(y, -p.mean[1], r.pl.Row(2*pattern.Index+1))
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
	copy(left.Data[n*d:], r.pl.Data)
	copy(right.Data, left.Data[:n*d])
	for i, c := range covariances {
		for k := range c {
			spread := right.Row(n + 2*i + k)
			linalg.AddScaled(spread, c[k][0], r.pl.Row(2*i))
			linalg.AddScaled(spread, c[k][1], r.pl.Row(2*i+1))
			linalg.AddScaled(byLoading[k], -1, spread)
		}
	}
	for k, term := range r.terms {
		for i := 0; i < d && term.kind != laplace; i++ {
			byKnobs[i][2*k] += byLoading[k][i]
		}
	}
	return left, right, byKnobs
}
