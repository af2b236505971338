package grid

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// An Assumer gives sites the covariates that they lack, from the stations' own.
// That is a smooth guess which knows no peak or valley between the stations, so
// whoever uses it must tell the user. It may be used from several goroutines at once.
type Assumer struct {
	stations []framework.Site
	index    *geo.Index
	names    []string
}

// NewAssumer returns an Assumer of covariates that all the stations have.
func NewAssumer(stations *framework.Panel, covariates []string) *Assumer {
	return &Assumer{stations.Stations, stations.Index(), covariates}
}

// Complete fills in what the sites lack, and returns the number of sites that lacked something.
func (a *Assumer) Complete(sites []framework.Site) (assumed int) {
	for i := range sites {
		s := &sites[i]
		var near []geo.Neighbour
		for _, name := range a.names {
			if _, ok := s.Covariates[name]; ok {
				continue
			}
			if near == nil {
				near = a.index.Nearest(s.Position, assumedNeighbours+1, nil)
				assumed++
			}
			if s.Covariates == nil {
				s.Covariates = map[string]float64{}
			}
			s.Covariates[name] = a.interpolate(near, name)
		}
	}
	return assumed
}

const assumedNeighbours = 12

// interpolate is the modified Shepard method: the weights (1/h − 1/R)² fade to 0
// at the distance R of the next station, so the surface has no steps.
func (a *Assumer) interpolate(near []geo.Neighbour, name string) float64 {
	fade := 0.0
	if len(near) > assumedNeighbours {
		near, fade = near[:assumedNeighbours], 1/(1.001*near[assumedNeighbours].Distance)
	}
	var sum, total float64
	for _, n := range near {
		value := a.stations[n.Station].Covariates[name]
		if n.Distance == 0 {
			return value
		}
		w := 1/n.Distance - fade
		sum += w * w * value
		total += w * w
	}
	return sum / total
}
