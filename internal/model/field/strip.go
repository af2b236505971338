package field

import (
	"math"

	"github.com/tailfield/tailfield/framework"
)

// A strip is the band that holds stations along a road or a river. They say little of how the field changes across it.
type strip struct {
	// (x, y) is the direction across it, along which the stations lie from low to high.
	x, y, low, high float64
}

// stripOf returns nil unless the stations reach at least 8 times as far one way as the other.
func stripOf(stations []framework.Site) *strip {
	var meanX, meanY, xx, xy, yy float64
	for _, s := range stations {
		meanX, meanY = meanX+s.X/float64(len(stations)), meanY+s.Y/float64(len(stations))
	}
	for _, s := range stations {
		x, y := s.X-meanX, s.Y-meanY
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2) // of the principal axis
	along, across := bandOf(stations, cos, sin), bandOf(stations, -sin, cos)
	if !(8*across.breadth() < along.breadth()) {
		return nil
	}
	slack := along.breadth() / 1000 // so that a site on an exact line is not beside it by rounding
	across.low, across.high = across.low-slack, across.high+slack
	return &across
}

func bandOf(stations []framework.Site, x, y float64) strip {
	b := strip{x, y, math.Inf(1), math.Inf(-1)}
	for _, s := range stations {
		b.low, b.high = min(b.low, b.place(s)), max(b.high, b.place(s))
	}
	return b
}

func (b strip) place(s framework.Site) float64 { return b.x*s.X + b.y*s.Y }

func (b strip) breadth() float64 { return b.high - b.low }

// Beside reports whether the stations form a strip, and a site lies off it by over half its breadth.
func (r *Reach) Beside(s framework.Site) bool {
	b := r.strip
	return b != nil && math.Abs(b.place(s)-(b.low+b.high)/2) > b.breadth()
}

// BesideDoubt is OutsideDoubt for places that are Beside.
func (r *Reach) BesideDoubt(subject string) string {
	return subject + " to the side of the narrow strip that holds the stations, where the model extrapolates"
}
