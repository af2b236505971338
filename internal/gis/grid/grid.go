// Package grid lays out the cells of maps and regions: by resolution or from
// the user's terrain, and masked by polygons.
package grid

import (
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Grid is the cells of a lattice that are not masked. It takes 4 bytes for
// each, and 4 more for each covariate.
type Grid struct {
	Lattice
	// Cells increase. Whatever is kept by cell follows their order.
	Cells      []int32
	covariates map[string][]float32
	// Warnings say what was left out of the terrain.
	Warnings []string
	// averages is true of a terrain that coarser cells take the mean of, and cropped of one that is part of its file.
	averages, cropped bool
}

// Has reports whether the cells have a covariate.
func (g *Grid) Has(covariate string) bool { return g.covariates[covariate] != nil }

// Sites returns the centres of Cells[from:to], with their covariates.
func (g *Grid) Sites(from, to int) []framework.Site {
	sites := make([]framework.Site, to-from)
	for i := range sites {
		cell := int(g.Cells[from+i])
		sites[i] = framework.NewSite(g.Frame, "cell "+strconv.Itoa(cell), g.Centre(cell), g.covariatesOf(from+i))
	}
	return sites
}

func (g *Grid) covariatesOf(i int) map[string]float64 {
	if len(g.covariates) == 0 {
		return nil
	}
	values := make(map[string]float64, len(g.covariates))
	for name, column := range g.covariates {
		values[name] = float64(column[i])
	}
	return values
}

// find returns the place among Cells of the cell that holds a point, and whether there is one.
func (g *Grid) find(p orb.Point) (int, bool) {
	cell, ok := g.Locate(p)
	if !ok {
		return 0, false
	}
	return slices.BinarySearch(g.Cells, int32(cell))
}

// A Spec describes a map's grid. Only the stations are required.
type Spec struct {
	Stations *framework.Panel
	Boundary *Region
	// Terrain gives the cells and their covariates. With a Resolution too, each
	// cell takes the covariates of the terrain at its centre, or their mean if that is a far finer GeoTIFF or NetCDF file.
	Terrain *Grid
	// Resolution is the side of a cell, in the unit of the coordinates.
	Resolution float64
	// MaxDistance masks the cells that are farther than this from every station.
	MaxDistance float64
}

// A grid for which nothing was asked has a few thousand cells.
const usualCells, leastCells = 2500, 2000

// New lays out a grid.
func New(s Spec) (*Grid, error) {
	if !(s.Resolution >= 0 && s.MaxDistance >= 0) || math.IsInf(s.Resolution, 0) {
		return nil, fault.Input("map.resolution is %v and map.max_distance is %v; each must be a positive number, or left out", s.Resolution, s.MaxDistance)
	}
	var g *Grid
	switch {
	case s.Resolution > 0:
		if !s.Stations.Frame.Planar && s.Resolution > 90 {
			return nil, fault.Input("map.resolution: %g is too large for a cell's side in degrees; 1 km is about 0.01", s.Resolution)
		}
		l, err := cover(s.Stations.Frame, s.box(), s.Resolution)
		if err != nil {
			return nil, err
		}
		if t := s.Terrain; t != nil && t.averages && s.Resolution > 1.99*max(t.Width, t.Height) {
			s.Terrain = t.averagedOn(l)
		}
		g = s.mask(l)
	case s.Terrain != nil:
		s.Terrain = s.affordable()
		g = s.mask(s.Terrain.Lattice)
	default:
		g = s.usual()
	}
	if len(g.Cells) == 0 {
		return nil, fault.Input("map: no cell is left; check that the boundary and the terrain overlap and are in the stations' coordinates, "+
			"that the resolution (in %s) is finer than the boundary, and that max_distance is not too small", coordinateUnit(s.Stations.Frame))
	}
	g.crop()
	if s.Terrain != nil {
		g.Warnings = slices.Clone(s.Terrain.Warnings)
		if s.Terrain.cropped && s.Boundary == nil && s.MaxDistance == 0 {
			g.Warnings = append(g.Warnings, croppedWarning(g.Lattice))
		}
	}
	return g, nil
}

// usual refines a round resolution until enough cells are left after masking.
func (s Spec) usual() *Grid {
	box, g := s.box(), new(Grid)
	side := math.Sqrt(boxArea(box) / usualCells)
	for len(g.Cells) < leastCells {
		side = roundDown(side)
		l, err := cover(s.Stations.Frame, box, side)
		if err != nil {
			break // the finest lattice within the limit has to do
		}
		g = s.mask(l)
		side *= max(0.25, math.Sqrt(float64(len(g.Cells))/usualCells))
	}
	return g
}

func boxArea(b orb.Bound) float64 { return (b.Right() - b.Left()) * (b.Top() - b.Bottom()) }

// box is the extent of the boundary, or else of the terrain, or else of the stations with a rim.
func (s Spec) box() orb.Bound {
	switch {
	case s.Boundary != nil:
		return s.Boundary.Polygons.Bound()
	case s.Terrain != nil:
		return s.Terrain.Bound()
	}
	var points orb.MultiPoint
	for _, station := range s.Stations.Stations {
		points = append(points, unwrapped(s.Stations.Frame, station.Point))
	}
	box := points.Bound()
	size := max(box.Right()-box.Left(), box.Top()-box.Bottom())
	if size == 0 {
		size = 1
	}
	box = box.Pad(size / 25)
	if !s.Stations.Frame.Planar && box.Right()-box.Left() >= 360 { // the whole globe has its seam where people expect it
		box.Min[0], box.Max[0] = -180, 180
	}
	return box
}

// mask keeps the cells whose centres are in the boundary, on the terrain and near a station.
func (s Spec) mask(l Lattice) *Grid {
	g := &Grid{Lattice: l, covariates: map[string][]float32{}}
	stations := s.Stations.Index()
	inside := slices.Repeat([]bool{true}, l.Cols)
	for row := range l.Rows {
		if s.Boundary != nil {
			s.Boundary.scan(l, row, inside)
		}
		for col, in := range inside {
			if !in {
				continue
			}
			cell := row*l.Cols + col
			centre := l.Centre(cell)
			if s.MaxDistance > 0 && stations.Nearest(l.Frame.Position(centre), 1, nil)[0].Distance > s.MaxDistance {
				continue
			}
			if s.Terrain == nil || g.copyCovariates(s.Terrain, centre) {
				g.Cells = append(g.Cells, int32(cell))
			}
		}
	}
	return g
}

// copyCovariates appends the terrain's covariates at a point, and reports whether it reaches there.
func (g *Grid) copyCovariates(terrain *Grid, p orb.Point) bool {
	i, ok := terrain.find(p)
	if ok {
		for name, column := range terrain.covariates {
			g.covariates[name] = append(g.covariates[name], column[i])
		}
	}
	return ok
}

// crop shrinks the lattice to the cells that are left.
func (g *Grid) crop() {
	top, bottom := int(g.Cells[0])/g.Cols, int(g.Cells[len(g.Cells)-1])/g.Cols
	left, right := g.Cols, 0
	for _, cell := range g.Cells {
		left, right = min(left, int(cell)%g.Cols), max(right, int(cell)%g.Cols)
	}
	cols := right - left + 1
	for i, cell := range g.Cells {
		g.Cells[i] = int32((int(cell)/g.Cols-top)*cols + int(cell)%g.Cols - left)
	}
	g.Lattice = Lattice{g.Frame, g.X(float64(left)), g.Y(float64(top)), g.Width, g.Height, cols, bottom - top + 1}.wrapped()
}
