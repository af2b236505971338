package vicinity

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// A patch has up to patchSize stations of its own, a ring of others around them, the shores of any empty
// space beside it, and a few from each of ever thinner samples of the network.
const (
	patchSize, ringSize, shoreSize = 64, 80, 96
	farThinning, farPerStep        = 8, 12
)

// mostInOnePatch is the network that is not worth cutting.
const mostInOnePatch = patchSize + ringSize + 2*farPerStep

// A Cover is overlapping patches of stations. What is known of a site is a blend of what the patches
// near it say, with weights that are continuous in space, so a map has no seams.
// Several goroutines may use it at once.
type Cover struct {
	// Each station is Own to one of the Patches.
	Patches []Block

	owner []int
	all   finder
}

// Single is the cover of so many stations by one patch.
func Single(stations int) *Cover { return &Cover{Patches: []Block{Whole(stations)}} }

// NewCover cuts a network into patches.
func NewCover(stations []framework.Site) *Cover {
	if len(stations) <= mostInOnePatch {
		return Single(len(stations))
	}
	s := spaceOf(stations)
	c := &Cover{owner: make([]int, len(s)), all: s.among(upTo(len(s)))}
	var thinner []finder
	for level := c.all.stations; len(level) >= farThinning*farPerStep; {
		level = s.spread(level, len(level)/farThinning)
		thinner = append(thinner, s.among(level))
	}
	latest := slices.Repeat([]int{-1}, len(s)) // the last patch to take each station
	parts := s.cut(upTo(len(s)), partsOf(len(s), patchSize))
	for p, own := range parts {
		for _, j := range own {
			c.owner[j] = p
		}
	}
	for p, own := range parts {
		take := func(stations []int) []int {
			for _, j := range stations {
				latest[j] = p
			}
			return stations
		}
		free := func(j int) bool { return latest[j] != p }
		given := take(c.all.around(take(own), ringSize, free))
		if places := c.offshore(own); places != nil {
			given = append(given, take(c.all.near(places, shoreSize, free))...)
		}
		for _, level := range thinner {
			given = append(given, take(level.around(own, farPerStep, free))...)
		}
		c.Patches = append(c.Patches, Block{slices.Concat(given, own), len(given)})
	}
	return c
}

// offshore returns places well away from all stations, as in a sea or under a cloud, in or near which a patch has a share.
// It looks along rays from the centre of its stations through some of them.
func (c *Cover) offshore(own []int) (places [][3]float64) {
	const rays, farthest, leastRadii, slack = 32, 32, 0.5, 2.5
	stations := Pick(c.all.space, own)
	middle, radius := centre(stations), 0.0
	for _, p := range stations {
		radius = max(radius, geo.Distance(middle, p))
	}
	for ray := range rays {
		p := stations[ray*len(stations)/rays]
		for reach := 2.0; reach <= farthest; reach *= 1.6 {
			at := middle
			for k := range at {
				at[k] += reach * (p[k] - middle[k])
			}
			if least := c.all.index.Nearest(at, 1, nil)[0].Distance; least > leastRadii*radius && geo.Distance(at, p) < slack*shareReach*least {
				places = append(places, at)
			}
		}
	}
	return places
}

// A Share is the weight of a patch at one place. Those of a place sum to 1.
type Share struct {
	Patch  int
	Weight float64
}

// A patch has a share up to shareReach times as far off as the nearest, if it is among the mostShares nearest.
const shareReach, mostShares = 1.4, 8

// Shares gives a patch whose nearest station lies at the distance d the weight (1/d − 1/D)², where D is the distance at
// which it drops out (Franke and Little). So one patch gives way to another over a stretch that grows with the
// distance from the stations, and at a station only its own counts.
func (c *Cover) Shares(at [3]float64) (shares []Share) {
	if len(c.Patches) == 1 {
		return []Share{{0, 1}}
	}
	unseen := func(station int) bool {
		return !slices.ContainsFunc(shares, func(s Share) bool { return s.Patch == c.owner[station] })
	}
	var distances []float64
	reach := math.Inf(1)
	for {
		next := c.all.index.Nearest(at, 1, unseen)
		if len(next) == 0 || next[0].Distance >= reach {
			break
		}
		if len(shares) == mostShares {
			reach = next[0].Distance
			break
		}
		shares, distances = append(shares, Share{Patch: c.owner[next[0].Station]}), append(distances, next[0].Distance)
		reach = shareReach * distances[0]
	}
	var total float64
	for k, d := range distances {
		root := distances[0]/d - distances[0]/reach // relative to the least, which keeps it finite
		shares[k].Weight = root * root
		total += root * root
	}
	if !(total > 0) {
		return []Share{{shares[0].Patch, 1}}
	}
	for k := range shares {
		shares[k].Weight /= total
	}
	return shares
}

// Owner returns the patch of the station that is nearest to a place.
func (c *Cover) Owner(at [3]float64) int {
	if len(c.Patches) == 1 {
		return 0
	}
	return c.owner[c.all.index.Nearest(at, 1, nil)[0].Station]
}

// Around returns up to count stations from all sides of some sites that lie together, in order. A cover of one patch gives all of its own.
func (c *Cover) Around(sites []framework.Site, count int) []int {
	if len(c.Patches) == 1 {
		return c.Patches[0].Stations
	}
	return c.all.near(spaceOf(sites), count, func(int) bool { return true })
}
