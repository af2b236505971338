// Package geo is the geometry of a station network: how coordinates become
// distances, and which stations are nearest. It knows no statistics.
package geo

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
)

const (
	earthRadius = 6371.0088 // km, the mean radius
	degree      = math.Pi / 180
)

// A Frame says what a pair of coordinates means.
type Frame struct {
	// Planar is true for x and y, and false for longitude and latitude.
	Planar bool `json:"planar"`
	// Centre is the stations' centre, from which Plane measures longitudes and latitudes.
	Centre orb.Point `json:"centre"`
	// EPSG names the system of the coordinates. It is 0 when none was given.
	EPSG int `json:"epsg,omitempty"`
	// Globe is true for stations that reach too far round the Earth for a flat map.
	Globe bool `json:"globe,omitempty"`
}

// Geographic returns the frame of stations given by longitude and latitude.
// Their centre is taken on the sphere, so they may straddle the 180th meridian.
func Geographic(stations []orb.Point) Frame {
	var sum [3]float64
	for _, p := range stations {
		for k, c := range (Frame{}).Position(p) {
			sum[k] += c
		}
	}
	lon := math.Atan2(sum[1], sum[0])
	lat := math.Atan2(sum[2], math.Hypot(sum[0], sum[1]))
	f := Frame{Centre: orb.Point{lon / degree, lat / degree}}
	f.Globe = slices.ContainsFunc(stations, func(p orb.Point) bool {
		return math.Abs(math.Remainder(p.Lon()-f.Centre.Lon(), 360)) > 90 || math.Abs(p.Lat()-f.Centre.Lat()) > 60
	})
	return f
}

// Position places p in a space where straight lines are the distances of the
// models: planar coordinates as given, and otherwise chords of the Earth in km.
func (f Frame) Position(p orb.Point) [3]float64 {
	if f.Planar {
		return [3]float64{p[0], p[1], 0}
	}
	// One place must have one position to the last bit, however it is written.
	lon := p.Lon()
	if lon == -180 || math.Abs(p.Lat()) == 90 {
		lon = 180
	}
	sinLon, cosLon := math.Sincos(lon * degree)
	sinLat, cosLat := math.Sincos(p.Lat() * degree)
	return [3]float64{earthRadius * cosLat * cosLon, earthRadius * cosLat * sinLon, earthRadius * sinLat}
}

// Plane returns the x and y along which parameters vary: planar coordinates as
// given, and otherwise east and north of the centre in 1000 km. On a Globe, where those would
// jump at some meridian, they run through the Earth: towards 90° east and towards the north pole.
func (f Frame) Plane(p orb.Point) (x, y float64) {
	if f.Planar {
		return p[0], p[1]
	}
	if f.Globe {
		position := f.Position(p)
		return position[1] / 1000, position[2] / 1000
	}
	const perDegree = earthRadius * degree / 1000
	east := math.Remainder(p.Lon()-f.Centre.Lon(), 360) * math.Cos(f.Centre.Lat()*degree)
	return east * perDegree, (p.Lat() - f.Centre.Lat()) * perDegree
}

// Distance is the straight-line distance between two positions.
func Distance(a, b [3]float64) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return math.Sqrt(x*x + y*y + z*z)
}
