package plugins_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/plugins"
)

var boxPoints = flag.Int("points", 12, "how many points of each family's parameter box to test")

// anywhere returns a model at a random point of a family's box, often on a bound, on a random network.
// The coordinates are standardised, so the bounds hold as they are written.
func anywhere(rng *rand.Rand, d framework.Description) (m framework.Model) {
	logUniform := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	points := make([][2]float64, int(logUniform(3, 40)))
	for axis := range 2 {
		values := make([]float64, len(points))
		for i := range values {
			values[i] = rng.Float64()
		}
		mean, sd := stat.PopMeanStdDev(values, nil)
		for i, v := range values {
			points[i][axis] = (v - mean) / sd
		}
	}
	m.Sites = sitesAt(points...)
	covariance := reference{Parameters: map[string]float64{
		"range": logUniform(0.1, 30), "power": 0.5 + 1.5*rng.Float64(), "nugget": logUniform(0.003, 0.3),
	}}
	m.Omega = covariance.between(m.Sites, m.Sites, true)
	for _, p := range d.Parameters {
		unit, share := cmp.Or(p.Unit, 1), max(0, min(1, 1.2*rng.Float64()-0.1))
		value := unit * math.Sinh((1-share)*math.Asinh(p.Lower/unit)+share*math.Asinh(p.Upper/unit))
		m.Parameters.Names = append(m.Parameters.Names, p.Name)
		m.Parameters.Numbers = append(m.Parameters.Numbers, value)
	}
	return m
}

// row draws a row of scores with a few gaps, and returns its log copula density. In a foreign row
// each site has shared variables of its own: an optimiser also meets data that its point does not fit.
func (d definition) row(rng *rand.Rand, omega framework.Matrix, foreign bool) (scores []float64, logDensity float64) {
	n := omega.Rows
	var z mat.VecDense
	if err := z.SolveVec(newGaussian(omega).whiten, mat.NewVecDense(n, normals(rng, n))); err != nil {
		panic(err)
	}
	draw := func() []float64 { return d.draw(rng, mat.Col(nil, 0, &z)) }
	alone := newGaussian(framework.Matrix{Rows: 1, Cols: 1, Data: []float64{1}})
	var sites []int
	var latent []float64
	for i, w := range draw() {
		if i > 1 && rng.Float64() < 0.1 {
			scores = append(scores, math.NaN())
			continue
		}
		if foreign {
			w = draw()[i]
		}
		score := special.QuantileOfLog(d.logTail(i, w, -1))
		if !(score < 1) {
			score = -special.QuantileOfLog(d.logTail(i, w, 1))
		}
		scores, sites, latent = append(scores, score), append(sites, i), append(latent, w)
		logDensity -= d.logJoint(alone, []int{i}, []float64{w})
	}
	return scores, logDensity + d.logJoint(newGaussian(omega.Select(sites, sites)), sites, latent)
}

func normals(rng *rand.Rand, n int) (z []float64) {
	for range n {
		z = append(z, rng.NormFloat64())
	}
	return z
}

// TestTheWholeBoxMatchesTheDefinitions takes each row alone, and among many others that reach far into the tails.
func TestTheWholeBoxMatchesTheDefinitions(t *testing.T) {
	for _, f := range plugins.Builtin() {
		d := succeeds(f.Describe(nil))
		t.Run(d.Name, func(t *testing.T) {
			var worst [2]float64
			for point := range *boxPoints {
				rng := rand.New(rand.NewPCG(14, uint64(point)))
				m := anywhere(rng, d)
				misses, err := missesOfRows(rng, f, m, definitions[d.Name](m.Parameters, m.Sites))
				if err != nil || !(misses[0] < 1e-5 && misses[1] < 1e-3) {
					t.Errorf("point %d, %d sites, %.3g: off by %.1e alone and %.1e among others; %v",
						point, len(m.Sites), m.Parameters.Numbers, misses[0], misses[1], err)
				}
				worst = [2]float64{max(worst[0], misses[0]), max(worst[1], misses[1])}
			}
			t.Logf("off by at most %.1e alone and %.1e among others", worst[0], worst[1])
		})
	}
}

// missesOfRows returns the largest errors of a few rows, alone and among others, each over 1 + |log density|/10.
func missesOfRows(rng *rand.Rand, f framework.Copula, m framework.Model, d definition) (misses [2]float64, err error) {
	const rows, others = 4, 12
	z, want := framework.Matrix{Rows: rows + others, Cols: len(m.Sites)}, make([]float64, rows)
	for row := range want {
		var scores []float64
		scores, want[row] = d.row(rng, m.Omega, row == 0)
		z.Data = append(z.Data, scores...)
	}
	for range others {
		level := 2 * rng.NormFloat64()
		for _, noise := range normals(rng, z.Cols) {
			z.Data = append(z.Data, level+noise/2)
		}
	}
	for k, table := range []framework.Matrix{z.Select([]int{0, 1, 2, 3}, nil), z} {
		got, err := f.LogDensity(m, table)
		if err != nil {
			return misses, fmt.Errorf("with %d rows: %w", table.Rows, err)
		}
		for row, log := range want {
			misses[k] = max(misses[k], math.Abs(got[row]-log)/(1+math.Abs(log)/10))
		}
	}
	return misses, nil
}

// TestTheWholeBoxPredictsByItsDensity holds the quantiles and the draws at the last site, given the others, to the density.
func TestTheWholeBoxPredictsByItsDensity(t *testing.T) {
	const draws = 4000
	const slack = 1e-4 // the margins' tables give a score no closer, however narrow a law is
	levels := []float64{-2, -1, 0, 1, 2}
	for _, f := range plugins.Builtin() {
		d := succeeds(f.Describe(nil))
		t.Run(d.Name, func(t *testing.T) {
			for point := range *boxPoints / 2 {
				rng := rand.New(rand.NewPCG(19, uint64(point)))
				m := anywhere(rng, d)
				row, _ := definitions[d.Name](m.Parameters, m.Sites).row(rng, m.Omega, false)
				stations, target := withoutLast(m)
				given := framework.Matrix{Rows: 1, Cols: len(row) - 1, Data: row[:len(row)-1]}
				var quantiles []float64
				err := f.(framework.Predictor).Predict(stations, given, target, levels, func(q framework.Matrix) error {
					quantiles = slices.Clone(q.Data)
					return nil
				})
				if err != nil {
					t.Fatalf("point %d: %v", point, err)
				}
				sample := draw(succeeds(f.(framework.ConditionalSimulator).SimulateGiven(stations, given.Data, target)), draws, 1).Data
				slices.Sort(sample)
				var cuts []float64
				for _, q := range quantiles {
					cuts = append(cuts, q-slack, q+slack)
				}
				chances := chancesBelow(t, f, m, given.Data, cuts)
				for k, q := range quantiles {
					p, lo, hi := special.CDF(levels[k]), chances[2*k], chances[2*k+1]
					drawn := stat.CDF(q, stat.Empirical, sample, nil)
					if !(lo-1e-3 < p && p < hi+1e-3 && math.Abs(drawn-p) < 4.5*math.Sqrt(p*(1-p)/draws)) {
						t.Errorf("point %d, %d sites, %.3g: below the %.4f quantile the density has %.4f to %.4f, and the draws %.4f",
							point, len(m.Sites), m.Parameters.Numbers, p, lo, hi, drawn)
					}
				}
			}
		})
	}
}

func withoutLast(m framework.Model) (stations framework.Model, target framework.Targets) {
	last, rest := []int{len(m.Sites) - 1}, make([]int, len(m.Sites)-1)
	for i := range rest {
		rest[i] = i
	}
	target = framework.Targets{Sites: m.Sites[len(rest):], Cross: m.Omega.Select(last, rest), Omega: m.Omega.Select(last, last)}
	m.Sites, m.Omega = m.Sites[:len(rest)], m.Omega.Select(rest, rest)
	return m, target
}

// chancesBelow integrates the density at the last site up to each cut. The nodes crowd
// towards the cuts, and towards the lowest given score, where a density may have a cusp.
func chancesBelow(t *testing.T, f framework.Copula, m framework.Model, given, cuts []float64) (chances []float64) {
	lowest := floats.Min(given)
	edges := append([]float64{-9, lowest, 9}, cuts...)
	slices.Sort(edges)
	rule, z, logs := quad.Legendre(200), framework.Matrix{Cols: len(m.Sites)}, []float64{}
	for k, hi := range edges[1:] {
		for n, u := range rule.Nodes {
			width, ends := hi-edges[k], u*u*u+(1-u)*(1-u)*(1-u)
			x := edges[k] + width*u*u*u/ends
			z.Rows, z.Data = z.Rows+1, append(append(z.Data, given...), x)
			logs = append(logs, special.LogPDF(x)+math.Log(3*width*rule.Weights[n])+2*math.Log(u*(1-u)/ends))
		}
	}
	floats.Add(logs, logDensity(t, f, m, z))
	for _, cut := range cuts {
		below := logs[:slices.Index(edges, cut)*len(rule.Nodes)]
		chances = append(chances, math.Exp(floats.LogSumExp(below)-floats.LogSumExp(logs)))
	}
	return chances
}
