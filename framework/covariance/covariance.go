// Package covariance holds the built-in correlation functions: the powered
// exponential and the Matérn, each with an optional nugget, an optional
// covariate that counts as distance, and optional geometric anisotropy.
//
// Two instruments a distance h apart, whose covariate differs by Δ, have the correlation
//
//	(1 − nugget) · ρ(d/range),   d = √(h² + (vertical·Δ)²).
//
// With anisotropy, h is measured after a linear map that keeps areas. A nested
// covariance has (1 − long_share)·ρ(d/range) + long_share·exp(−d/long_range) in place of ρ.
package covariance

import (
	"cmp"
	"math"
	"sync"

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
	m := model{nugget: c.Nugget != nil && *c.Nugget, anisotropic: c.Anisotropy != nil && *c.Anisotropy, nested: c.Nested != nil && *c.Nested}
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
	nested      bool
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
	k := &kernel{model: m, tables: new(tables), stations: make([][4]float64, len(stations))}
	var twins bool
	first := make(map[[4]float64]int, len(stations))
	for i, s := range stations {
		k.stations[i] = [4]float64{s.Position[0], s.Position[1], s.Position[2], heights[i]}
		j, taken := first[k.stations[i]]
		if taken && !m.nugget {
			return nil, fault.Input("stations %s and %s are at the same place, where only a nugget lets readings differ; "+
				"set covariance.nugget to true, or drop one of them", stations[j].ID, s.ID)
		}
		twins, first[k.stations[i]] = twins || taken, i
	}
	k.pairs = sync.OnceValue(func() []pair { return k.measurePairs(nil) })
	k.parameters = m.parameters(widthOf(stations), heights, twins)
	if m.anisotropic {
		k.compass = compassOf(stations)
		for _, s := range stations {
			k.located = append(k.located, k.compass.locate(s))
		}
		k.parameters = append(k.parameters, stretchParameters(k.located)...)
	}
	return k, nil
}

// widthOf is the root mean square distance between two stations, or 1 if that is 0.
func widthOf(stations []framework.Site) float64 {
	var variance float64
	along := make([]float64, len(stations))
	for k := 0; k < 3 && len(stations) > 1; k++ {
		for i, s := range stations {
			along[i] = s.Position[k] - stations[0].Position[k]
		}
		variance += stat.Variance(along, nil)
	}
	return cmp.Or(math.Sqrt(2*variance), 1)
}

// parameters scales the bounds to the network's width.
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
	if m.nested {
		list[0].Start = width / 30
		list = append(list, longParameters(width)...)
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
