package grid

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	sphere "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Region is the union of some valid polygons with holes.
type Region struct {
	Name  string
	Frame geo.Frame
	// Polygons lie on the stations' side of the 180th meridian, so their longitudes may pass ±180.
	Polygons orb.MultiPolygon
}

// Area is the sum of the polygons' areas: in km² on the sphere, or in the planar unit squared.
func (r *Region) Area() float64 {
	if r.Frame.Planar {
		return planar.Area(r.Polygons)
	}
	scale := geo.Distance(r.Frame.Position(orb.Point{}), [3]float64{}) / orb.EarthRadius
	return sphere.Area(r.Polygons) * scale * scale
}

// scan marks the cells of a lattice's row whose centres are in the region.
func (r *Region) scan(l Lattice, row int, inside []bool) {
	clear(inside)
	turns := []float64{-360, 0, 360}
	if l.Frame.Planar {
		turns = []float64{0}
	}
	column := func(x float64) int { return int(max(0, min(float64(l.Cols), math.Ceil((x-l.West)/l.Width-0.5)))) }
	for _, polygon := range r.Polygons {
		for span := range slices.Chunk(crossings(polygon, l.Y(float64(row)+0.5)), 2) {
			for _, turn := range turns {
				for col, end := column(span[0]+turn), column(span[1]+turn); col < end; col++ {
					inside[col] = true
				}
			}
		}
	}
}

// crossings lists from west to east where a polygon's rings cross a parallel.
func crossings(polygon orb.Polygon, y float64) []float64 {
	var xs []float64
	for _, ring := range polygon {
		for i, b := range ring[1:] {
			if a := ring[i]; (a[1] > y) != (b[1] > y) {
				xs = append(xs, a[0]+(y-a[1])/(b[1]-a[1])*(b[0]-a[0]))
			}
		}
	}
	slices.Sort(xs)
	return xs
}

// Sample covers the region with about n cells, and never more. It returns their
// centres and their shares of its area, which sum to 1. A site has the terrain's
// covariates if terrain is not nil and reaches there; see Assumer for the rest.
func (r *Region) Sample(n int, terrain *Grid) (sites []framework.Site, weights []float64, err error) {
	g := r.fill(n)
	if len(g.Cells) == 0 {
		return nil, nil, fault.Input("region %q is too thin, or its parts too scattered, to hold a cell; split it into compact regions, or give it as a list of sites", r.Name)
	}
	sites, weights = g.Sites(0, len(g.Cells)), make([]float64, len(g.Cells))
	total := 0.0
	for i, s := range sites {
		if weights[i] = 1; !r.Frame.Planar {
			weights[i] = math.Cos(s.Point.Lat() * math.Pi / 180)
		}
		total += weights[i]
		if terrain != nil {
			if at, ok := terrain.find(s.Point); ok {
				sites[i].Covariates = terrain.covariatesOf(at)
			}
		}
	}
	for i := range weights {
		weights[i] /= total
	}
	return sites, weights, nil
}

// fill tries lattices that fit the region's box exactly, and returns the fullest with at most n cells inside.
func (r *Region) fill(n int) *Grid {
	box, best := r.Polygons.Bound(), new(Grid)
	width, height := box.Right()-box.Left(), box.Top()-box.Bottom()
	side := math.Sqrt(planar.Area(r.Polygons) / float64(n))
	for try := 0; try < 20 && 10*len(best.Cells) < 9*n; try++ {
		cols, rows := max(1, math.Round(width/side)), max(1, math.Round(height/side))
		if !(cols*rows <= MaxCells) {
			side *= 2
			continue
		}
		l := Lattice{r.Frame, box.Left(), box.Top(), width / cols, height / rows, int(cols), int(rows)}.wrapped()
		g := Spec{Stations: new(framework.Panel), Boundary: r}.mask(l)
		if len(g.Cells) <= n && len(g.Cells) > len(best.Cells) {
			best = g
		}
		side *= math.Sqrt(max(0.25, float64(len(g.Cells))/(0.97*float64(n))))
	}
	return best
}
