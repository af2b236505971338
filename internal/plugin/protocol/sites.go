package protocol

import (
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
)

const placeColumns = 7

// EncodeSites lays sites out as tables: a map sends a million of them.
func EncodeSites(sites []framework.Site) *Sites {
	names := covariateNames(sites)
	ids := make([]string, len(sites))
	places := framework.NewMatrix(len(sites), placeColumns)
	covariates := framework.NewMatrix(len(sites), len(names))
	for i, s := range sites {
		ids[i] = validText(s.ID)
		copy(places.Row(i), []float64{s.Point[0], s.Point[1], s.X, s.Y, s.Position[0], s.Position[1], s.Position[2]})
		for j, name := range names {
			value, ok := s.Covariates[name]
			if !ok {
				value = math.NaN()
			}
			covariates.Set(i, j, value)
		}
	}
	for j, name := range names {
		names[j] = validText(name)
	}
	return &Sites{Ids: ids, Places: EncodeMatrix(places), CovariateNames: names, Covariates: EncodeMatrix(covariates)}
}

func covariateNames(sites []framework.Site) []string {
	seen := map[string]bool{}
	for _, s := range sites {
		for name := range s.Covariates {
			seen[name] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// Sites inverts EncodeSites.
func (d *Decoder) Sites(m *Sites) []framework.Site {
	ids, names := m.GetIds(), m.GetCovariateNames()
	places, covariates := d.Matrix(m.GetPlaces()), d.Matrix(m.GetCovariates())
	if len(places.Data) != len(ids)*placeColumns || len(covariates.Data) != len(ids)*len(names) {
		d.fail("tables that do not fit their %d sites", len(ids))
		return nil
	}
	sites := make([]framework.Site, len(ids))
	for i, id := range ids {
		p := places.Data[i*placeColumns:]
		sites[i] = framework.Site{ID: id, Point: orb.Point{p[0], p[1]}, X: p[2], Y: p[3], Position: [3]float64(p[4:])}
		if len(names) > 0 {
			sites[i].Covariates = make(map[string]float64, len(names))
		}
		for j, name := range names {
			if value := covariates.Data[i*len(names)+j]; !math.IsNaN(value) {
				sites[i].Covariates[name] = value
			}
		}
	}
	return sites
}
