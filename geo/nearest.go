package geo

import (
	"math"
	"slices"
)

// An Index finds the stations nearest to a place. It may be used from several goroutines at once.
//
// It is a k-d tree in the three dimensions of the positions, so a globe is as quick as a plane.
// Node i has the children 2i+1 and 2i+2, which each take half of its entries.
type Index struct {
	entries []entry
	boxes   []box // by node
}

// A Neighbour is a station, by its place among the index's positions, and its distance.
type Neighbour struct {
	Station  int
	Distance float64
}

type entry struct {
	at      [3]float64
	station int
}

type box struct{ low, high [3]float64 }

// leaf is the most entries that a node does not split.
const leaf = 16

// NewIndex indexes stations by their positions; see Frame.Position.
func NewIndex(positions [][3]float64) *Index {
	nodes := 1
	for size := len(positions); size > leaf; size = (size + 1) / 2 {
		nodes = 2*nodes + 1
	}
	x := &Index{entries: make([]entry, len(positions)), boxes: make([]box, nodes)}
	for j, p := range positions {
		x.entries[j] = entry{p, j}
	}
	if len(positions) > 0 {
		x.build(0, x.entries)
	}
	return x
}

func (x *Index) build(node int, entries []entry) {
	b, widest := box{entries[0].at, entries[0].at}, 0
	for axis := range b.low {
		for i := range entries {
			b.low[axis], b.high[axis] = min(b.low[axis], entries[i].at[axis]), max(b.high[axis], entries[i].at[axis])
		}
		if b.high[axis]-b.low[axis] > b.high[widest]-b.low[widest] {
			widest = axis
		}
	}
	x.boxes[node] = b
	if len(entries) > leaf {
		half := len(entries) / 2
		partition(entries, half, widest)
		x.build(2*node+1, entries[:half])
		x.build(2*node+2, entries[half:])
	}
}

// partition puts the k entries that are lowest along an axis first. It is Hoare's selection.
func partition(entries []entry, k, axis int) {
	for first, last := 0, len(entries)-1; first < last; {
		pivot, i, j := entries[k].at[axis], first, last
		for i <= j {
			for entries[i].at[axis] < pivot {
				i++
			}
			for entries[j].at[axis] > pivot {
				j--
			}
			if i <= j {
				entries[i], entries[j] = entries[j], entries[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
}

// Nearest returns up to k stations in order of distance, and in their own order
// where distances tie. Unless keep is nil, only the stations that it accepts count.
func (x *Index) Nearest(to [3]float64, k int, keep func(station int) bool) []Neighbour {
	if k = min(k, len(x.entries)); k <= 0 {
		return nil
	}
	s := search{boxes: x.boxes, to: to, keep: keep, found: make([]Neighbour, 0, k), reach: math.Inf(1)}
	s.visit(0, x.entries)
	return slices.Clip(s.found)
}

type search struct {
	boxes []box
	to    [3]float64
	keep  func(station int) bool
	found []Neighbour // in order, and full at its capacity
	reach float64     // the squared distance beyond which no station can enter found
}

func (s *search) visit(node int, entries []entry) {
	if len(entries) <= leaf {
		for i := range entries {
			e := &entries[i]
			x, y, z := s.to[0]-e.at[0], s.to[1]-e.at[1], s.to[2]-e.at[2]
			if !(x*x+y*y+z*z > s.reach) && (s.keep == nil || s.keep(e.station)) {
				s.offer(Neighbour{e.station, Distance(s.to, e.at)})
			}
		}
		return
	}
	near, far := 2*node+1, 2*node+2
	inNear, inFar := entries[:len(entries)/2], entries[len(entries)/2:]
	toNear, toFar := s.squaredGap(near), s.squaredGap(far)
	if toFar < toNear {
		near, far, inNear, inFar, toNear, toFar = far, near, inFar, inNear, toFar, toNear
	}
	if toNear <= s.reach {
		s.visit(near, inNear)
	}
	if toFar <= s.reach {
		s.visit(far, inFar)
	}
}

func (s *search) squaredGap(node int) (sum float64) {
	b := &s.boxes[node]
	for axis, v := range s.to {
		if v < b.low[axis] {
			sum += (b.low[axis] - v) * (b.low[axis] - v)
		} else if v > b.high[axis] {
			sum += (v - b.high[axis]) * (v - b.high[axis])
		}
	}
	return sum
}

func (s *search) offer(n Neighbour) {
	found := s.found
	if len(found) < cap(found) {
		found = append(found, n)
	} else if !n.before(found[len(found)-1]) {
		return
	}
	i := len(found) - 1
	for ; i > 0 && n.before(found[i-1]); i-- {
		found[i] = found[i-1]
	}
	found[i], s.found = n, found
	if len(found) == cap(found) {
		const slack = 1 + 1e-12 // so that rounding loses no tie
		farthest := found[len(found)-1].Distance
		s.reach = slack * farthest * farthest
	}
}

func (n Neighbour) before(other Neighbour) bool {
	return n.Distance < other.Distance || n.Distance == other.Distance && n.Station < other.Station
}
