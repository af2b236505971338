package framework

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
)

// A Site is a station, or any other place where the field is wanted.
type Site struct {
	ID string
	// Point is the place as the user gave it: longitude and latitude, or planar x and y.
	Point orb.Point
	// X and Y are the coordinates along which parameters vary; see geo.Frame.Plane.
	X, Y float64
	// Position is the place in the space of distances; see geo.Frame.Position.
	Position   [3]float64
	Covariates map[string]float64
	// Dated holds the covariates that change by date. Only a margin is given them.
	Dated map[string]Timeline
}

// A Timeline is a covariate's values at some times of the calendar. A NaN is no value.
type Timeline struct {
	Times  []int // increasing
	Values []float64
}

// At returns the value at a time, or NaN if there is none.
func (t Timeline) At(time int) float64 {
	if i, ok := slices.BinarySearch(t.Times, time); ok && i < len(t.Values) {
		return t.Values[i]
	}
	return math.NaN()
}

// NewSite places a site in a frame.
func NewSite(frame geo.Frame, id string, point orb.Point, covariates map[string]float64) Site {
	x, y := frame.Plane(point)
	return Site{ID: id, Point: point, X: x, Y: y, Position: frame.Position(point), Covariates: covariates}
}

// Distance is the distance to another site, in km or in the planar unit.
func (s Site) Distance(to Site) float64 { return geo.Distance(s.Position, to.Position) }

// Along returns the site's "x", "y" or covariate of that name, and whether it has one.
// On a globe, "globe_z" is the third direction, and "globe_yy" grows from the equator to both poles.
func (s Site) Along(axis string) (float64, bool) {
	switch axis {
	case "x":
		return s.X, true
	case "y":
		return s.Y, true
	case "globe_z":
		return s.Position[0] / 1000, true
	case "globe_yy":
		return s.Y * s.Y / 6.371, true
	}
	v, ok := s.Covariates[axis]
	return v, ok
}

// A Panel is the readings of a station network.
type Panel struct {
	Frame    geo.Frame
	Stations []Site
	Calendar Calendar
	// Values has a row per time of the calendar and a column per station.
	Values Matrix
	// Sides marks the values that were written as limits, Below or Above. It has no rows if there are none.
	Sides Matrix
}

// Select returns the panel of some of the stations, with the same frame and calendar.
func (p *Panel) Select(stations []int) *Panel {
	if stations == nil {
		stations = []int{}
	}
	out := &Panel{Frame: p.Frame, Calendar: p.Calendar, Values: p.Values.Select(nil, stations)}
	if p.Sides.Rows > 0 {
		if sides := p.Sides.Select(nil, stations); slices.ContainsFunc(sides.Data, func(side float64) bool { return side != 0 }) {
			out.Sides = sides
		}
	}
	for _, j := range stations {
		out.Stations = append(out.Stations, p.Stations[j])
	}
	return out
}

// Index returns an index of the stations, for finding the nearest.
func (p *Panel) Index() *geo.Index {
	positions := make([][3]float64, len(p.Stations))
	for j, s := range p.Stations {
		positions[j] = s.Position
	}
	return geo.NewIndex(positions)
}
