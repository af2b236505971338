package margin

import (
	"slices"

	"github.com/tailfield/tailfield/geo"
)

// in returns the regression for a frame. On a globe x and y are two of three directions through
// the Earth, so the mean gets the third, and a term that tells both poles from the equator.
func (r regression) in(f geo.Frame) regression {
	if f.Globe && slices.Contains(r.slopes, "x") {
		r.slopes = distinct(slices.Concat(r.slopes, []string{"globe_z", "globe_yy"}))
	}
	return r
}
