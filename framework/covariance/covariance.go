// Package covariance holds the built-in correlation functions: the powered
// exponential and the Matérn, each with an optional nugget, an optional
// covariate that counts as distance, and optional geometric anisotropy.
//
// Two instruments a distance h apart, whose covariate differs by Δ, have the correlation
//
//	(1 − nugget) · ρ(d/range),   d = √(h² + (vertical·Δ)²).
//
// With anisotropy, h is measured after a linear map that keeps areas.
package covariance

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// New returns the covariance that c describes. Unset keys mean the powered
// exponential, with no nugget, no vertical distance and no anisotropy.
func New(c config.Covariance) (framework.Covariance, error) {
	if c.Plugin != "" {
		return nil, fault.Input("covariance.plugin: %s is no built-in covariance; package analysis runs plugins", c.Plugin)
	}
	m := model{nugget: c.Nugget != nil && *c.Nugget, anisotropic: c.Anisotropy != nil && *c.Anisotropy}
	switch c.Family {
	case "", "powered-exponential":
		m.family = poweredExponential
	case "matern":
		m.family = matern
	default:
		return nil, fault.Input("covariance.family: %q is unknown; use powered-exponential or matern", c.Family)
	}
	if c.Vertical != "none" {
		m.vertical = c.Vertical
	}
	return m, nil
}

type model struct {
	family      family
	nugget      bool
	vertical    string // a covariate, or empty
	anisotropic bool
}

// For implements framework.Covariance.
func (m model) For(stations []framework.Site) (framework.Kernel, error) {
	heights := m.heights(stations)
	for i, height := range heights {
		if math.IsNaN(height) {
			return nil, fault.Input("covariance.vertical: station %s has no %s; give it one, or set covariance.vertical to none",
				stations[i].ID, m.vertical)
		}
	}
	k := &kernel{model: m, stations: len(stations), pairs: make([]pair, 0, len(stations)*(len(stations)-1)/2)}
	var sumSquares float64
	var twins bool
	for i, a := range stations {
		for j, b := range stations[:i] {
			across, rise := a.Distance(b), heights[i]-heights[j]
			if across == 0 && rise == 0 {
				if twins = true; !m.nugget {
					return nil, fault.Input("stations %s and %s are at the same place, where only a nugget lets readings differ; "+
						"set covariance.nugget to true, or drop one of them", b.ID, a.ID)
				}
			}
			k.pairs = append(k.pairs, pair{across * across, rise * rise, math.Log(across)})
			sumSquares += across * across
		}
	}
	width := 1.0
	if sumSquares > 0 {
		width = math.Sqrt(sumSquares / float64(len(k.pairs)))
	}
	k.parameters = m.parameters(width, heights, twins)
	if m.anisotropic {
		k.compass = compassOf(stations)
		for _, s := range stations {
			k.located = append(k.located, k.compass.locate(s))
		}
		k.parameters = append(k.parameters, stretchParameters(k.located)...)
	}
	return k, nil
}

// parameters scales the bounds to the root mean square distance between stations.
// A field that is mostly one level shared by all stations needs a range far beyond it.
func (m model) parameters(width float64, heights []float64, twins bool) []framework.Parameter {
	list := []framework.Parameter{
		{Name: "range", Lower: 1e-4 * width, Upper: 1e4 * width, Start: 1.5 * width, Unit: 1e-4 * width},
		m.family.shape,
	}
	if m.nugget {
		nugget := framework.Parameter{Name: "nugget", Upper: 0.99, Start: 0.05, Unit: 0.01}
		if twins {
			nugget.Lower = 1e-6
		}
		list = append(list, nugget)
	}
	if m.vertical != "" {
		list = append(list, verticalWeight(width, heights))
	}
	return list
}

// verticalWeight is measured against the weight at which the network is as tall
// as it is wide. Its floor is above 0, where the likelihood is always stationary.
func verticalWeight(width float64, heights []float64) framework.Parameter {
	tall := math.Sqrt2 * stat.StdDev(heights, nil)
	if !(tall > 1e-12*math.Abs(stat.Mean(heights, nil))) {
		return framework.Parameter{Name: "vertical", Upper: 1, Fixed: true}
	}
	even := width / tall
	return framework.Parameter{Name: "vertical", Lower: 1e-3 * even, Upper: 100 * even, Start: 0.2 * even, Unit: 0.05 * even}
}

// heights returns the sites' vertical covariate: NaN where it is missing, and 0 if the model has none.
func (m model) heights(sites []framework.Site) []float64 {
	heights := make([]float64, len(sites))
	if m.vertical == "" {
		return heights
	}
	for i, s := range sites {
		var ok bool
		if heights[i], ok = s.Along(m.vertical); !ok {
			heights[i] = math.NaN()
		}
	}
	return heights
}
