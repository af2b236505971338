package copula

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// Covariates lists those that a site must have: the ones that the kernel reads,
// and the ones along which a parameter has a slope. The stations are the kernel's.
func (m Model) Covariates(stations []framework.Site) (names []string) {
	if kernel, ok := m.Kernel.(framework.CovariateKernel); ok {
		names = slices.Clone(kernel.Covariates())
	} else {
		names = m.probeCovariates(stations)
	}
	for _, p := range m.Parameters() {
		if p.Along != "" && p.Along != "x" && p.Along != "y" {
			names = append(names, p.Along)
		}
	}
	return names
}

// probeCovariates finds the covariates without which the stations' correlations change.
func (m Model) probeCovariates(stations []framework.Site) (names []string) {
	known := map[string]float64{}
	for _, s := range stations {
		maps.Copy(known, s.Covariates)
	}
	const enough = 32
	others := stations[:min(enough, len(stations))]
	correlations := m.Between(stations, others).Data
	for _, name := range slices.Sorted(maps.Keys(known)) {
		if !floats.Same(correlations, m.Between(without(stations, name), others).Data) {
			names = append(names, name)
		}
	}
	return names
}

func without(sites []framework.Site, covariate string) []framework.Site {
	sites = slices.Clone(sites)
	for i := range sites {
		sites[i].Covariates = maps.Clone(sites[i].Covariates)
		delete(sites[i].Covariates, covariate)
	}
	return sites
}
