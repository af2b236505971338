package field

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// An outline holds the stations, with some room around them. Past it the slopes along x and y run on, and no reading checks them.
type outline struct {
	bands []band
	// thin is true of stations along a road or a river, which say little of how the field changes across it.
	thin bool
}

// A band is the places that lie from low to high in the direction (x, y).
type band struct{ x, y, low, high float64 }

// outlineOf is nearly the stations' convex hull, widened by room, which is in the units of X and Y. If they reach at least 8 times as far
// one way as the other, the room to their sides is at most half their breadth.
func outlineOf(stations []framework.Site, room float64) (o outline) {
	const directions = 32
	axis := principalAxis(stations)
	for k := range directions {
		sin, cos := math.Sincos(axis + math.Pi*float64(k)/directions)
		o.bands = append(o.bands, bandOf(stations, cos, sin))
	}
	along, across := o.bands[0], o.bands[directions/2]
	for k, b := range o.bands {
		o.bands[k] = b.widened(room)
	}
	if o.thin = 8*across.breadth() < along.breadth(); o.thin {
		slack := along.breadth() / 500 // so that a site on an exact line is not beside it by rounding
		o.bands = append(o.bands, across.widened(across.breadth()/2+slack))
	}
	return o
}

// principalAxis is the angle along which the stations spread most.
func principalAxis(stations []framework.Site) float64 {
	var meanX, meanY, xx, xy, yy float64
	for _, s := range stations {
		meanX, meanY = meanX+s.X/float64(len(stations)), meanY+s.Y/float64(len(stations))
	}
	for _, s := range stations {
		x, y := s.X-meanX, s.Y-meanY
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	return math.Atan2(2*xy, xx-yy) / 2
}

func bandOf(stations []framework.Site, x, y float64) band {
	b := band{x, y, math.Inf(1), math.Inf(-1)}
	for _, s := range stations {
		b.low, b.high = min(b.low, b.place(s.X, s.Y)), max(b.high, b.place(s.X, s.Y))
	}
	return b
}

func (b band) place(x, y float64) float64 { return b.x*x + b.y*y }

func (b band) breadth() float64 { return b.high - b.low }

func (b band) widened(room float64) band { return band{b.x, b.y, b.low - room, b.high + room} }

// Beside reports whether a site lies past the stations' outline.
func (r *Reach) Beside(s framework.Site) bool {
	return slices.ContainsFunc(r.outline.bands, func(b band) bool {
		place := b.place(s.X, s.Y)
		return place < b.low || place > b.high
	})
}

// BesideDoubt is OutsideDoubt for places that are Beside.
func (r *Reach) BesideDoubt(subject string) string {
	if r.outline.thin {
		return subject + " off the narrow strip that holds the stations, where the model extrapolates"
	}
	return subject + " well outside the stations' outline, where the model extrapolates"
}
