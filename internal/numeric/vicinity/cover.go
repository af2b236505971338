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

// offshore returns places that a patch answers for although they lie well away from its stations, as in a sea or under a cloud.
// It looks along the rays from their centre through each of them, to one step beyond where another patch is nearer.
func (c *Cover) offshore(own []int) (places [][3]float64) {
	const farthest, leastShare = 16, 0.5
	stations := Pick(c.all.space, own)
	middle, radius := centre(stations), 0.0
	for _, p := range stations {
		radius = max(radius, geo.Distance(middle, p))
	}
	for _, p := range stations {
		for reach := 2.0; reach <= farthest; reach *= 2 {
			at := middle
			for k := range at {
				at[k] += reach * (p[k] - middle[k])
			}
			nearest := c.all.index.Nearest(at, 1, nil)[0]
			if nearest.Distance > leastShare*radius {
				places = append(places, at)
			}
			if c.owner[nearest.Station] != c.owner[own[0]] {
				break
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

// voters is how many of the nearest stations give their patches weight.
const voters = 6

// Shares gives each of the nearest stations' patches the weight (1/d − 1/D)², where D is the distance of
// the next station (Franke and Little). So a weight has fallen to 0 when its station drops out, and at a station only its own patch counts.
func (c *Cover) Shares(at [3]float64) (shares []Share) {
	if len(c.Patches) == 1 {
		return []Share{{0, 1}}
	}
	near := c.all.index.Nearest(at, voters+1, nil)
	var total float64
	for _, n := range near[:voters] {
		// Distances are relative to the least, which keeps the weights finite.
		root := near[0].Distance/n.Distance - near[0].Distance/near[voters].Distance
		if !(root > 0) {
			continue
		}
		patch := c.owner[n.Station]
		k := slices.IndexFunc(shares, func(s Share) bool { return s.Patch == patch })
		if k < 0 {
			k, shares = len(shares), append(shares, Share{Patch: patch})
		}
		shares[k].Weight += root * root
		total += root * root
	}
	if total == 0 || math.IsNaN(total) {
		return []Share{{c.owner[near[0].Station], 1}}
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
