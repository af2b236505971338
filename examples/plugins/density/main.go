// Density is a plugin with a density and a simulator alone. The host supplies
// gradients, predictions and tails.
package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/plugin"
)

func main() { plugin.Serve(regimes{}) }

// regimes mixes two Gaussian copulas. On most days the correlations are Ω. With
// some chance the day is widespread, and they are (1 − reach)·Ω + reach. The scores
// are standard normal on both kinds of day, so the margins need no work.
type regimes struct{}

func (regimes) Describe(framework.Options) (framework.Description, error) {
	return framework.Description{
		Name:    "regimes",
		Summary: "a mixture of local and widespread days",
		Parameters: []framework.Parameter{
			{Name: "chance", Lower: 0, Upper: 1, Start: 0.3},
			{Name: "reach", Lower: 0, Upper: 0.99, Start: 0.5},
		},
	}, nil
}

// days returns the laws of a local and of a widespread day at some of the sites.
func days(m framework.Model, sites []int) (laws [2]*distmv.Normal, err error) {
	for day, reach := range []float64{0, m.Parameters.Get("reach")} {
		sigma := m.Omega.Select(sites, sites)
		floats.Scale(1-reach, sigma.Data)
		floats.AddConst(reach, sigma.Data)
		var ok bool
		if laws[day], ok = distmv.NewNormal(make([]float64, sigma.Rows), mat.NewSymDense(sigma.Rows, sigma.Data), nil); !ok {
			return laws, framework.ErrDomain // Ω is singular, so the optimiser tries another point
		}
	}
	return laws, nil
}

func (regimes) LogDensity(m framework.Model, z framework.Matrix) (logDensity []float64, err error) {
	chance := m.Parameters.Get("chance")
	logDensity = make([]float64, z.Rows)
	var laws [2]*distmv.Normal
	var sites, lawSites []int
	var scores []float64
	for row := range z.Rows {
		sites, scores = sites[:0], scores[:0]
		for i, score := range z.Row(row) {
			if !math.IsNaN(score) {
				sites, scores = append(sites, i), append(scores, score)
				logDensity[row] -= distuv.UnitNormal.LogProb(score) // a copula is the joint density over the margins'
			}
		}
		if len(sites) == 0 {
			continue
		}
		if !slices.Equal(sites, lawSites) {
			if laws, err = days(m, sites); err != nil {
				return nil, err
			}
			lawSites = slices.Clone(sites)
		}
		local, widespread := math.Log(1-chance)+laws[0].LogProb(scores), math.Log(chance)+laws[1].LogProb(scores)
		logDensity[row] += floats.LogSumExp([]float64{local, widespread})
	}
	return logDensity, nil
}

func (regimes) Simulate(m framework.Model) (framework.Sampler, error) {
	laws, err := days(m, nil)
	return func(rng *rand.Rand, z framework.Matrix) {
		for row := range z.Rows {
			law := laws[0]
			if rng.Float64() < m.Parameters.Get("chance") {
				law = laws[1]
			}
			for i := range z.Cols {
				z.Set(row, i, rng.NormFloat64())
			}
			law.TransformNormal(z.Row(row), z.Row(row))
		}
	}, err
}
