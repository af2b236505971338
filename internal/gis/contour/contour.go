// Package contour traces the filled bands of a raster as valid polygons.
//
// The surface takes each cell's value at its centre and the mean of the cells
// around at its corners, and is linear on the four triangles between. So there
// are no ambiguous saddles, and the bands tile exactly the cells that have values.
package contour

import (
	"math"
	"sort"

	"github.com/paulmach/orb"
)

// A Raster has its values row by row, with NaN for none. The cell in column c and
// row r covers x from c to c + 1 and y from r to r + 1.
type Raster struct {
	Cols, Rows int
	Values     []float32
}

func (r Raster) at(col, row int) float64 {
	if col < 0 || col >= r.Cols || row < 0 || row >= r.Rows {
		return math.NaN()
	}
	return float64(r.Values[row*r.Cols+col])
}

// Levels returns about ten round steps that span the values, or nil if there are none.
func Levels(values []float32) []float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(float64(v)) {
			low, high = min(low, float64(v)), max(high, float64(v))
		}
	}
	if low > high {
		return nil
	}
	least := max(high-low, 1e-4*max(-low, high), 1e-6) / 14
	exponent := int(math.Floor(math.Log10(least)))
	scale := func(x float64) float64 {
		if exponent < 0 {
			return x / math.Pow10(-exponent) // exact decimals, which a product would miss
		}
		return x * math.Pow10(exponent)
	}
	step := 10.0
	for _, s := range []float64{5, 2, 1} {
		if scale(s) >= least {
			step = s
		}
	}
	var levels []float64
	for k := math.Floor(low / scale(step)); len(levels) < 2 || levels[len(levels)-1] < high; k++ {
		levels = append(levels, scale(k*step))
	}
	return levels
}

// Bands returns, for each step between increasing levels, where the surface lies in
// it, over the columns from first up to end. The outermost steps also take the
// values beyond them. Shells run anticlockwise and holes clockwise.
func Bands(r Raster, levels []float64, first, end int) []orb.MultiPolygon {
	t := tracer{Raster: r, cuts: levels[1 : len(levels)-1], first: first, end: end, edges: make([][]edge, len(levels)-1)}
	for row := range r.Rows {
		for col := first; col < end; col++ {
			if t.has(col, row) {
				t.cell(col, row)
			}
		}
	}
	bands := make([]orb.MultiPolygon, len(t.edges))
	for i, edges := range t.edges {
		bands[i] = assemble(edges)
	}
	return bands
}

// A tracer collects the edges of each band, directed so that the band is on their left.
type tracer struct {
	Raster
	cuts       []float64 // cut k lies between the bands k and k + 1
	first, end int
	edges      [][]edge
}

type node struct {
	at    orb.Point
	value float64
	band  int
}

func (t *tracer) has(col, row int) bool {
	return t.first <= col && col < t.end && !math.IsNaN(t.at(col, row))
}

func (t *tracer) node(x, y, value float64) node {
	return node{orb.Point{x, y}, value, sort.Search(len(t.cuts), func(k int) bool { return t.cuts[k] > value })}
}

func (t *tracer) corner(x, y int) node {
	var sum, count float64
	for _, v := range [4]float64{t.at(x-1, y-1), t.at(x, y-1), t.at(x-1, y), t.at(x, y)} {
		if !math.IsNaN(v) {
			sum, count = sum+v, count+1
		}
	}
	return t.node(float64(x), float64(y), sum/count)
}

func (t *tracer) cell(col, row int) {
	centre := t.node(float64(col)+0.5, float64(row)+0.5, t.at(col, row))
	corners := [4]node{t.corner(col, row), t.corner(col+1, row), t.corner(col+1, row+1), t.corner(col, row+1)}
	beside := [4]bool{t.has(col, row-1), t.has(col+1, row), t.has(col, row+1), t.has(col-1, row)}
	for side, a := range corners {
		b := corners[(side+1)%4]
		t.triangle([3]node{a, b, centre})
		if !beside[side] {
			t.rim(a, b)
		}
	}
}

// triangle adds the contour lines across an anticlockwise triangle.
func (t *tracer) triangle(nodes [3]node) {
	for k := min(nodes[0].band, nodes[1].band, nodes[2].band); k < max(nodes[0].band, nodes[1].band, nodes[2].band); k++ {
		var down, up orb.Point
		for i, a := range nodes {
			switch b := nodes[(i+1)%3]; {
			case a.band > k && b.band <= k:
				down = t.crossing(b, a, k)
			case a.band <= k && b.band > k:
				up = t.crossing(a, b, k)
			}
		}
		t.edges[k+1] = append(t.edges[k+1], edge{down, up})
		t.edges[k] = append(t.edges[k], edge{up, down})
	}
}

// rim adds a side of a cell that has no neighbour there, in a piece per band.
func (t *tracer) rim(a, b node) {
	from, band := a.at, a.band
	for band != b.band {
		var to orb.Point
		next := band + 1
		if band < b.band {
			to = t.crossing(a, b, band)
		} else {
			to, next = t.crossing(b, a, band-1), band-1
		}
		t.edges[band] = append(t.edges[band], edge{from, to})
		from, band = to, next
	}
	t.edges[band] = append(t.edges[band], edge{from, b.at})
}

// crossing is where cut k crosses from a lower node to a higher one. It keeps off
// the nodes, so that lines do not meet where a value equals a level.
func (t *tracer) crossing(low, high node, k int) orb.Point {
	const keepOff = 1e-3
	f := keepOff + (1-2*keepOff)*(t.cuts[k]-low.value)/(high.value-low.value)
	return orb.Point{low.at[0] + f*(high.at[0]-low.at[0]), low.at[1] + f*(high.at[1]-low.at[1])}
}
