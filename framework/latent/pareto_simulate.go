package latent

import (
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// paretoTargets are new sites with the tables of their margins.
type paretoTargets struct {
	paretoSites
	tables *tabulate.Tables
}

func (m *mixture) newSites(sites []framework.Site, reach float64) (t paretoTargets, err error) {
	if t.paretoSites, err = m.at(sites); err != nil {
		return t, err
	}
	t.tables, err = tabulate.ForValues(m.margins(), t.knobs, reach)
	return t, err
}

// Simulate implements [framework.Copula].
func (f Pareto) Simulate(m framework.Model) (framework.Sampler, error) {
	mix, err := f.mixture(m.Parameters)
	if err != nil {
		return nil, err
	}
	targets, err := mix.newSites(m.Sites, reach(nil))
	if err != nil {
		return nil, err
	}
	prior := mix.prior().Tabulate(0, 1)
	if prior == nil {
		return nil, errNoLaw
	}
	return mix.sampler(targets, m.Omega, func(rng *rand.Rand, shared []float64, g framework.Matrix) {
		for row := range shared {
			shared[row] = prior.Draw(rng)
			if mix.skewed() {
				linalg.AddScaled(g.Row(row), math.Abs(rng.NormFloat64()), targets.alphas)
			}
		}
	})
}

// SimulateGiven implements [framework.ConditionalSimulator]. The targets share one draw of P and N given the row.
func (f Pareto) SimulateGiven(m framework.Model, z []float64, t framework.Targets) (framework.Sampler, error) {
	r, err := f.given(m, framework.Matrix{Rows: 1, Cols: len(z), Data: z}, conditionalLaw)
	if err != nil {
		return nil, err
	}
	var row *paretoRow
	if err := r.each(func(_ int, only *paretoRow) { row = only }); err != nil {
		return nil, err
	}
	if row == nil {
		m.Sites, m.Omega = t.Sites, t.Omega
		return f.Simulate(m)
	}
	targets, err := r.newSites(t.Sites, reach(z))
	if err != nil {
		return nil, err
	}
	law := row.peak.TabulateOn(row.edges)
	kriging := r.Solve(t.Cross, func(int) *gauss.Pattern { return row.pattern })
	missed := row.missed(t.Cross, targets.alphas)
	return r.sampler(targets, r.Residual(t, row.pattern), func(rng *rand.Rand, shared []float64, g framework.Matrix) {
		stations, slope := framework.NewMatrix(g.Rows, len(z)), make([]float64, len(z))
		for n := range shared {
			place := law.Draw(rng)
			shared[n] = row.shared(place)
			row.fill(place, 0, stations.Row(n), slope)
			if r.skewed() {
				v := orthant.DrawHalf(rng, row.lean(stations.Row(n)))
				linalg.AddScaled(g.Row(n), v, missed)
			}
		}
		linalg.AddMul(linalg.Of(g), 1, linalg.Of(stations), linalg.Of(kriging).T())
	})
}

// missed returns what kriging misses of each target's α, per standard deviation of N given g.
func (r *paretoRow) missed(cross framework.Matrix, alphas []float64) []float64 {
	missed := make([]float64, cross.Rows)
	for i := range missed {
		missed[i] = (alphas[i] - linalg.Dot(r.pa, cross.Row(i))) / math.Sqrt(r.firmness)
	}
	return missed
}

// A sharedDraw draws S for each row of g, and adds to the row its mean given the shared variables.
type sharedDraw func(rng *rand.Rand, shared []float64, g framework.Matrix)

// sampler mixes the shared variables with a Gaussian vector.
func (m *mixture) sampler(t paretoTargets, covariance framework.Matrix, draw sharedDraw) (framework.Sampler, error) {
	normal, err := gauss.Sampler(covariance)
	if err != nil {
		return nil, err
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		normal(rng, z)
		// A draw may hold a vector over the stations for each row.
		const rowsAtOnce = 256
		var shared [rowsAtOnce]float64
		for first := 0; first < z.Rows; first += rowsAtOnce {
			block := someRows(z, first, min(first+rowsAtOnce, z.Rows))
			draw(rng, shared[:block.Rows], block)
			for row, s := range shared[:block.Rows] {
				g := block.Row(row)
				for i, kappa := range t.kappas {
					g[i] = m.tabulated(m.mix(g[i], kappa, s))
				}
			}
		}
		toScores(t.tables, z)
	}, nil
}
