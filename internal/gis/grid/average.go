package grid

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"
)

// means gathers values by cell.
type means struct {
	sums   []float64
	counts []uint32
}

func newMeans(cells int) means { return means{make([]float64, cells), make([]uint32, cells)} }

func (m means) add(cell int, v float64) {
	m.sums[cell] += v
	m.counts[cell]++
}

// values is NaN for a cell that got none.
func (m means) values() []float32 {
	values := make([]float32, len(m.sums))
	for i, sum := range m.sums {
		values[i] = float32(sum / float64(m.counts[i]))
	}
	return values
}

// averagedOn returns a terrain on a coarser lattice, each cell of which has the mean of those whose centres it holds.
func (g *Grid) averagedOn(l Lattice) *Grid {
	coarse := &Grid{Lattice: l, covariates: map[string][]float32{}, Warnings: g.Warnings, cropped: g.cropped}
	each := func(visit func(i, cell int)) {
		for i, fine := range g.Cells {
			// A centre on an edge always falls to one side, however it is rounded.
			p := g.Centre(int(fine))
			if cell, ok := l.Locate(orb.Point{p[0] + 1e-4*g.Width, p[1] - 1e-4*g.Height}); ok {
				visit(i, cell)
			}
		}
	}
	for name, column := range g.covariates {
		sums := newMeans(l.Size())
		each(func(i, cell int) { sums.add(cell, float64(column[i])) })
		coarse.covariates[name] = sums.values()
	}
	if len(g.covariates) > 0 {
		coarse.keepWhole()
		return coarse
	}
	held := make([]bool, l.Size())
	each(func(_, cell int) { held[cell] = true })
	for cell, is := range held {
		if is {
			coarse.Cells = append(coarse.Cells, int32(cell))
		}
	}
	return coarse
}

// mostUnasked is the most cells that a map takes from a raster when no resolution is given.
const mostUnasked = 1_000_000

// affordable returns the terrain, averaged if the map would otherwise have too many cells.
func (s Spec) affordable() *Grid {
	t, box := s.Terrain, s.box()
	cells := min(float64(t.Cols), (box.Right()-box.Left())/t.Width) * min(float64(t.Rows), (box.Top()-box.Bottom())/t.Height)
	if cells = math.Round(cells); !t.averages || cells <= mostUnasked {
		return t
	}
	l, _ := t.inBlocks(cells / mostUnasked)
	coarse := t.averagedOn(l)
	coarse.Warnings = append([]string{fmt.Sprintf("the terrain has over %d cells, so it was averaged to cells of %.4g by %.4g; map.resolution or --resolution sets another size",
		mostUnasked, l.Width, l.Height)}, t.Warnings...)
	return coarse
}

// Reach is the box in which a terrain is wanted: that of the stations, the boundary and any regions, with a wide rim.
func (s Spec) Reach(regions ...Region) orb.Bound {
	const kmPerDegree = 111
	box := Spec{Stations: s.Stations}.box()
	if s.Boundary != nil {
		box = box.Union(s.box())
	}
	for _, r := range regions {
		box = box.Union(r.Polygons.Bound())
	}
	rim := s.MaxDistance
	if !s.Stations.Frame.Planar {
		poleward := min(85, max(-box.Bottom(), box.Top())+rim/kmPerDegree)
		rim /= kmPerDegree * math.Cos(poleward*math.Pi/180)
	}
	return box.Pad(max(rim, (box.Right()-box.Left())/4, (box.Top()-box.Bottom())/4))
}

// Elevation returns the elevation of the cell that holds a point, and whether there is one. A point
// just off the terrain, as on a coast, has that of the nearest of the eight cells around it.
func (g *Grid) Elevation(p orb.Point) (float64, bool) {
	found, least := -1, math.Inf(1)
	for _, east := range []float64{0, -1, 1} {
		for _, north := range []float64{0, -1, 1} {
			i, ok := g.find(orb.Point{p[0] + east*g.Width, p[1] + north*g.Height})
			if !ok || !g.Has(elevation) {
				continue
			}
			if east == 0 && north == 0 {
				return float64(g.covariates[elevation][i]), true
			}
			centre := unwrapped(g.Frame, g.Centre(int(g.Cells[i])))
			if distance := math.Hypot(centre[0]-unwrapped(g.Frame, p)[0], centre[1]-p[1]); distance < least {
				found, least = i, distance
			}
		}
	}
	if found < 0 {
		return 0, false
	}
	return float64(g.covariates[elevation][found]), true
}
