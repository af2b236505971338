package field

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// Stations tell which sites are the network's own, as a Local margin knows those better than any other. A nil one knows none.
type stations struct {
	*framework.Panel
	index   *geo.Index
	columns map[string]int
	model   copula.Model
}

func newStations(p *framework.Panel, m copula.Model) *stations {
	s := &stations{Panel: p, index: p.Index(), columns: map[string]int{}, model: m}
	for j, station := range p.Stations {
		s.columns[station.ID] = j
	}
	return s
}

// identify replaces each site that the copula cannot tell from a station by that station. Without a nugget, a map then repeats the readings.
func (s *stations) identify(sites []framework.Site) []framework.Site {
	const samePlace, sameScore = 1e-6, 1 - 1e-4
	if s == nil {
		return sites
	}
	sites = slices.Clone(sites)
	for i, site := range sites {
		nearest := s.index.Nearest(site.Position, 1, nil)[0]
		if station := s.Stations[nearest.Station]; nearest.Distance < samePlace && s.model.Omega([]framework.Site{site, station}).At(0, 1) > sameScore {
			sites[i] = station
			sites[i].Dated = site.Dated
		}
	}
	return sites
}

// read reports whether a site is a station with a reading on a row. An error in its law then moves its score the other way, and cancels.
func (s *stations) read(site framework.Site, row int) bool {
	if s == nil {
		return false
	}
	j, ok := s.columns[site.ID]
	return ok && s.Stations[j].Point == site.Point && !math.IsNaN(s.Values.At(row, j))
}
