package baseline

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/work"
)

const (
	// mostTogether is the size of network up to which every station takes part in every prediction.
	mostTogether = 1000
	// In a larger one a site is predicted from its neighbours, or from more if those have under fewestPresent readings on some date.
	neighbours, fewestPresent = 40, 8
)

// A stationFinder finds the stations from which places are predicted.
type stationFinder struct {
	values framework.Matrix
	index  *geo.Index // nil for a small network
	wanted []int      // readings, by row
}

func newStationFinder(p *framework.Panel) stationFinder {
	f := stationFinder{values: p.Values}
	if len(p.Stations) <= mostTogether {
		return f
	}
	f.index, f.wanted = p.Index(), make([]int, p.Values.Rows)
	for cell, y := range p.Values.Data {
		if row := cell / p.Values.Cols; !math.IsNaN(y) {
			f.wanted[row] = min(fewestPresent, f.wanted[row]+1)
		}
	}
	return f
}

// around returns the stations of a place in their own order. A date that the nearest leave short gets its own nearest.
func (f stationFinder) around(s framework.Site) []int {
	if f.index == nil {
		return evenly(f.values.Cols, f.values.Cols)
	}
	stations := f.nearest(s, neighbours, nil)
	for row, wanted := range f.wanted {
		y, present := f.values.Row(row), 0
		for _, j := range stations {
			if !math.IsNaN(y[j]) {
				present++
			}
		}
		if present < wanted && len(stations) < mostTogether {
			more := f.nearest(s, wanted, func(j int) bool { return !math.IsNaN(y[j]) })
			stations = slices.Compact(slices.Sorted(slices.Values(append(stations, more...))))
		}
	}
	return stations
}

func (f stationFinder) nearest(s framework.Site, count int, keep func(int) bool) []int {
	stations := make([]int, 0, count)
	for _, n := range f.index.Nearest(s.Position, count, keep) {
		stations = append(stations, n.Station)
	}
	slices.Sort(stations)
	return stations
}

// blocks returns the sets of stations that are taken as independent in a fit: for a
// small network one of at most so many, and for a large one neighbourhoods all over it.
func (f stationFinder) blocks(stations []framework.Site, most int) (blocks [][]int) {
	if f.index == nil {
		return [][]int{evenly(len(stations), most)}
	}
	const fewest, forOneDate = 24, 64
	for _, centre := range evenly(len(stations), max(fewest, forOneDate/f.values.Rows)) {
		blocks = append(blocks, f.nearest(stations[centre], neighbours, nil))
	}
	return blocks
}

// krigeLocally kriges each site from the stations around it.
func (t task) krigeLocally(ctx context.Context, training *framework.Panel, near stationFinder, v variogram) ([][]framework.Prediction, error) {
	out := make([][]framework.Prediction, len(t.sites))
	err := work.Each(ctx, len(t.sites), func(s int) error {
		stations := near.around(t.sites[s])
		own, err := krige(training.Select(stations), t.sites[s:s+1], v, t.x.Select(stations, nil), t.atSites.Select([]int{s}, nil))
		if err == nil {
			out[s] = own[0]
		}
		return err
	})
	return out, err
}
