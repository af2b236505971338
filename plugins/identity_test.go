package plugins_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

func draw(sample framework.Sampler, rows, cols int) framework.Matrix {
	z := framework.NewMatrix(rows, cols)
	sample(rand.New(rand.NewPCG(7, 7)), z)
	return z
}

func simulate(t testing.TB, f framework.Copula, m framework.Model, rows int) framework.Matrix {
	t.Helper()
	sample, err := f.Simulate(m)
	if err != nil {
		t.Fatal(err)
	}
	return draw(sample, rows, len(m.Sites))
}

func logDensity(t testing.TB, f framework.Copula, m framework.Model, z framework.Matrix) []float64 {
	t.Helper()
	rows, err := f.LogDensity(m, z)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func scattered(n int) (points [][2]float64) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range n {
		points = append(points, [2]float64{rng.Float64(), rng.Float64()})
	}
	return points
}

func punch(z framework.Matrix, share float64) framework.Matrix {
	rng := rand.New(rand.NewPCG(5, 5))
	z = z.Select(nil, nil)
	for i := range z.Data {
		if rng.Float64() < share {
			z.Data[i] = math.NaN()
		}
	}
	return z
}

func TestTablesMatchTheExactPath(t *testing.T) {
	for _, c := range load[reference](t, "log-density.json") {
		f, m := c.modelAt(t, scattered(40))
		z := simulate(t, f, m, 64)
		tabulated := logDensity(t, f, m, z)
		// A few rows at a time take the exact path.
		exact := logDensity(t, f, m, z.Select([]int{0, 1, 2, 3, 4, 5, 6, 7}, nil))
		if miss := floats.Distance(exact, tabulated[:8], math.Inf(1)); !(miss < 1e-3) {
			t.Errorf("%s, %s: a row is off by %.1e", c.Family, c.Note, miss)
		} else {
			t.Logf("%s, %s: %.1e", c.Family, c.Note, miss)
		}
	}
}

func checkGradient(t *testing.T, name string, f framework.Copula, m framework.Model) {
	z := punch(simulate(t, f, m, 6), 0.2)
	for i := range z.Cols - 2 {
		z.Set(1, i, math.NaN()) // most stations are missing
		z.Set(2, i, math.NaN())
	}
	z.Set(2, z.Cols-2, math.NaN())
	z.Set(2, z.Cols-1, math.NaN()) // all are
	z.Set(0, 3, 0.3)
	compareGradient(t, name, f, m, z, 1e-3)
}

func compareGradient(t *testing.T, name string, f framework.Copula, m framework.Model, z framework.Matrix, tolerance float64) {
	g, err := f.(framework.Differentiable).Gradient(m, z, true)
	if err != nil {
		t.Fatal(name, err)
	}
	compare := func(what string, got float64, entries ...*float64) {
		const h = 1e-4
		var at [2]float64
		for k, step := range []float64{h, -2 * h, h} {
			for _, e := range entries {
				*e += step
			}
			if k < 2 {
				at[k] = floats.Sum(logDensity(t, f, m, z))
			}
		}
		if want := (at[0] - at[1]) / (2 * h); !(math.Abs(got-want) < tolerance*max(1, math.Abs(want))) {
			t.Errorf("%s: the derivative by %s is %v, want %v", name, what, got, want)
		}
	}
	for j, parameter := range m.Parameters.Names {
		compare(parameter, g.Parameters[j], &m.Parameters.Numbers[j])
	}
	compare("Ω", 2*g.Omega.At(4, 5), &m.Omega.Row(4)[5], &m.Omega.Row(5)[4])
	for i, score := range z.Row(0) {
		if !math.IsNaN(score) {
			compare("a score", g.Scores.At(0, i), &z.Row(0)[i])
		}
	}
}

func TestGradientsMatchDifferences(t *testing.T) {
	cases := load[reference](t, "log-density.json")
	cases = append(cases, load[reference](t, "more-families.json")...)
	for _, c := range append(cases, load[reference](t, "wide-nu.json")...) {
		f, m := c.modelAt(t, scattered(6))
		checkGradient(t, c.Family+", "+c.Note, f, m)
	}
}

// Many rows share a lattice for the common scale, where a few get a rule each.
func TestAGradientOfManyRowsIsTheSumOfItsParts(t *testing.T) {
	for _, c := range append(load[reference](t, "conditional.json"), load[reference](t, "more-families.json")...) {
		if c.Family != "student-t" && c.Family != "skew-t" {
			continue
		}
		f, m := c.modelAt(t, scattered(5))
		z := punch(simulate(t, f, m, 16), 0.2)
		floats.Scale(2, z.Row(0))
		gradient := func(rows ...int) []float64 {
			g, err := f.(framework.Differentiable).Gradient(m, z.Select(rows, nil), false)
			if err != nil {
				t.Fatal(err)
			}
			return slices.Concat([]float64{floats.Sum(g.LogDensity)}, g.Parameters, g.Omega.Data)
		}
		want := gradient(0, 1, 2, 3, 4, 5, 6, 7)
		floats.Add(want, gradient(8, 9, 10, 11, 12, 13, 14, 15))
		if got := gradient(); !floats.EqualApprox(got, want, 1e-3) {
			t.Errorf("%s, %s: got %.4f, want %.4f", c.Family, c.Note, got, want)
		}
	}
}

// M3 is the logarithm of exp(Z)·P^α_U, where log P = E_U − (α_L/α_U)·E_L.
var factorAsMixture = latent.Pareto{
	LogNormal: true,
	LogP: func(p framework.Values) latent.Mixing {
		ratio := p.Get("alpha_l") / p.Get("alpha_u")
		return latent.Mixing{Kinks: []float64{0}, LogDensity: func(s float64) float64 { return min(-s, s/ratio) - math.Log1p(ratio) }}
	},
	Nu: func(p framework.Values, _ framework.Site) float64 { return 1 / p.Get("alpha_u") },
}

func TestFactorModelAsAParetoMixture(t *testing.T) {
	c := reference{Family: "factor", Parameters: map[string]float64{"range": 0.5, "power": 1.2, "alpha_l": 1.5, "alpha_u": 0.8}}
	for _, stations := range []int{2, 300} {
		closed, m := c.modelAt(t, scattered(stations))
		z := punch(simulate(t, closed, m, 8), 0.1)
		if got, want := logDensity(t, factorAsMixture, m, z), logDensity(t, closed, m, z); !(floats.Distance(got, want, 1) < 1e-5) {
			t.Errorf("%d stations: %v, want %v", stations, got, want)
		}
		var quantiles [2][]float64
		for k, f := range []framework.Predictor{factorAsMixture, closed.(framework.Predictor)} {
			err := f.Predict(m, z, c.targets(m, [2]float64{0.5, 0.5}, [2]float64{2, 2}), []float64{-3, -1, 0, 2}, func(q framework.Matrix) error {
				quantiles[k] = append(quantiles[k], q.Data...)
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		if miss := floats.Distance(quantiles[0], quantiles[1], math.Inf(1)); !(miss < 3e-3) {
			t.Errorf("%d stations: the predictions differ by %v", stations, miss)
		}
	}
	_, m := c.modelAt(t, scattered(6))
	checkGradient(t, "M3 as a mixture", factorAsMixture, m)
}

// BenchmarkLikelihood takes the log-likelihood with its gradient at the paper's
// size, and reports the cost of 5% gaps as a ratio.
func BenchmarkLikelihood(b *testing.B) {
	seen := map[string]bool{}
	for _, c := range append(load[reference](b, "conditional.json"), load[reference](b, "more-families.json")...) {
		if seen[c.Family] {
			continue
		}
		seen[c.Family] = true
		f, m := c.modelAt(b, scattered(62))
		whole := simulate(b, f, m, 151)
		tables := [2]framework.Matrix{whole, punch(whole, 0.05)}
		b.Run(c.Family, func(b *testing.B) {
			var seconds [2]float64
			for b.Loop() {
				for k, z := range tables {
					began := time.Now()
					if _, err := f.(framework.Differentiable).Gradient(m, z, false); err != nil {
						b.Fatal(err)
					}
					seconds[k] += time.Since(began).Seconds()
				}
			}
			b.ReportMetric(1000*seconds[0]/float64(b.N), "ms/whole")
			b.ReportMetric(seconds[1]/seconds[0], "x/gaps")
		})
	}
}
