package plugins_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

var sides = []framework.Side{framework.Lower, framework.Upper}

func ell(t *testing.T, f framework.Copula, m framework.Model, side framework.Side, w ...float64) float64 {
	t.Helper()
	values, err := f.(framework.TailFunction).Tail(m, side, framework.Matrix{Rows: 1, Cols: len(w), Data: w})
	if err != nil {
		t.Fatal(err)
	}
	return values[0]
}

// onALine returns a built-in family at x = 0, 1, …, where neighbours have the correlation rho.
func onALine(t *testing.T, name string, sites int, rho float64, parameters map[string]float64) (framework.Copula, framework.Model) {
	c := reference{Family: name, Parameters: map[string]float64{"range": -1 / math.Log(rho), "power": 1}}
	maps.Copy(c.Parameters, parameters)
	points := make([][2]float64, sites)
	for i := range points {
		points[i][0] = float64(i)
	}
	return c.modelAt(t, points)
}

func TestTailsMatchTheReference(t *testing.T) {
	type tail struct {
		Lambda   float64
		Pickands []float64
	}
	for _, c := range load[struct {
		reference
		T            []float64
		Lower, Upper tail
	}](t, "tails.json") {
		f, m := c.modelAt(t, c.Sites)
		wants := []tail{c.Lower, c.Upper}
		if c.Reflect {
			slices.Reverse(wants)
		}
		for k, want := range wants {
			got := []float64{2 - ell(t, f, m, sides[k], 1, 1)}
			for _, at := range c.T {
				got = append(got, ell(t, f, m, sides[k], 1-at, at))
			}
			if !floats.EqualApprox(got, append([]float64{want.Lambda}, want.Pickands...), 1e-7) || want.Lambda == 0 && got[0] != 0 {
				t.Errorf("%s %v, %s: got %v, want %v", c.Family, c.Parameters, sides[k], got, want)
			}
		}
	}
}

func TestTailsAtTheEdgesOfTheTheory(t *testing.T) {
	huslerReiss := func(rho, alpha float64) float64 { return 2 * special.CDF(-math.Sqrt((1-rho)/2)/alpha) }
	for _, c := range []struct {
		name, family string
		rho          float64
		parameters   map[string]float64
		lower, upper float64
	}{
		{"β = α at both sites", "m2", 0.5, map[string]float64{"alpha_0": 3, "beta_0": math.Log(3)}, 0, huslerReiss(0.5, 3)},
		{"β = α at one site", "m2", 0.5, map[string]float64{"alpha_0": 1, "beta_1": -1}, 0, 0},
		{"equal β", "m2", 0.5, map[string]float64{"alpha_0": 1, "beta_0": -1}, 0, huslerReiss(0.5, 1)},
		{"nearly equal β", "m2", 0.5, map[string]float64{"alpha_0": 1, "beta_0": -1, "beta_1": 1e-10}, 0, huslerReiss(0.5, 1)},
		{"α cut off", "m2", 0.5, map[string]float64{"alpha_0": -1}, 0, huslerReiss(0.5, 1)},
		{"tiny α", "factor", 0.9999, map[string]float64{"alpha_l": 0.01, "alpha_u": 30}, huslerReiss(0.9999, 0.01), huslerReiss(0.9999, 30)},
		{"tiny α, even skew", "m1", 0.9999, map[string]float64{"alpha_l": 0.01, "alpha_u": 0.01, "alpha_0": 30}, huslerReiss(0.9999, 0.01), huslerReiss(0.9999, 0.01)},
		{"no upper shock", "factor", 0.5, map[string]float64{"alpha_l": 1}, huslerReiss(0.5, 1), 0},
	} {
		f, m := onALine(t, c.family, 2, c.rho, c.parameters)
		for k, want := range []float64{c.lower, c.upper} {
			if got := 2 - ell(t, f, m, sides[k], 1, 1); !(math.Abs(got-want) < 1e-7) || want == 0 && got != 0 {
				t.Errorf("%s: the %s λ is %v, want %v", c.name, sides[k], got, want)
			}
		}
	}
}

// dependent gives each family parameters under which its limits are reached early.
var dependent = map[string]map[string]float64{
	"gaussian":        {},
	"factor":          {"alpha_l": 1, "alpha_u": 2},
	"m1":              {"alpha_l": 1, "alpha_u": 2, "alpha_0": -0.5, "alpha_1": 1.5, "tau": 0.5},
	"m2":              {"alpha_0": 2, "beta_0": -2, "beta_1": 1.5},
	"grouped-t":       {"nu_0": 0.3, "nu_1": 0.6},
	"student-t":       {"nu": 2},
	"skew-t":          {"nu": 2, "alpha_0": -0.5, "alpha_1": 1.5},
	"huser-wadsworth": {"delta": 0.75},
}

func TestASetReducesToItsPairs(t *testing.T) {
	for name, parameters := range dependent {
		f, pair := onALine(t, name, 2, 0.6, parameters)
		_, three := onALine(t, name, 3, 0.6, parameters)
		twins := three
		twins.Sites, twins.Omega = []framework.Site{pair.Sites[0], pair.Sites[1], pair.Sites[1]}, pair.Omega.Select([]int{0, 1, 1}, []int{0, 1, 1})
		for _, side := range sides {
			want := ell(t, f, pair, side, 0.3, 0.7)
			got := []float64{ell(t, f, three, side, 0.3, 0.7, 0), ell(t, f, three, side, 0.3, 0.7, 1e-9), ell(t, f, twins, side, 0.3, 0.7, 0.7)}
			if !floats.EqualApprox(got, []float64{want, want, want}, 1e-4) || ell(t, f, three, side, 0, 0, 0) != 0 || ell(t, f, three, side, 0, 2, 0) != 2 {
				t.Errorf("%s, %s: got %v, want %v", name, side, got, want)
			}
		}
	}
}

func TestTailsOfLogNormalMixtures(t *testing.T) {
	closed, m := onALine(t, "factor", 3, 0.6, dependent["factor"])
	for _, side := range sides {
		if got, want := ell(t, factorAsMixture, m, side, 1, 2, 3), ell(t, closed, m, side, 1, 2, 3); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: M3 as a mixture has ℓ = %v, want %v", side, got, want)
		}
	}
	for name, c := range map[string]struct {
		latent.Mixing
		lower float64
	}{
		"Pareto":       {latent.Mixing{Positive: true, LogDensity: func(s float64) float64 { return -s }}, 3},
		"Fréchet":      {latent.Mixing{LogDensity: func(s float64) float64 { return -s - math.Exp(-s) }}, 3},
		"log-logistic": {latent.Mixing{LogDensity: func(s float64) float64 { return s - 2*math.Log1p(math.Exp(s)) }}, ell(t, closed, m, framework.Upper, 1, 1, 1)},
	} {
		f := factorAsMixture
		f.LogP = func(framework.Values) latent.Mixing { return c.Mixing }
		if got := ell(t, f, m, framework.Lower, 1, 1, 1); !(math.Abs(got-c.lower) < 1e-9) {
			t.Errorf("a %s P has the lower coefficient %v, want %v", name, got, c.lower)
		}
	}
}

// checkSimulatedTails compares ℓ with how often one of two sites is beyond its share of a small probability.
func checkSimulatedTails(t *testing.T, name string, f framework.Copula, m framework.Model) {
	const level = 0.004
	z, w := simulate(t, f, m, 300_000), []float64{1, 0.6}
	for k, sign := range []float64{1, -1} {
		at := func(level float64) float64 {
			limits, both := []float64{special.Quantile(level * w[0]), special.Quantile(level * w[1])}, 0.0
			for row := range z.Rows {
				if sign*z.At(row, 0) < limits[0] && sign*z.At(row, 1) < limits[1] {
					both++
				}
			}
			return w[0] + w[1] - both/level/float64(z.Rows)
		}
		// The limit may lie beyond the estimate, by as much as that has moved since four times the level.
		got, want := at(level), ell(t, f, m, sides[k], w...)
		beyond := 2*got - at(4*level)
		if !(min(got, beyond)-0.06 < want && want < max(got, beyond)+0.06) {
			t.Errorf("%s, %s: the draws have ℓ = %.3f, want %.3f", name, sides[k], got, want)
		}
	}
}

func TestDrawsHaveTheirFamilysTails(t *testing.T) {
	for name, parameters := range dependent {
		f, m := onALine(t, name, 2, 0.05, parameters)
		checkSimulatedTails(t, name, f, m)
	}
	_, m := onALine(t, "gaussian", 2, 0.05, nil)
	for name, terms := range map[string]func(x float64) []latent.Term{
		"one negative shock": func(x float64) []latent.Term { return []latent.Term{latent.Exponential(-1 - x)} },
		"opposite signs":     func(x float64) []latent.Term { return []latent.Term{latent.Exponential(4*x - 2)} },
		"shock and skew": func(x float64) []latent.Term {
			return []latent.Term{latent.TruncatedNormal(2*x-1, 1), latent.Exponential(2 + x)}
		},
		"Laplace and shock": func(x float64) []latent.Term {
			return []latent.Term{latent.Laplace(2, 0.6), latent.Exponential(2 + 3*x)}
		},
		"two Laplace terms": func(float64) []latent.Term { return []latent.Term{latent.Laplace(2, 0.2), latent.Laplace(0.3, 1)} },
	} {
		checkSimulatedTails(t, name, latent.Factors{Terms: func(_ framework.Values, s framework.Site) []latent.Term { return terms(s.X) }}, m)
	}
}

// TestTailsAreTheLimitOfTheDensity takes λ as the sum of the chances that either site lies beyond
// a far score, given that the other is at it. The margins' tables end at 12, so that score is 9.
// Where the sum still moves from 7 to 9, the limit may lie as far again.
func TestTailsAreTheLimitOfTheDensity(t *testing.T) {
	for name, parameters := range map[string]map[string]float64{
		"skew-t":          {"nu": 3, "alpha_0": -1, "alpha_1": 2.5},
		"huser-wadsworth": {"delta": 0.7},
	} {
		f, m := onALine(t, name, 2, 0.6, parameters)
		for k, sign := range []float64{-1, 1} {
			near, far := dependenceAt(t, f, m, 7*sign), dependenceAt(t, f, m, 9*sign)
			if got := 2 - ell(t, f, m, sides[k], 1, 1); !(math.Abs(got-far) < 1e-4+math.Abs(far-near)) {
				t.Errorf("%s: the %s λ is %v, and the density gives %v and then %v", name, sides[k], got, near, far)
			}
		}
	}
}

func dependenceAt(t *testing.T, f framework.Copula, m framework.Model, far float64) (lambda float64) {
	z, weights := framework.Matrix{Cols: 2}, []float64{}
	nodes, rule := special.Legendre(200, 1)
	for free := range 2 {
		for n, u := range nodes {
			// The nodes crowd towards a cusp at the far score.
			row := []float64{far, far}
			row[free] += math.Copysign(3*math.Pow(u, 4), far)
			z.Rows, z.Data = z.Rows+1, append(z.Data, row...)
			weights = append(weights, rule[n]*12*u*u*u*special.PDF(row[free]))
		}
	}
	for n, log := range logDensity(t, f, m, z) {
		lambda += weights[n] * math.Exp(log)
	}
	return lambda
}
