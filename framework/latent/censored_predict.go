package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// newSites is what a kit does to the Gaussian process at sites without data. It adds
// the loadings times their shared variables, mixes the sum with S, and scores that.
type newSites struct {
	loadings [][]float64
	link     link
	kappas   []float64
	tables   *tabulate.Tables // nil for the Gaussian copula
}

// weights returns those that give each site's mean from a row of a completion's values.
func (s *newSites) weights(done completion, solved framework.Matrix, first int) framework.Matrix {
	weights := done.Kriging(solved)
	for k, loadings := range s.loadings {
		for i := range weights.Rows {
			weights.Row(i)[k] -= loadings[first+i]
		}
	}
	return weights
}

// censoredPredict takes a site's law to be a mixture, with a normal component for each completion of the row.
func censoredPredict(k kit, m framework.Model, z, sides framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	c, err := newCensored(k, m, z, sides, 0)
	if err != nil {
		return err
	}
	if c.limited == nil {
		return k.Predict(m, z, t, levels, emit)
	}
	size := max(1, quantilesAtOnce/(z.Rows*len(levels)))
	for first := 0; first < len(t.Sites); first += size {
		end := min(first+size, len(t.Sites))
		out, err := c.predict(framework.Targets{Sites: t.Sites[first:end], Cross: someRows(t.Cross, first, end)}, levels)
		for i := 0; i < len(out) && err == nil; i++ {
			err = emit(out[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *censored) predict(t framework.Targets, levels []float64) ([]framework.Matrix, error) {
	sites, err := c.rows.newSites(t.Sites, reach(c.z.Data))
	if err != nil {
		return nil, err
	}
	gaps, err := gauss.New(c.model.Omega, c.z)
	if err != nil {
		return nil, err
	}
	out := make([]framework.Matrix, len(t.Sites))
	for i := range out {
		out[i] = framework.NewMatrix(c.z.Rows, len(levels))
	}
	solved, variances, law := c.row.Solve(t.Cross), gaps.Variances(t.Cross), forecast{link: &sites.link}
	for place, row := range c.limited {
		done, err := c.complete(place, c.draws(0))
		if err != nil {
			return nil, err
		}
		draws, shape := linalg.Pack(linalg.Of(done.Values).T()), slices.Clone(levels)
		for first := 0; first < len(out); first += targetsAtOnce {
			weights := sites.weights(done, someRows(solved, first, min(first+targetsAtOnce, len(out))), first)
			means := framework.NewMatrix(weights.Rows, done.Values.Rows)
			draws.AddMul(linalg.Of(means), 1, linalg.Of(weights))
			for i := range means.Rows {
				law.kappa, law.sd = sites.kappas[first+i], math.Sqrt(variances.At(first+i, gaps.Of[row].Index))
				law.pool(done, means.Row(i))
				law.quantiles(levels, shape, out[first+i].Row(row))
			}
		}
	}
	for i := 0; i < len(out) && sites.tables != nil; i++ {
		sites.tables.Scores(i, out[i].Data)
	}
	return out, c.predictPlain(t, levels, out)
}

func (c *censored) predictPlain(t framework.Targets, levels []float64, out []framework.Matrix) error {
	if c.plain == nil {
		return nil
	}
	return c.Predict(c.model, c.z.Select(c.plain, nil), t, levels, func(quantiles framework.Matrix) error {
		for i, row := range c.plain {
			copy(out[0].Row(row), quantiles.Row(i))
		}
		out = out[1:]
		return nil
	})
}

// pool sets the components from the draws' means. Those of a stratum that lie within about one sd of each other become one.
func (f *forecast) pool(done completion, means []float64) {
	const mostBins, leastWeight = 32, 1e-9
	f.components = f.components[:0]
	weights := done.Weights
	for _, s := range done.strata {
		var bins [mostBins + 1]struct{ weight, sum, squares float64 }
		lowest, highest := floats.Min(means[:s.count]), floats.Max(means[:s.count])
		perWidth := 1 / max(1.2*f.sd, (highest-lowest)/mostBins)
		for k, mean := range means[:s.count] {
			x := mean - lowest
			b := &bins[int(x*perWidth)]
			b.weight, b.sum, b.squares = b.weight+weights[k], b.sum+weights[k]*x, b.squares+weights[k]*x*x
		}
		c := component{shared: s.shared}
		c.shift, c.rate = f.unmix(0, f.kappa, s.shared)
		for _, b := range bins {
			if b.weight > leastWeight {
				x := b.sum / b.weight
				c.weight, c.mean, c.sd = b.weight, lowest+x, math.Sqrt(f.sd*f.sd+max(0, b.squares/b.weight-x*x))
				f.components = append(f.components, c)
			}
		}
		means, weights = means[s.count:], weights[s.count:]
	}
}

// censoredSimulateGiven picks one of the completions that predictions rest on for each draw.
func censoredSimulateGiven(k kit, m framework.Model, row, sides []float64, t framework.Targets) (framework.Sampler, error) {
	z := framework.Matrix{Rows: 1, Cols: len(row), Data: row}
	c, err := newCensored(k, m, z, framework.Matrix{Rows: 1, Cols: len(row), Data: sides}, 0)
	if err != nil {
		return nil, err
	}
	if c.limited == nil {
		return k.SimulateGiven(m, row, t)
	}
	sites, err := c.rows.newSites(t.Sites, reach(row))
	if err != nil {
		return nil, err
	}
	done, err := c.complete(0, c.draws(0))
	if err != nil {
		return nil, err
	}
	gaps, err := gauss.New(m.Omega, z)
	if err != nil {
		return nil, err
	}
	normal, err := gauss.Sampler(gaps.Residual(t, gaps.Of[0]))
	if err != nil {
		return nil, err
	}
	return sites.sampler(done, sites.weights(done, c.row.Solve(t.Cross), 0), normal), nil
}

func (s *newSites) sampler(done completion, weights framework.Matrix, normal framework.Sampler) framework.Sampler {
	var shared []float64
	for _, stratum := range done.strata {
		shared = append(shared, slices.Repeat([]float64{stratum.shared}, stratum.count)...)
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		normal(rng, z)
		picks := make([]int, z.Rows)
		for i := range picks {
			picks[i] = done.Pick(rng)
		}
		linalg.AddMul(linalg.Of(z), 1, linalg.Of(done.Values.Select(picks, nil)), linalg.Of(weights).T())
		if s.tables == nil {
			return
		}
		for i, pick := range picks {
			for site, g := range z.Row(i) {
				z.Set(i, site, s.link.tabulated(s.link.mix(g, s.kappas[site], shared[pick])))
			}
		}
		s.tables.AllScores(z)
	}
}
