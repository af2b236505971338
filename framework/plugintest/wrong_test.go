package plugintest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/framework/plugintest"
	"github.com/tailfield/tailfield/plugins/huserwadsworth"
)

// sound is the family that each of the others gets wrong in one way.
var sound = latent.Factors{
	Name:       "shock",
	Parameters: []framework.Parameter{{Name: "size", Lower: 0.5, Upper: 3, Start: 1}},
	Terms: func(p framework.Values, _ framework.Site) []latent.Term {
		return []latent.Term{latent.Exponential(p.Get("size"))}
	},
}

// wrongDensity changes each row's log density.
type wrongDensity struct {
	framework.Copula
	change func(m framework.Model, row []float64, logDensity float64) float64
}

func (w wrongDensity) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	rows, err := w.Copula.LogDensity(m, z)
	for i := range rows {
		rows[i] = w.change(m, z.Row(i), rows[i])
	}
	return rows, err
}

// sharedTable errs in every row when a large shock meets a far score in any.
type sharedTable struct{ framework.Copula }

func (sharedTable) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	rows, err := sound.LogDensity(m, z)
	if reach := floats.Max(z.Data); reach > 4 && m.Parameters.Get("size") > 2.5 {
		floats.AddConst(0.002*reach, rows)
	}
	return rows, err
}

// wrongDraws wraps the sampler.
type wrongDraws struct {
	framework.Copula
	draw func(sample framework.Sampler, rng *rand.Rand, z framework.Matrix)
}

func (w wrongDraws) Simulate(m framework.Model) (framework.Sampler, error) {
	sample, err := w.Copula.Simulate(m)
	return func(rng *rand.Rand, z framework.Matrix) { w.draw(sample, rng, z) }, err
}

func scaledDraws(by float64) wrongDraws {
	return wrongDraws{sound, func(sample framework.Sampler, rng *rand.Rand, z framework.Matrix) {
		sample(rng, z)
		floats.Scale(by, z.Data)
	}}
}

// wrongGradient scales one part of the gradient.
type wrongGradient struct {
	framework.Copula
	part func(framework.Gradient) []float64
	by   float64
}

func (w wrongGradient) Gradient(m framework.Model, z framework.Matrix, withScores bool) (framework.Gradient, error) {
	g, err := sound.Gradient(m, z, withScores)
	floats.Scale(w.by, w.part(g))
	return g, err
}

// gaussianPrediction forgets the shock when it predicts.
type gaussianPrediction struct{ framework.Copula }

func (gaussianPrediction) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	return latent.Factors{}.Predict(m, z, t, levels, emit)
}

// separateTargets draws each target from its right law, but on its own.
type separateTargets struct{ framework.Copula }

func (separateTargets) SimulateGiven(m framework.Model, row []float64, t framework.Targets) (framework.Sampler, error) {
	sample, err := sound.SimulateGiven(m, row, t)
	return func(rng *rand.Rand, z framework.Matrix) {
		other := framework.NewMatrix(z.Rows, z.Cols)
		sample(rng, z)
		sample(rng, other)
		for i := range z.Rows {
			z.Set(i, 0, other.At(i, 0))
		}
	}, err
}

// firstRowOnly draws given the first row where it should take each in turn.
type firstRowOnly struct {
	framework.Copula
	framework.ConditionalSimulator
}

func (firstRowOnly) SimulateEach(m framework.Model, z framework.Matrix, t framework.Targets, rng *rand.Rand) (framework.Matrix, error) {
	return sound.SimulateEach(m, z.Select(make([]int, z.Rows), nil), t, rng)
}

// noTails claims independence in both tails.
type noTails struct{ framework.Copula }

func (noTails) Tail(_ framework.Model, _ framework.Side, weights framework.Matrix) (sums []float64, _ error) {
	for i := range weights.Rows {
		sums = append(sums, floats.Sum(weights.Row(i)))
	}
	return sums, nil
}

// limitsAsReadings declares the ability, and in one call heeds no side.
type limitsAsReadings struct {
	framework.Copula
	framework.Censorable
	in string
}

func (w limitsAsReadings) sides(call string, sides framework.Matrix) framework.Matrix {
	if call == w.in {
		return framework.NewMatrix(sides.Rows, sides.Cols)
	}
	return sides
}

func (w limitsAsReadings) CensoredLogDensity(m framework.Model, z, sides framework.Matrix) (logs, errors []float64, err error) {
	return sound.CensoredLogDensity(m, z, w.sides("density", sides))
}

func (w limitsAsReadings) CensoredGradient(m framework.Model, z, sides framework.Matrix, withScores bool) (framework.Gradient, error) {
	return sound.CensoredGradient(m, z, w.sides("gradient", sides), withScores)
}

func (w limitsAsReadings) CensoredPredict(m framework.Model, z, sides framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	return sound.CensoredPredict(m, z, w.sides("prediction", sides), t, levels, emit)
}

func (w limitsAsReadings) CensoredSimulateGiven(m framework.Model, z, sides []float64, t framework.Targets) (framework.Sampler, error) {
	return sound.CensoredSimulateGiven(m, z, w.sides("draws", framework.Matrix{Rows: 1, Cols: len(z), Data: sides}).Data, t)
}

func TestWrongFamiliesFail(t *testing.T) {
	type model = framework.Model
	for _, c := range []struct {
		name   string
		family framework.Copula
		want   string
		// only says that every other property must hold.
		only bool
	}{
		{"a missing normalising constant", wrongDensity{sound, func(_ model, _ []float64, v float64) float64 { return v + 0.01 }},
			"the density integrates to one: at size = 1,", false},
		{"a constant that is right at the start alone", wrongDensity{sound, func(m model, _ []float64, v float64) float64 {
			return v + math.Log(m.Parameters.Get("size"))
		}}, "the density integrates to one: at size = ", false},
		{"a shifted margin", wrongDensity{sound, func(_ model, row []float64, v float64) float64 {
			if math.IsNaN(row[0]) {
				return v
			}
			return v + 0.1*row[0] - 0.005
		}}, "the density's margins are uniform: at size = 1,", false},
		{"rows with gaps dropped", wrongDensity{sound, func(_ model, row []float64, v float64) float64 {
			if slices.ContainsFunc(row, math.IsNaN) {
				return 0
			}
			return v
		}}, "leaving a station out is consistent: at size = 1,", true},
		{"rows that share a table", sharedTable{sound}, "a row's density does not depend on the other rows: at size = 3,", true},
		{"a cusp and a missing constant", wrongDensity{huserwadsworth.Family, func(_ model, _ []float64, v float64) float64 { return v + 0.006 }},
			"the density's margins are uniform: at delta = 0.4,", false},
		{"NaN at a bound", wrongDensity{sound, func(m model, _ []float64, v float64) float64 {
			return v + 0/(3-m.Parameters.Get("size"))
		}}, "the bounds give no NaN: at size = 3,", true},
		{"a panic at a bound", wrongDensity{sound, func(m model, _ []float64, v float64) float64 {
			return v + make([]float64, 3)[int(m.Parameters.Get("size"))]
		}}, "at size = 3, correlations up to 0.5: panic: runtime error", true},
		{"a simulator of the reflected law", scaledDraws(-1), "the simulator agrees with the density: at size = 1,", true},
		{"draws that are too wide", scaledDraws(1.1), "the simulator's margins are uniform: at size = 1,", false},
		{"a generator of its own", wrongDraws{sound, func(sample framework.Sampler, _ *rand.Rand, z framework.Matrix) {
			sample(rand.New(rand.NewPCG(1, 1)), z)
		}}, "another seed gives the same draws", false},
		{"a wrong derivative", wrongGradient{sound, func(g framework.Gradient) []float64 { return g.Parameters }, 1.05},
			"the derivative by size is", true},
		{"Ω's entries counted twice", wrongGradient{sound, func(g framework.Gradient) []float64 { return g.Omega.Data }, 2},
			"at size = 1, correlations up to 0.5: the derivative by the entry (1, 2) of Ω", true},
		{"a wrong sign by the scores", wrongGradient{sound, func(g framework.Gradient) []float64 { return g.Scores.Data }, -1},
			"the derivative by score", true},
		{"another family's prediction", gaussianPrediction{sound}, "prediction agrees with quadrature: at size = 1,", true},
		{"targets drawn one by one", separateTargets{sound}, "conditional draws agree with the density: at size = 1,", true},
		{"one row for all", firstRowOnly{sound, sound}, "with one draw for each row, given the scores", true},
		{"a tail overlooked", noTails{sound}, "the tail function agrees with the density: at size = 1, correlations up to 0.5: the upper λ", true},
		{"limits in the density", limitsAsReadings{sound, sound, "density"}, "censored rows agree with the density: at size = 1,", false},
		{"limits in the gradient", limitsAsReadings{sound, sound, "gradient"}, "with the gradient", true},
		{"limits in prediction", limitsAsReadings{sound, sound, "prediction"}, "quantile is", true},
		{"limits in draws", limitsAsReadings{sound, sound, "draws"}, "of the draws lie below both medians", true},
		{"a start outside the bounds", latent.Factors{Name: "x", Parameters: []framework.Parameter{{Name: "a", Lower: 1, Upper: 2}}},
			"the start 0 for a, which is outside its bounds", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			err := plugintest.TestCopula(c.family, nil)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Fatalf("got %v, want a failure with %q", err, c.want)
			}
			if c.only && strings.Contains(err.Error(), "\n") {
				t.Errorf("more than one property broke: %v", err)
			}
		})
	}
}

func TestOptionsReachTheFamily(t *testing.T) {
	family := wrongDensity{sound, func(m framework.Model, _ []float64, v float64) float64 {
		if _, ok := m.Sites[0].Covariates[m.Options["covariate"]]; !ok {
			return math.NaN()
		}
		return v
	}}
	if err := plugintest.TestCopula(family, framework.Options{"covariate": "coast"}); err != nil {
		t.Error(err)
	}
}
