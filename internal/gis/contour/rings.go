package contour

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

type edge struct{ from, to orb.Point }

// assemble joins the edges of one band into polygons.
func assemble(edges []edge) orb.MultiPolygon {
	leaving := make(map[orb.Point][]int, len(edges))
	for i, e := range edges {
		leaving[e.from] = append(leaving[e.from], i)
	}
	var shells, holes []orb.Ring
	used := make([]bool, len(edges))
	for start := range edges {
		var walk []orb.Point
		for i := start; !used[i]; i = next(edges, i, leaving[edges[i].to]) {
			used[i], walk = true, append(walk, edges[i].from)
		}
		for _, ring := range simpleLoops(walk) {
			if ring = straightened(ring); ring.Orientation() == orb.CCW {
				shells = append(shells, ring)
			} else {
				holes = append(holes, ring)
			}
		}
	}
	return nest(shells, holes)
}

// next picks the edge to go on by. There are two only where cells touch by a
// corner, and turning left there keeps each polygon's interior connected.
func next(edges []edge, i int, choices []int) int {
	a, b, c := edges[i].from, edges[i].to, edges[choices[0]].to
	if len(choices) > 1 && (b[0]-a[0])*(c[1]-b[1]) < (b[1]-a[1])*(c[0]-b[0]) {
		return choices[1]
	}
	return choices[0]
}

// simpleLoops cuts a closed walk where it touches itself, which a valid ring must not.
func simpleLoops(walk []orb.Point) (loops []orb.Ring) {
	if len(walk) == 0 {
		return nil
	}
	var open orb.Ring
	places := make(map[orb.Point]int, len(walk))
	for _, p := range append(walk, walk[0]) {
		i, again := places[p]
		if !again {
			places[p], open = len(open), append(open, p)
			continue
		}
		loops = append(loops, append(slices.Clone(open[i:]), p))
		for _, q := range open[i+1:] {
			delete(places, q)
		}
		open = open[:i+1]
	}
	return loops
}

// straightened drops the inner points of runs along a row or a column.
func straightened(ring orb.Ring) orb.Ring {
	out, n := make(orb.Ring, 0, len(ring)), len(ring)-1
	for i, p := range ring[:n] {
		before, after := ring[(i+n-1)%n], ring[i+1]
		if (before[0] != p[0] || after[0] != p[0]) && (before[1] != p[1] || after[1] != p[1]) {
			out = append(out, p)
		}
	}
	return append(out, out[0])
}

// nest gives each hole to the smallest shell around it.
func nest(shells, holes []orb.Ring) orb.MultiPolygon {
	polygons, bounds := make(orb.MultiPolygon, len(shells)), make([]orb.Bound, len(shells))
	for i, shell := range shells {
		polygons[i], bounds[i] = orb.Polygon{shell}, shell.Bound()
	}
	for _, hole := range holes {
		// Rings touch only at corners of cells, which an odd share of a side misses.
		const along = 0.371
		p := orb.Point{hole[0][0] + along*(hole[1][0]-hole[0][0]), hole[0][1] + along*(hole[1][1]-hole[0][1])}
		var around []int
		for i, b := range bounds {
			if b.Contains(p) {
				around = append(around, i)
			}
		}
		// Nested shells have nested boxes. The widest needs no test if no other holds the hole.
		size := func(i int) float64 {
			return bounds[i].Right() - bounds[i].Left() + bounds[i].Top() - bounds[i].Bottom()
		}
		slices.SortStableFunc(around, func(a, b int) int { return cmp.Compare(size(a), size(b)) })
		for k, i := range around {
			if k == len(around)-1 || planar.RingContains(shells[i], p) {
				polygons[i] = append(polygons[i], hole)
				break
			}
		}
	}
	return polygons
}
