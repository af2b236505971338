package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// The host finds an ability by its method, so let the compiler check the signatures.
var _ interface {
	framework.Differentiable
	framework.Predictor
	framework.ConditionalSimulator
	framework.TailFunction
} = offset{}

// Gradient has, with a = Qz, log c = (zᵀz − zᵀa − log|Σ|)/2, ∂/∂z = z − a and ∂/∂Σ = (aaᵀ − Q)/2.
func (offset) Gradient(m framework.Model, z framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	list, z, err := patterns(m, z)
	if err != nil {
		return g, err
	}
	g = framework.Gradient{LogDensity: make([]float64, z.Rows), Omega: framework.NewMatrix(z.Cols, z.Cols)}
	if withScores {
		g.Scores = framework.NewMatrix(z.Rows, z.Cols)
	}
	bySigma := g.Omega.Data
	for _, p := range list {
		a := product(z.Select(p.rows, nil).Dense(), p.inverse.Dense())
		for i, row := range p.rows {
			g.LogDensity[row] = (floats.Dot(z.Row(row), z.Row(row)) - floats.Dot(z.Row(row), a.Row(i)) - p.logDet) / 2
			if withScores {
				floats.SubTo(g.Scores.Row(row), z.Row(row), a.Row(i))
			}
		}
		floats.AddScaled(bySigma, 0.5, product(a.Dense().T(), a.Dense()).Data)
		floats.AddScaled(bySigma, -0.5*float64(len(p.rows)), p.inverse.Data)
	}
	// ∂Σ/∂share = 1 − Ω, and ∂Σ/∂Ω = 1 − share.
	g.Parameters = []float64{floats.Sum(bySigma) - floats.Dot(bySigma, m.Omega.Data)}
	floats.Scale(1-m.Parameters.Get("share"), bySigma)
	return g, nil
}

// Predict is kriging: a new score is normal, with mean kᵀQz and variance 1 − kᵀQk.
func (offset) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	list, z, err := patterns(m, z)
	if err != nil {
		return err
	}
	cross, quantiles := sigma(m, t.Cross), framework.NewMatrix(z.Rows, len(levels))
	for target := range t.Sites {
		k := cross.Select([]int{target}, nil)
		for _, p := range list {
			weights := product(k.Dense(), p.inverse.Dense()).Data
			sd := math.Sqrt(max(0, 1-floats.Dot(weights, k.Data)))
			for _, row := range p.rows {
				floats.ScaleTo(quantiles.Row(row), sd, levels)
				floats.AddConst(floats.Dot(weights, z.Row(row)), quantiles.Row(row))
			}
		}
		if err := emit(quantiles); err != nil {
			return err
		}
	}
	return nil
}

// SimulateGiven draws from the normal law with mean KQz and covariance Σ₀₀ − KQKᵀ.
func (offset) SimulateGiven(m framework.Model, row []float64, t framework.Targets) (framework.Sampler, error) {
	list, z, err := patterns(m, framework.Matrix{Rows: 1, Cols: len(row), Data: row})
	if err != nil {
		return nil, err
	}
	cross, covariance := sigma(m, t.Cross).Dense(), sigma(m, t.Omega)
	weights := product(cross, list[0].inverse.Dense()).Dense()
	floats.Sub(covariance.Data, product(weights, cross.T()).Data)
	for i := range covariance.Rows {
		covariance.Row(i)[i] += 1e-10 // a target on top of a station has no variance left
	}
	return sampler(product(weights, z.Dense().T()).Data, covariance)
}

// Tail is that of independence, as for every Gaussian copula: ℓ(w) = Σw.
func (offset) Tail(_ framework.Model, _ framework.Side, weights framework.Matrix) ([]float64, error) {
	sums := make([]float64, weights.Rows)
	for i := range sums {
		sums[i] = floats.Sum(weights.Row(i))
	}
	return sums, nil
}
