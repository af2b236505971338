package grid

import (
	"fmt"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/codes"
)

const elevation = "elevation"

// readBands reads a GeoTIFF or a NetCDF file, of which it holds at most so many cells.
func readBands(f *raster.File, frame geo.Frame, covariates []string, reach orb.Bound, most int) (*Grid, error) {
	base, variables := variablesOf(f, covariates)
	band, err := f.Band(base, frame)
	if err != nil {
		return nil, err
	}
	if !band.X.Even() || !band.Y.Even() {
		return nil, fault.Input("%s has cells of several sizes, and a map's are all alike; regrid it with: cdo remapbil,GRID %[1]s out.nc", f.Path)
	}
	c := newCutting(band, frame, reach, most)
	g := &Grid{Lattice: c.Lattice, covariates: map[string][]float32{}, averages: true, cropped: c.cropped}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		v, scale := variables[name], 1.0
		if band, err = f.Band(v, frame); err != nil {
			return nil, err
		}
		if v != nil && name == elevation {
			scale = v.HeightScale()
		}
		var fills []float32
		if g.covariates[name], fills, err = c.read(band, name == elevation, scale); err != nil {
			return nil, err
		}
		if len(fills) > 0 {
			g.Warnings = append(g.Warnings, fillWarning(name, fills))
		}
	}
	if g.keepWhole(); len(g.Cells) == 0 {
		return nil, fault.Input("%s: no cell near the stations has a value; check that it covers them, and its no-data value", f.Path)
	}
	return g, nil
}

// variablesOf finds the terrain and the covariates without dates. The base has their cells, or those of the file if there are none.
func variablesOf(f *raster.File, covariates []string) (base *cf.Grid, variables map[string]*cf.Grid) {
	if f.Grids == nil {
		return nil, map[string]*cf.Grid{elevation: nil}
	}
	variables = map[string]*cf.Grid{}
	for _, v := range f.Grids {
		if v.HeightScale() > 0 && (base == nil || v.Name == elevation) {
			base, variables[elevation] = v, v
		}
	}
	for _, v := range f.Grids {
		if v.Name == elevation || !slices.Contains(covariates, v.Name) || v.Dated() || !v.Constant() {
			continue
		}
		if base == nil {
			base = v
		}
		if v.Beside(base) {
			variables[v.Name] = v
		}
	}
	if base == nil {
		base = f.Grids[0]
	}
	return base, variables
}

// keepWhole is given covariates over the whole lattice, and masks the cells where any is NaN.
func (g *Grid) keepWhole() {
	columns := slices.Collect(maps.Values(g.covariates))
	g.Cells = make([]int32, 0, g.Size())
	for cell := range g.Size() {
		if slices.ContainsFunc(columns, func(column []float32) bool { return math.IsNaN(float64(column[cell])) }) {
			continue
		}
		for _, column := range columns {
			column[len(g.Cells)] = column[cell]
		}
		g.Cells = append(g.Cells, int32(cell))
	}
	for name, column := range g.covariates {
		g.covariates[name] = column[:len(g.Cells)]
	}
}

// A cutting is a window of a band, in blocks of cells that each become one.
type cutting struct {
	Lattice
	window  image.Rectangle
	block   image.Point
	cropped bool
}

// A raster is cropped if it has so many times the cells that are in reach, and more than a few.
const muchLarger, fewCells = 9, 10_000

func newCutting(band *raster.Band, frame geo.Frame, reach orb.Bound, most int) cutting {
	latticeOf := func(w image.Rectangle) Lattice {
		return Lattice{frame, band.X.Edge(w.Min.X), band.Y.Edge(w.Max.Y-1) + band.Y.Step(), band.X.Step(), band.Y.Step(), w.Dx(), w.Dy()}.wrapped()
	}
	c := cutting{Lattice: latticeOf(band.All()), window: band.All()}
	if _, covers := c.Locate(reach.Center()); covers && !reach.IsZero() {
		if near := band.Around(reach); c.Size() > max(fewCells, muchLarger*near.Dx()*near.Dy()) {
			c = cutting{Lattice: latticeOf(near), window: near, cropped: true}
		}
	}
	c.Lattice, c.block = c.inBlocks(float64(c.Size()) / float64(most))
	c.window.Max.X, c.window.Min.Y = c.window.Min.X+c.Cols*c.block.X, c.window.Max.Y-c.Rows*c.block.Y
	return c
}

// inBlocks joins at least so many cells into one, as long as two are left each way. It drops the part blocks in the east and the south.
func (l Lattice) inBlocks(cells float64) (Lattice, image.Point) {
	side := int(math.Ceil(math.Sqrt(cells)))
	block := image.Pt(max(1, min(side, l.Cols/2)), max(1, min(side, l.Rows/2)))
	l.Width, l.Height = l.Width*float64(block.X), l.Height*float64(block.Y)
	l.Cols, l.Rows = l.Cols/block.X, l.Rows/block.Y
	return l, block
}

// read returns the blocks' values, with NaN where there is none, and the fill values that the file did not declare.
func (c cutting) read(band *raster.Band, heights bool, scale float64) (values, fills []float32, err error) {
	cellOf := func(col, row int) int {
		return (c.window.Max.Y-1-row)/c.block.Y*c.Cols + (col-c.window.Min.X)/c.block.X
	}
	single := func(v float64) float32 { return float32(max(-math.MaxFloat32, min(v, math.MaxFloat32))) }
	if c.block == image.Pt(1, 1) {
		values = slices.Repeat([]float32{float32(math.NaN())}, c.Size())
		err = band.Scan(c.window, func(col, row int, v float64) { values[cellOf(col, row)] = single(v * scale) })
		return values, dropFills(values, heights), err
	}
	// A mean would hide a fill value, so each number is judged as it comes, without the others around it.
	sums := newMeans(c.Size())
	err = band.Scan(c.window, func(col, row int, v float64) {
		if v *= scale; !codes.LooksLikeFill(v, heights) {
			sums.add(cellOf(col, row), v)
		} else if len(fills) < 100 && !slices.Contains(fills, single(v)) {
			fills = append(fills, single(v))
		}
	})
	slices.Sort(fills)
	return sums.values(), fills, err
}

func dropFills(values []float32, heights bool) []float32 {
	find := codes.InCovariate[float32]
	if heights {
		find = codes.InHeights
	}
	fills := find(slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return math.IsNaN(float64(v)) }))
	for i, v := range values {
		if slices.Contains(fills, v) || math.Abs(float64(v)) >= codes.Huge {
			values[i] = float32(math.NaN())
		}
	}
	return fills
}

func croppedWarning(l Lattice) string {
	b := l.Bound()
	return fmt.Sprintf("the terrain is far larger than the network, so the map covers only %.6g to %.6g east and %.6g to %.6g north; "+
		"map.boundary or --boundary sets another extent", b.Left(), b.Right(), b.Bottom(), b.Top())
}
