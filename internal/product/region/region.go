package region

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/field"
)

// A Region is the sites that stand for an area, with weights that sum to 1.
type Region struct {
	Name    string
	Sites   []framework.Site
	Weights []float64
	// Stations are those inside or, if Nearest is set, the nearest one to each site.
	Stations []int
	Nearest  bool
	// Warnings say why figures for the region are doubtful.
	Warnings []string

	// listed is true of the user's own sites.
	listed bool
}

// OfSites makes a region of equally weighted sites.
func OfSites(name string, sites []framework.Site, stations *framework.Panel, covariates []string) Region {
	r := Region{Name: name, Sites: sites, listed: true, Weights: slices.Repeat([]float64{1 / float64(len(sites))}, len(sites))}
	r.survey(stations, covariates)
	return r
}

// ofPolygons covers an area with cells. They take the covariates from the terrain, which may be nil, or else from the stations.
func ofPolygons(area *grid.Region, cells int, terrain *grid.Grid, stations *framework.Panel, covariates []string) (r Region, err error) {
	r.Name = area.Name
	if r.Sites, r.Weights, err = area.Sample(cells, terrain); err != nil {
		return r, err
	}
	if n := grid.NewAssumer(stations, covariates).Complete(r.Sites); n > 0 {
		if terrain != nil {
			for _, warning := range terrain.Warnings {
				r.warn("%s", warning)
			}
		}
		r.warn("%d of its %d cells have no %s from a terrain, so that was interpolated from the stations, which misses peaks and valleys; give the real values with map.grid or --grid",
			n, len(r.Sites), strings.Join(covariates, " or "))
	}
	for j, s := range stations.Stations {
		if contains(area, s.Point) {
			r.Stations = append(r.Stations, j)
		}
	}
	r.survey(stations, covariates)
	return r, nil
}

func contains(area *grid.Region, p orb.Point) bool {
	at := func(turn float64) bool {
		return planar.MultiPolygonContains(area.Polygons, orb.Point{p[0] + turn, p[1]})
	}
	return at(0) || !area.Frame.Planar && (at(-360) || at(360))
}

func (r *Region) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf("region %q: ", r.Name)+fmt.Sprintf(format, args...))
}

// survey finds how well the stations can speak for the region.
func (r *Region) survey(p *framework.Panel, covariates []string) {
	const mostFar, mostOutside = 0.25, 0.05
	reach := field.NewReach(p, covariates)
	var nearest []int
	far, closest, apart := 0.0, math.Inf(1), false
	for i, s := range r.Sites {
		n := reach.Nearest(s)
		nearest, closest, apart = append(nearest, n.Station), min(closest, n.Distance), apart || n.Distance > 0
		if n.Distance > reach.Far {
			far += r.Weights[i]
		}
	}
	slices.Sort(nearest)
	if r.Stations == nil {
		r.Stations, r.Nearest = slices.Compact(nearest), apart
	}
	if far > mostFar {
		r.warn("%.0f%% of it is far from all stations, over %.4g %s from the nearest (its closest point is %.4g %[3]s away), so the figures rest on the model more than on readings",
			100*far, reach.Far, crs.DistanceUnit(p.Frame), closest)
	}
	outside := 0.0
	for i, s := range r.Sites {
		if reach.Outside(s) {
			outside += r.Weights[i]
		}
	}
	if outside > mostOutside {
		r.warn("%s", reach.OutsideDoubt(fmt.Sprintf("%.0f%% of it lies", 100*outside)))
	}
}

// PrepareDraws refuses regions whose draws would not fit in memory, as field.CheckDraws does. It warns of those that a model draws only nearly.
func PrepareDraws(regions []Region, carried, atOnce int, models ...copula.Model) error {
	for i := range regions {
		r := &regions[i]
		if err := field.CheckDraws(len(r.Sites), carried, atOnce, "give fewer sites, --cells or --jobs"); err != nil {
			return fmt.Errorf("region %q: %w", r.Name, err)
		}
		var doubts []string
		for _, m := range models {
			doubts = append(doubts, m.DrawDoubts(len(r.Sites))...)
		}
		slices.Sort(doubts)
		for _, doubt := range slices.Compact(doubts) {
			r.warn("%s", doubt)
		}
	}
	return nil
}
