package latent

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// Given S = s, a new site is Gaussian before it is mixed: g₀ ~ N(kᵀP·g(s), 1 − kᵀPk).
// So given the row alone, x₀ is a mixture of normals with one component per node of a rule for S.

// A paretoForecast is what all new sites need to know about one row.
type paretoForecast struct {
	rule quad.Rule
	// linear has a row per node, which turns kᵀPg at the knots into its value there.
	linear framework.Matrix
	first  int // the first knot's place among all rows' knots
	// shape is the last site's standardised quantiles, and so nearly the next one's.
	shape []float64
}

// Predict implements [framework.Predictor].
func (f Pareto) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	r, err := f.given(m, z, false)
	if err != nil {
		return err
	}
	knobs, tables, err := f.newSites(r.mixture, m.Parameters, t.Sites, reach(z.Data))
	if err != nil {
		return err
	}
	forecasts, pg, err := r.forecasts(levels)
	if err != nil {
		return err
	}
	out := framework.NewMatrix(z.Rows, len(levels))
	var law quad.NormalMixture
	for first := 0; first < len(t.Sites); first += targetsAtOnce {
		cross := someRows(t.Cross, first, min(first+targetsAtOnce, len(t.Sites)))
		kriged, variances := linalg.Mul(linalg.Of(cross), linalg.Of(pg).T()), r.Variances(cross)
		for site := range cross.Rows {
			kappa := knobs[first+site][0]
			for row, c := range forecasts {
				sd := math.Sqrt(variances.At(site, r.Of[row].Index))
				law = law[:0]
				for n, s := range c.rule.Nodes {
					scale, mean := 1.0, linalg.Dot(c.linear.Row(n), kriged.Row(site)[c.first:])
					if r.logNormal {
						mean += kappa * s
					} else {
						scale = special.Exp(kappa * s)
					}
					law = append(law, quad.Normal{Weight: c.rule.Weights[n], Mean: mean * scale, SD: sd * scale})
				}
				law.Quantiles(levels, c.shape, out.Row(row))
			}
			for i, x := range out.Data {
				out.Data[i] = r.tabulated(x)
			}
			tables.Scores(first+site, out.Data)
			if err := emit(out); err != nil {
				return err
			}
		}
	}
	return nil
}

// forecasts prepares every row, and stacks their Pg at the knots.
func (r *paretoRows) forecasts(levels []float64) ([]paretoForecast, framework.Matrix, error) {
	forecasts, pg, row := make([]paretoForecast, r.x.Rows), framework.Matrix{Cols: r.x.Cols}, r.newRow()
	for t, pattern := range r.Of {
		row.rule = quad.Rule{}
		if err := row.update(r.x.Row(t), pattern); err != nil {
			return nil, pg, err
		}
		c := paretoForecast{rule: row.rule, first: pg.Rows, shape: append([]float64(nil), levels...)}
		// With many stations the scale exp(κS) is well known, and a few nodes are enough.
		if _, sd := c.rule.Spread(); !r.logNormal && pattern.Count >= 20 && sd*(row.trend+row.spread) < 0.2 {
			c.rule = c.rule.Shorten(6)
		}
		c.linear = framework.NewMatrix(len(c.rule.Nodes), len(row.knots))
		for n, s := range c.rule.Nodes {
			row.linear(s, c.linear.Row(n))
		}
		forecasts[t], pg.Rows, pg.Data = c, pg.Rows+row.pg.Rows, append(pg.Data, row.pg.Data...)
	}
	return forecasts, pg, nil
}

func (f Pareto) newSites(m *mixture, p framework.Values, sites []framework.Site, reach float64) ([]tabulate.Knobs, *tabulate.Tables, error) {
	knobs, err := f.knobs(p, sites)
	if err != nil {
		return nil, nil, err
	}
	tables, err := tabulate.ForValues(m.margins(), knobs, reach)
	return knobs, tables, err
}

// Simulate implements [framework.Copula].
func (f Pareto) Simulate(m framework.Model) (framework.Sampler, error) {
	mix, err := f.mixture(m.Parameters)
	if err != nil {
		return nil, err
	}
	prior := mix.peak(func(float64) float64 { return 0 }).Tabulate(0, 1)
	return f.sampler(mix, m.Parameters, m.Sites, reach(nil), m.Omega, prior, func(float64, []float64) {})
}

// SimulateGiven implements [framework.ConditionalSimulator]. The targets share one draw of P given the row.
func (f Pareto) SimulateGiven(m framework.Model, z []float64, t framework.Targets) (framework.Sampler, error) {
	r, err := f.given(m, framework.Matrix{Rows: 1, Cols: len(z), Data: z}, false)
	if err != nil {
		return nil, err
	}
	row := r.newRow()
	if err := row.update(r.x.Row(0), r.Of[0]); err != nil {
		return nil, err
	}
	kriged := linalg.Mul(linalg.Of(t.Cross), linalg.Of(row.pg).T())
	return f.sampler(r.mixture, m.Parameters, t.Sites, reach(z), r.Residual(t, r.Of[0]), row.peak.Tabulate(row.mode, 1), func(s float64, g []float64) {
		weights := make([]float64, kriged.Cols)
		row.linear(s, weights)
		for i := range g {
			g[i] += linalg.Dot(weights, kriged.Row(i))
		}
	})
}

// sampler draws S from a law, and mixes it with a Gaussian vector to which addMean adds its mean given S.
func (f Pareto) sampler(m *mixture, p framework.Values, sites []framework.Site, reach float64, covariance framework.Matrix, law *quad.Table, addMean func(s float64, g []float64)) (framework.Sampler, error) {
	if law == nil {
		return nil, fmt.Errorf("%w: the law of P is not finite", framework.ErrDomain)
	}
	knobs, tables, err := f.newSites(m, p, sites, reach)
	if err != nil {
		return nil, err
	}
	normal, err := gauss.Sampler(covariance)
	if err != nil {
		return nil, err
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		normal(rng, z)
		for row := range z.Rows {
			s, g := law.Draw(rng), z.Row(row)
			addMean(s, g)
			for i := range g {
				g[i] = m.tabulated(m.mix(g[i], knobs[i][0], s))
			}
		}
		toScores(tables, z)
	}, nil
}
