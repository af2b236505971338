package vicinity

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// A space is the positions of all sites.
type space [][3]float64

func spaceOf(sites []framework.Site) space {
	s := make(space, len(sites))
	for j := range sites {
		s[j] = sites[j].Position
	}
	return s
}

// WidthFrom goes from one site to the farthest, and returns the greatest distance from there. That is at least half the network's width, and often all of it.
func WidthFrom(sites []framework.Site, start int) float64 {
	end, _ := farthest(sites, start)
	_, width := farthest(sites, end)
	return width
}

func farthest(sites []framework.Site, from int) (site int, distance float64) {
	for j := range sites {
		if h := geo.Distance(sites[from].Position, sites[j].Position); h > distance {
			site, distance = j, h
		}
	}
	return site, distance
}

// cut splits stations across their longest side, over and over, into parts of nearly one size. It reorders them.
func (s space) cut(stations []int, parts int) [][]int {
	if parts <= 1 {
		slices.Sort(stations)
		return [][]int{slices.Clip(stations)}
	}
	side := s.longestSide(stations)
	slices.SortFunc(stations, func(a, b int) int {
		if s[a][side] != s[b][side] {
			return cmp.Compare(s[a][side], s[b][side])
		}
		return a - b
	})
	middle := len(stations) * (parts / 2) / parts
	return append(s.cut(stations[:middle], parts/2), s.cut(stations[middle:], parts-parts/2)...)
}

func (s space) longestSide(stations []int) (side int) {
	low, high := s[stations[0]], s[stations[0]]
	for _, j := range stations {
		for k, c := range s[j] {
			low[k], high[k] = min(low[k], c), max(high[k], c)
		}
	}
	for k := range low {
		if high[k]-low[k] > high[side]-low[side] {
			side = k
		}
	}
	return side
}

// spread returns so many of some stations, each the most central one of its part of them.
func (s space) spread(stations []int, count int) (sample []int) {
	for _, part := range s.cut(slices.Clone(stations), count) {
		middle := centre(Pick(s, part))
		sample = append(sample, slices.MinFunc(part, func(a, b int) int {
			return cmp.Compare(geo.Distance(middle, s[a]), geo.Distance(middle, s[b]))
		}))
	}
	return sample
}

func centre(places [][3]float64) (mean [3]float64) {
	for _, p := range places {
		for k, c := range p {
			mean[k] += c / float64(len(places))
		}
	}
	return mean
}

// A finder looks for neighbours among some of the stations.
type finder struct {
	space
	stations []int
	index    *geo.Index
}

func (s space) among(stations []int) finder {
	return finder{s, stations, geo.NewIndex(Pick(s, stations))}
}

// around returns up to count of the stations that free accepts, in order, from all sides of some others.
func (f finder) around(own []int, count int, free func(station int) bool) []int {
	return f.near(Pick(f.space, own), count, free)
}

// near takes every place's nearest station, then every place's second nearest, and so on. So
// a dense cluster on one side does not crowd out the few stations on another.
func (f finder) near(places [][3]float64, count int, free func(station int) bool) (taken []int) {
	const ranks = 8 // beyond them, distance alone decides
	type claim struct {
		station, rank int
		square        float64
	}
	var claims []claim
	for _, j := range f.candidates(places, count, free) {
		claims = append(claims, claim{j, ranks, math.Inf(1)})
	}
	for _, from := range places {
		nearest := make([]claim, 0, ranks+1) // by their place among the claims
		for k := range claims {
			p := &f.space[claims[k].station]
			x, y, z := p[0]-from[0], p[1]-from[1], p[2]-from[2]
			square, at := x*x+y*y+z*z, len(nearest)
			claims[k].square = min(claims[k].square, square)
			for at > 0 && square < nearest[at-1].square {
				at--
			}
			if at < ranks {
				nearest = slices.Insert(nearest[:min(len(nearest), ranks-1)], at, claim{station: k, square: square})
			}
		}
		for rank, n := range nearest {
			claims[n.station].rank = min(claims[n.station].rank, rank)
		}
	}
	slices.SortFunc(claims, func(a, b claim) int {
		return cmp.Or(a.rank-b.rank, cmp.Compare(a.square, b.square), a.station-b.station)
	})
	for _, c := range claims[:min(count, len(claims))] {
		taken = append(taken, c.station)
	}
	slices.Sort(taken)
	return taken
}

// candidates are the stations nearest to the places' centre, and to each of the places.
func (f finder) candidates(places [][3]float64, count int, free func(station int) bool) (found []int) {
	add := func(to [3]float64, count int) {
		for _, n := range f.index.Nearest(to, count, func(k int) bool { return free(f.stations[k]) }) {
			found = append(found, f.stations[n.Station])
		}
	}
	add(centre(places), 2*count)
	for _, p := range places {
		add(p, 2+count/len(places))
	}
	slices.Sort(found)
	return slices.Compact(found)
}
