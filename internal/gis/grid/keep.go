package grid

import (
	"io"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// copiedWhole is the size up to which a raster is not worth cutting down.
const copiedWhole = 8 << 20

// CopyTerrain writes a file from which ReadTerrain, given the same, reads what it does from the original.
// Of a large GeoTIFF or NetCDF file that is only the part that is read, and of NetCDF-4 always, as classic NetCDF.
func CopyTerrain(w io.Writer, path string, frame geo.Frame, covariates []string, reach orb.Bound) error {
	original, err := os.Open(path)
	if err != nil {
		return fault.Input("%w", err)
	}
	defer func() { _ = original.Close() }()
	info, err := original.Stat()
	if err != nil {
		return err
	}
	head := make([]byte, netcdf.SignatureBytes)
	_, _ = original.ReadAt(head, 0) // a shorter file matches no signature
	if converted := netcdf.NeedsTools(head); converted || raster.Is(head) && info.Size() > copiedWhole {
		g, err := ReadTerrain(path, frame, covariates, reach)
		switch {
		case err != nil:
			return err
		case netcdf.Is(head):
			return g.writeNetCDF(w)
		case 4*int64(g.Size()) < info.Size():
			return g.writeGeoTIFF(w)
		}
	}
	_, err = io.Copy(w, original)
	return err
}

// image returns a covariate over the whole lattice, with NaN where it is masked. One that the cells lack is 0.
func (g *Grid) image(covariate string) []float32 {
	values, column := slices.Repeat([]float32{float32(math.NaN())}, g.Size()), g.covariates[covariate]
	for i, cell := range g.Cells {
		if values[cell] = 0; column != nil {
			values[cell] = column[i]
		}
	}
	return values
}

func (g *Grid) writeGeoTIFF(w io.Writer) error {
	r := g.Raster()
	r.Bands = []string{elevation}
	return geotiff.Write(w, r, func(int) ([]float32, error) { return g.image(elevation), nil })
}

func (g *Grid) writeNetCDF(w io.Writer) error {
	cube := g.Cube()
	for _, name := range slices.Sorted(maps.Keys(g.covariates)) {
		cube.Constants = append(cube.Constants, cf.Layer{Name: name})
	}
	if cube.Constants == nil {
		cube.Constants = []cf.Layer{{Name: "cells"}} // coordinates alone make no grid
	}
	return cube.Write(w, func(i int) cf.Image {
		return func(put func([]float32) error) error { return put(g.image(cube.Constants[i].Name)) }
	}, nil)
}

// Raster describes a GeoTIFF of the lattice, without any bands yet.
func (l Lattice) Raster() geotiff.Raster {
	return geotiff.Raster{
		Cols: l.Cols, Rows: l.Rows, West: l.West, North: l.North, Width: l.Width, Height: l.Height,
		Geographic: !l.Frame.Planar, EPSG: l.Frame.EPSG,
	}
}

// Cube describes a NetCDF file of the lattice, without any layers yet.
func (l Lattice) Cube() cf.Cube {
	// Rounding leaves the decimals that were meant, by which a user can then select a cell.
	tidy := func(v float64) float64 { return math.Round(v*1e12) / 1e12 }
	c := cf.Cube{Frame: l.Frame, CellSize: [2]float64{l.Width, -l.Height}}
	for col := range l.Cols {
		c.X = append(c.X, tidy(l.X(float64(col)+0.5)))
	}
	for row := range l.Rows {
		c.Y = append(c.Y, tidy(l.Y(float64(row)+0.5)))
	}
	return c
}
