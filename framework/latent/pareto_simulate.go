package latent

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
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
	r, err := f.given(nil, m, framework.Matrix{Rows: 1, Cols: len(z), Data: z}, conditionalLaw)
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
			shared[n] = row.draw(rng, law, missed, stations.Row(n), slope, g.Row(n))
		}
		linalg.AddMul(linalg.Of(g), 1, linalg.Of(stations), linalg.Of(kriging).T())
	})
}

// SimulateEach draws the targets once given each row of z, which has no gaps. The host draws many sites block after block with it.
func (f Pareto) SimulateEach(m framework.Model, z framework.Matrix, t framework.Targets, rng *rand.Rand) (draws framework.Matrix, err error) {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z, conditionalLaw)
	if err != nil {
		return draws, err
	}
	targets, err := r.newSites(t.Sites, reach(z.Data))
	if err != nil {
		return draws, err
	}
	if draws, err = residuals(r.Rows, t, rng); err != nil {
		return draws, err
	}
	stations, slope, shared := framework.NewMatrix(z.Rows, z.Cols), make([]float64, z.Cols), make([]float64, z.Rows)
	var missed []float64
	err = r.each(func(n int, row *paretoRow) {
		if missed == nil {
			missed = row.missed(t.Cross, targets.alphas)
		}
		shared[n] = row.draw(rng, row.peak.TabulateOn(row.edges), missed, stations.Row(n), slope, draws.Row(n))
	})
	if err != nil {
		return draws, err
	}
	kriging := r.Solve(t.Cross, func(int) *gauss.Pattern { return r.Of[0] })
	linalg.AddMul(linalg.Of(draws), 1, linalg.Of(stations), linalg.Of(kriging).T())
	r.mixRows(targets, shared, draws)
	targets.tables.AllScores(draws)
	return draws, nil
}

// draw returns S from the law of its place, and fills in the stations' g given that. To the targets' g it adds what kriging misses of N.
func (r *paretoRow) draw(rng *rand.Rand, law *quad.Table, missed, stations, slope, targets []float64) float64 {
	place := law.Draw(rng)
	r.fill(place, 0, stations, slope)
	if r.skewed() {
		linalg.AddScaled(targets, orthant.DrawHalf(rng, r.lean(stations)), missed)
	}
	return r.shared(place)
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
			m.mixRows(t, shared[:block.Rows], block)
		}
		t.tables.AllScores(z)
	}, nil
}

// mixRows mixes each row of g with its S, and leaves the values that the tables take.
func (m *mixture) mixRows(t paretoTargets, shared []float64, g framework.Matrix) {
	scales := make([]float64, g.Cols)
	for row, s := range shared {
		values := g.Row(row)
		if m.additive {
			for i, kappa := range t.kappas {
				values[i] = m.tabulated(m.mix(values[i], kappa, s))
			}
			continue
		}
		special.Exps(scales, s, t.kappas, 0)
		floats.Mul(values, scales)
		special.Asinhs(values, 1.0/knee)
	}
}
