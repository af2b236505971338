package latent

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// paretoRows is a Pareto mixture given some rows of scores.
type paretoRows struct {
	*mixture
	paretoSites
	*gauss.Rows
	latent *tabulate.Latent
	// x is the latent rows, and stretch its derivative by the tabulated values.
	x, stretch framework.Matrix
	// pa is Pα, by pattern of gaps. It has no columns without a skew.
	pa framework.Matrix
	// logMargins is Σ log f_i(x_i), by row.
	logMargins []float64
}

func (f Pareto) given(m framework.Model, z framework.Matrix, need accuracy) (r *paretoRows, err error) {
	if r, err = f.latentRows(m, z, framework.Matrix{}, need); err != nil {
		return nil, err
	}
	if r.Rows, err = gauss.New(m.Omega, z); err != nil {
		return nil, err
	}
	if r.skewed() {
		r.pa = r.SolveForAll(framework.Matrix{Rows: 1, Cols: z.Cols, Data: r.alphas})
	}
	return r, nil
}

// latentRows is the part of given that does without Ω.
func (f Pareto) latentRows(m framework.Model, z, sides framework.Matrix, need accuracy) (r *paretoRows, err error) {
	r = new(paretoRows)
	if r.mixture, err = f.mixture(m.Parameters); err != nil {
		return nil, err
	}
	if r.paretoSites, err = r.at(m.Sites); err != nil {
		return nil, err
	}
	r.quick = need == quickDensity
	tables, err := tabulate.ForScores(r.margins(), r.knobs, z, need != exactDensity)
	if err != nil {
		return nil, err
	}
	r.latent = tables.Latent(z, sides)
	r.untabulate(z)
	return r, nil
}

func (r *paretoRows) untabulate(z framework.Matrix) {
	r.logMargins, r.x, r.stretch = r.latent.LogMargins, framework.NewMatrix(z.Rows, z.Cols), framework.NewMatrix(z.Rows, z.Cols)
	for t := range z.Rows {
		// One logarithm serves many stretches.
		v, x, stretch, product := r.latent.Values.Row(t), r.x.Row(t), r.stretch.Row(t), 1.0
		for i, score := range z.Row(t) {
			if math.IsNaN(score) {
				continue
			}
			x[i], stretch[i] = r.untabulated(v[i])
			if r.latent.IsExact(t, i) {
				product *= stretch[i]
			}
			if product > 1e100 || product < 1e-100 {
				r.logMargins[t] -= math.Log(product)
				product = 1
			}
		}
		r.logMargins[t] -= math.Log(product)
	}
}

// each visits the rows that have a station, with the law of S given each. The row is valid until visit returns.
func (r *paretoRows) each(visit func(t int, row *paretoRow)) error {
	row := &paretoRow{mixture: r.mixture, paretoSites: r.paretoSites, rows: r.Rows}
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		row.begin(r.x.Row(t), r.pa.Row(pattern.Index), pattern)
		if err := row.integrate(); err != nil {
			return err
		}
		visit(t, row)
	}
	return nil
}

// logDensity is each, and returns all rows' log copula densities.
func (r *paretoRows) logDensity(visit func(t int, row *paretoRow)) ([]float64, error) {
	out := make([]float64, r.x.Rows)
	err := r.each(func(t int, row *paretoRow) {
		out[t] = row.log - r.logMargins[t]
		visit(t, row)
	})
	if err != nil {
		return nil, err
	}
	return out, finite(out)
}

// LogDensity implements [framework.Copula].
func (f Pareto) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	r, err := f.given(m, z, densityOf(z))
	if err != nil {
		return nil, err
	}
	return r.logDensity(func(int, *paretoRow) {})
}

// An accuracy says what rows are prepared for. A new site's law needs the whole rule, but its own table is a quick one anyway.
type accuracy int

const (
	exactDensity accuracy = iota
	quickDensity
	conditionalLaw
)

func densityOf(z framework.Matrix) accuracy {
	if z.Rows > tabulate.FewRows {
		return quickDensity
	}
	return exactDensity
}
