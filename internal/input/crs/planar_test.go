package crs

import (
	"testing"

	"github.com/paulmach/orb"
)

func TestAFileInDegreesSuitsOnlyAnXAndYThatLookLikeItsOwn(t *testing.T) {
	europe := orb.Bound{Min: orb.Point{-10, 35}, Max: orb.Point{60, 70}}
	for name, c := range map[string]struct {
		stations orb.MultiPoint
		suits    bool
	}{
		"degrees":           {orb.MultiPoint{{10, 45}, {12, 47}}, true},
		"degrees elsewhere": {orb.MultiPoint{{-105, 39}, {-103, 41}}, false},
		"kilometres":        {orb.MultiPoint{{1, 2}, {90, 85}}, false},
		"metres":            {orb.MultiPoint{{500e3, 4e6}, {510e3, 4.1e6}}, false},
	} {
		if err := Check("area.geojson", Vector, Code(WGS84), europe, PlanarFrame(c.stations, 0)); (err == nil) != c.suits {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
