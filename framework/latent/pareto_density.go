package latent

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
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
	// px is Px, by row. It has columns only if g is x times one scale at all sites.
	px framework.Matrix
	// pa is Pα, by pattern of gaps. It has no columns without a skew.
	pa framework.Matrix
	// logMargins is Σ log f_i(x_i), by row.
	logMargins []float64
	scratch    *linalg.Scratch
}

func (f Pareto) given(scratch *linalg.Scratch, m framework.Model, z framework.Matrix, need accuracy) (r *paretoRows, err error) {
	if r, err = f.latentRows(scratch, m, z, framework.Matrix{}, need); err != nil {
		return nil, err
	}
	if r.Rows, err = gauss.NewIn(scratch, m.Omega, z); err != nil {
		return nil, err
	}
	if !r.additive && r.equalKappas() {
		r.px = r.Solve(r.x, func(row int) *gauss.Pattern { return r.Of[row] })
	}
	if r.skewed() {
		r.pa = r.SolveForAll(framework.Matrix{Rows: 1, Cols: z.Cols, Data: r.alphas})
	}
	return r, nil
}

// latentRows is the part of given that does without Ω.
func (f Pareto) latentRows(scratch *linalg.Scratch, m framework.Model, z, sides framework.Matrix, need accuracy) (r *paretoRows, err error) {
	r = &paretoRows{scratch: scratch}
	if r.mixture, err = f.mixture(m.Parameters); err != nil {
		return nil, err
	}
	if r.paretoSites, err = r.at(m.Sites); err != nil {
		return nil, err
	}
	r.quick = need == quickDensity
	tables, err := tabulate.ForScores(scratch, r.margins(), r.knobs, z, need != exactDensity)
	if err != nil {
		return nil, err
	}
	r.latent = tables.Latent(scratch, z, sides)
	r.untabulate(z)
	return r, nil
}

func (r *paretoRows) untabulate(z framework.Matrix) {
	r.logMargins, r.x, r.stretch = r.latent.LogMargins, r.scratch.Matrix(z.Rows, z.Cols), r.scratch.Matrix(z.Rows, z.Cols)
	for t := range z.Rows {
		// One logarithm serves many stretches.
		v, x, stretch, product := r.latent.Values.Row(t), r.x.Row(t), r.stretch.Row(t), 1.0
		r.untabulateAll(v, x, stretch)
		for i, score := range z.Row(t) {
			if math.IsNaN(score) {
				x[i], stretch[i] = 0, 0
				continue
			}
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
	row := &paretoRow{mixture: r.mixture, paretoSites: r.paretoSites, rows: r.Rows, lattices: map[int]*lattice{}}
	for t, pattern := range r.Of {
		if pattern.Count == 0 {
			continue
		}
		row.begin(r.x.Row(t), r.px.Row(t), r.pa.Row(pattern.Index), pattern)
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
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z, densityOf(z))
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
	if !tabulate.IsSmall(z) {
		return quickDensity
	}
	return exactDensity
}
