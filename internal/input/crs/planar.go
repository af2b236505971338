package crs

import (
	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
)

// degreesAround is how near a file in degrees must come to the centre of stations that only seem to be in degrees.
const degreesAround = 5

// PlanarFrame returns that of stations with x and y. It has a centre only if they name no system, and look like degrees.
func PlanarFrame(stations orb.MultiPoint, epsg int) geo.Frame {
	frame, b := geo.Frame{Planar: true, EPSG: epsg}, stations.Bound()
	// Planar coordinates this small start near their origin, and degrees rarely do.
	offset := max(b.Left(), -b.Right(), b.Bottom(), -b.Top())
	if epsg == 0 && fitsDegrees(b) && offset > 5 && offset > min(b.Right()-b.Left(), b.Top()-b.Bottom())/2 {
		frame.Centre = b.Center()
	}
	return frame
}

// SeemsInDegrees reports whether PlanarFrame found so.
func SeemsInDegrees(f geo.Frame) bool { return f.Planar && f.Centre != orb.Point{} }
