package latent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// paretoRows is a Pareto mixture given some rows of scores.
type paretoRows struct {
	*mixture
	*gauss.Rows
	kappas []float64
	latent *tabulate.Latent
	// x is the latent rows, and stretch its derivative by the tabulated values.
	x, stretch framework.Matrix
	// logMargins is Σ log f_i(x_i), by row.
	logMargins []float64
}

func (f Pareto) given(m framework.Model, z framework.Matrix, quick bool) (r *paretoRows, err error) {
	r = &paretoRows{x: framework.NewMatrix(z.Rows, z.Cols), stretch: framework.NewMatrix(z.Rows, z.Cols)}
	if r.mixture, err = f.mixture(m.Parameters); err != nil {
		return nil, err
	}
	r.quick = quick
	if r.Rows, err = gauss.New(m.Omega, z); err != nil {
		return nil, err
	}
	knobs, err := f.knobs(m.Parameters, m.Sites)
	if err != nil {
		return nil, err
	}
	for _, k := range knobs {
		r.kappas = append(r.kappas, k[0])
	}
	tables, err := tabulate.ForScores(r.margins(), knobs, z)
	if err != nil {
		return nil, err
	}
	r.latent = tables.Latent(z)
	r.logMargins = r.latent.LogMargins
	for t, pattern := range r.Of {
		v, x, stretch, product := r.latent.Values.Row(t), r.x.Row(t), r.stretch.Row(t), 1.0
		for _, i := range pattern.Present() {
			if x[i], stretch[i] = r.untabulated(v[i]); x[i] == 0 {
				x[i] = 1e-100 // the gradient divides by it
			}
			if product *= stretch[i]; product > 1e100 {
				r.logMargins[t], product = r.logMargins[t]-math.Log(product), 1
			}
		}
		r.logMargins[t] -= math.Log(product)
	}
	return r, nil
}

func (r *paretoRows) newRow() *paretoRow {
	return &paretoRow{mixture: r.mixture, rows: r.Rows, kappas: r.kappas}
}

// each visits the rows that have a station, and returns all rows' log copula densities.
func (r *paretoRows) each(visit func(t int, row *paretoRow)) ([]float64, error) {
	out, row := make([]float64, r.x.Rows), r.newRow()
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		if err := row.update(r.x.Row(t), pattern); err != nil {
			return nil, err
		}
		out[t] = row.log - r.logMargins[t]
		visit(t, row)
	}
	return out, finite(out)
}

// LogDensity implements [framework.Copula].
func (f Pareto) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	r, err := f.given(m, z, z.Rows > tabulate.FewRows)
	if err != nil {
		return nil, err
	}
	return r.each(func(int, *paretoRow) {})
}

// Gradient implements [framework.Differentiable].
func (f Pareto) Gradient(m framework.Model, z framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	r, err := f.given(m, z, z.Rows > tabulate.FewRows)
	if err != nil {
		return g, err
	}
	sums := paretoSums{
		paretoRows: r, outer: r.NewOuter(), byValues: framework.NewMatrix(z.Rows, z.Cols),
		byKappas: make([]float64, z.Cols), byShapes: make([]float64, len(r.shapes)), product: make([]float64, z.Cols),
	}
	if g.LogDensity, err = r.each(sums.add); err != nil {
		return g, err
	}
	g.Omega = sums.outer.ByOmega()
	byKnobs, byScores := r.latent.Pullback(sums.byValues, withScores)
	for i, by := range byKnobs {
		byKnobs[i][0] += sums.byKappas[i]
		for k := range sums.byShapes {
			sums.byShapes[k] += by[k+1]
		}
	}
	g.Scores = byScores
	g.Parameters = chain(m, byKnobs, func(p framework.Values, s framework.Site) tabulate.Knobs {
		return tabulate.Knobs{f.kappa(p, s)}
	})
	for k, h := range r.shapes {
		g.Parameters[h.parameter] += sums.byShapes[k]
	}
	return g, finite(g.Parameters)
}

// paretoSums collects the derivatives of the joint density, row by row.
type paretoSums struct {
	*paretoRows
	outer    *gauss.Outer
	byValues framework.Matrix
	byKappas []float64
	byShapes []float64

	weights, product []float64
}

func (p *paretoSums) add(t int, row *paretoRow) {
	for k := range p.shapes {
		for n, s := range row.rule.Nodes {
			p.byShapes[k] += row.rule.Weights[n] * p.shapes[k].score(s)
		}
	}
	p.weights = row.quadratic(p.weights[:0])
	by, x, stretch := p.byValues.Row(t), p.x.Row(t), p.stretch.Row(t)
	for j, w := range p.weights {
		// ∂g/∂x and ∂g/∂κ are 1 and −s for a log-normal Z, and otherwise g/x and −s·g.
		s, pg := row.knots[j], row.pg.Row(j)
		if p.outer.Add(w, pg); !p.logNormal {
			pg = floats.MulTo(p.product, pg, row.g.Row(j))
		}
		linalg.AddScaled(by, -w, pg)
		linalg.AddScaled(p.byKappas, w*s, pg)
	}
	if p.logNormal {
		return
	}
	mean, _ := row.rule.Spread()
	for _, i := range row.pattern.Present() {
		p.byKappas[i] -= mean
		by[i] = by[i]/x[i]*stretch[i] + x[i]/stretch[i]
	}
}
