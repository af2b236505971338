package geo

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/quadtree"
)

// An Index finds the stations nearest to a place. It may be used from several goroutines at once.
//
// Its quadtree is planar, so it holds the positions with their flattest axis
// dropped. That never lengthens a distance, which makes the search exact.
type Index struct {
	positions [][3]float64
	axes      [2]int
	tree      *quadtree.Quadtree
}

// A Neighbour is a station, by its place among the index's positions, and its distance.
type Neighbour struct {
	Station  int
	Distance float64
}

type shadow struct {
	at      orb.Point
	station int
}

func (s *shadow) Point() orb.Point { return s.at }

// NewIndex indexes stations by their positions; see Frame.Position.
func NewIndex(positions [][3]float64) *Index {
	x := &Index{positions: positions, axes: widestAxes(positions)}
	points := make(orb.MultiPoint, len(positions))
	for j, p := range positions {
		points[j] = x.project(p)
	}
	x.tree = quadtree.New(points.Bound())
	for j, p := range points {
		_ = x.tree.Add(&shadow{p, j}) // fails only outside the bound
	}
	return x
}

func widestAxes(positions [][3]float64) [2]int {
	var spread [3]float64
	for _, p := range positions {
		for k := range p {
			d := p[k] - positions[0][k]
			spread[k] += d * d
		}
	}
	flattest := slices.Index(spread[:], slices.Min(spread[:]))
	return [2]int{(flattest + 1) % 3, (flattest + 2) % 3}
}

func (x *Index) project(p [3]float64) orb.Point { return orb.Point{p[x.axes[0]], p[x.axes[1]]} }

// Nearest returns up to k stations in order of distance, and in their own order
// where distances tie. Unless keep is nil, only the stations that it accepts count.
func (x *Index) Nearest(to [3]float64, k int, keep func(station int) bool) []Neighbour {
	if k = min(k, len(x.positions)); k <= 0 {
		return nil
	}
	var filter quadtree.FilterFunc
	if keep != nil {
		filter = func(p orb.Pointer) bool { return keep(p.(*shadow).station) }
	}
	at := x.project(to)
	found := x.tree.KNearestMatching(nil, at, k, filter)
	reach := 0.0
	for _, p := range found {
		reach = max(reach, Distance(to, x.positions[p.(*shadow).station]))
	}
	const slack = 1 + 1e-6 // against rounding at the edge of the box
	found = x.tree.InBoundMatching(found[:0], at.Bound().Pad(reach*slack), filter)

	near := make([]Neighbour, len(found))
	for i, p := range found {
		j := p.(*shadow).station
		near[i] = Neighbour{j, Distance(to, x.positions[j])}
	}
	slices.SortFunc(near, func(a, b Neighbour) int {
		return cmp.Or(cmp.Compare(a.Distance, b.Distance), a.Station-b.Station)
	})
	return near[:min(k, len(near))]
}
