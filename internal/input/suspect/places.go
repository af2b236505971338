package suspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
)

const (
	fewestPlaces = 5
	// The core of a network is this share of its stations, those nearest its middle.
	coreShare = 0.8
	// A station is astray this many of the core's radii from the core, or one if a slip of the pen explains it.
	astray = 4
	// Only so many of the outermost stations are judged, as each may take a search through all of them.
	mostJudged = 1000
)

// findStrays finds the stations that lie far from the rest of the network.
func findStrays(p *framework.Panel) (found []finding) {
	if len(p.Stations) < fewestPlaces {
		return nil
	}
	middle := middleOf(p.Stations)
	radii := make([]float64, len(p.Stations))
	for j, s := range p.Stations {
		radii[j] = geo.Distance(s.Position, middle)
	}
	sorted := slices.Sorted(slices.Values(radii))
	radius, outermost := sorted[int(math.Ceil(coreShare*float64(len(radii))))-1], sorted[max(0, len(radii)-mostJudged)]
	index := p.Index()
	for j, s := range p.Stations {
		if radii[j] <= 2*radius || radii[j] < outermost || radius == 0 {
			continue
		}
		// Only stations nearer the middle count, so that two strays do not vouch for each other.
		gap := index.Nearest(s.Position, 1, func(k int) bool { return radii[k] <= max(radius, radii[j]/2) })[0].Distance
		slip := explain(p.Frame, s.Point, middle, 1.5*radius)
		if gap > astray*radius || slip != "" && gap > radius {
			reason := fmt.Sprintf("lies far from the other stations, %s %s from most of them%s",
				words.Roughly(gap, gap/10), crs.DistanceUnit(p.Frame), slip)
			found = append(found, finding{result.Suspect{Kind: "place", Station: s.ID, Reason: reason, Config: fmt.Sprintf("exclude: [%q]", s.ID)}, gap})
		}
	}
	return found
}

func middleOf(stations []framework.Site) (middle [3]float64) {
	values := make([]float64, len(stations))
	for axis := range middle {
		for j, s := range stations {
			values[j] = s.Position[axis]
		}
		middle[axis] = median(values)
	}
	return middle
}

// explain returns the slip in its coordinates that, undone, would put a station within reach of the middle.
func explain(frame geo.Frame, p orb.Point, middle [3]float64, reach float64) string {
	for _, slip := range []struct {
		meant    orb.Point
		question string
	}{
		{orb.Point{-p[0], p[1]}, "is a sign wrong"},
		{orb.Point{p[0], -p[1]}, "is a sign wrong"},
		{orb.Point{-p[0], -p[1]}, "are the signs wrong"},
		{orb.Point{p[1], p[0]}, "are its coordinates swapped"},
	} {
		if geo.Distance(frame.Position(slip.meant), middle) <= reach {
			return fmt.Sprintf(", but would be among them at %g, %g; %s?", slip.meant[0], slip.meant[1], slip.question)
		}
	}
	return ""
}
