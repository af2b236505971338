package report

import (
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/simplify"

	"github.com/tailfield/tailfield/internal/input/limits"
)

type mapStation struct {
	ID       string     `json:"id"`
	Name     string     `json:"name,omitempty"`
	X        float64    `json:"x"`
	Y        float64    `json:"y"`
	Held     bool       `json:"held,omitempty"`
	Suspect  bool       `json:"suspect,omitempty"`
	Readings []*float32 `json:"readings"` // by date
	// Signs has < or > for the dates whose reading is a limit.
	Signs map[int]string `json:"signs,omitempty"`
}

func (in *Input) mapStations(dates []string) (stations []mapStation) {
	suspects := in.suspectStations()
	for _, j := range in.drawnStations() {
		site := in.All.Stations[j]
		p := in.place(site.Point)
		s := mapStation{site.ID, in.Names[site.ID], p.X, p.Y, in.isHeld(j), suspects[site.ID], make([]*float32, len(dates)), map[int]string{}}
		for i, date := range dates {
			row, ok := in.rowOf(date)
			if !ok {
				continue
			}
			if v := float32(in.All.Values.At(row, j)); finite(float64(v)) {
				s.Readings[i] = &v
			}
			if side := limits.At(in.All.Sides, row, j); side != 0 {
				s.Signs[i] = limits.Sign(side)
			}
		}
		stations = append(stations, s)
	}
	return stations
}

// A mapOutline is a risk region, with its name at X and Y, or the map's boundary, which has no name.
type mapOutline struct {
	Name  string     `json:"name"`
	X     float64    `json:"x"`
	Y     float64    `json:"y"`
	Rings []orb.Ring `json:"rings"`
}

// mapOutlines drops ever more detail, from what is under the tolerance on, until the outlines fit the page.
func (in *Input) mapOutlines(tolerance float64) (outlines []mapOutline) {
	const mostPoints = 12_000
	points := 0
	add := func(name string, polygons orb.MultiPolygon) {
		centre, _ := planar.CentroidArea(polygons)
		o := mapOutline{Name: name, X: centre[0], Y: centre[1]}
		for _, ring := range slices.Concat(polygons...) {
			if ring = simplify.DouglasPeucker(tolerance).Ring(ring.Clone()); len(ring) > 3 {
				o.Rings, points = append(o.Rings, ring), points+len(ring)
			}
		}
		if o.Rings != nil && finite(o.X+o.Y) {
			outlines = append(outlines, o)
		}
	}
	add("", in.Boundary)
	for _, r := range in.Regions {
		add(r.Name, r.Polygons)
	}
	if points > mostPoints {
		return in.mapOutlines(2 * tolerance)
	}
	return outlines
}
