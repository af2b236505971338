// Package raster reads GeoTIFF and NetCDF grids alike: window by window for a terrain,
// and at points and dates for a covariate.
package raster

import (
	"errors"
	"image"
	"io/fs"
	"math"
	"os"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A File is a GeoTIFF or a NetCDF file with grids.
type File struct {
	Path string
	// Grids are the gridded variables of a NetCDF file. A GeoTIFF has none.
	Grids []*cf.Grid
	Close func()

	image *geotiff.Image
}

// Is reports whether a file that starts so is for Open.
func Is(head []byte) bool { return geotiff.Is(head) || netcdf.Is(head) }

// Open reads a file's header. Close it when done.
func Open(path string) (*File, error) {
	disk, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Input("%s: there is no such file; a path in a config starts from the config's folder", path)
	} else if err != nil {
		return nil, fault.Input("%w", err)
	}
	head := make([]byte, netcdf.SignatureBytes)
	_, _ = disk.ReadAt(head, 0) // a shorter file matches no signature
	if geotiff.Is(head) {
		return openGeoTIFF(path, disk)
	}
	_ = disk.Close()
	if !netcdf.Is(head) {
		return nil, fault.Input("%s is neither NetCDF nor GeoTIFF; convert a raster with: gdal_translate %[1]s out.tif, or GRIB with: cdo -f nc copy %[1]s out.nc", path)
	}
	file, err := netcdf.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, Grids: cf.Grids(file), Close: file.Close}
	if len(f.Grids) == 0 {
		f.Close()
		return nil, cf.NoGrid(file)
	}
	return f, nil
}

func openGeoTIFF(path string, disk *os.File) (*File, error) {
	f := &File{Path: path, Close: func() { _ = disk.Close() }}
	info, err := disk.Stat()
	if err == nil {
		f.image, err = geotiff.Read(path, disk, info.Size())
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// A Band is one quantity of a file. Its columns count from the west, and its rows from the south.
type Band struct {
	X, Y  Axis
	Units string
	cells cells
}

// cells reads by the file's own columns and rows. What is missing is NaN.
type cells interface {
	// scan visits a window at the first time, in any order.
	scan(window image.Rectangle, visit func(col, row int, value float64)) error
	// pick returns a row of values for each step.
	pick(cells []image.Point, steps []int) ([]float64, error)
}

// Band returns one of the file's Grids, or for nil a GeoTIFF's band. It has to be in the stations' system.
func (f *File) Band(g *cf.Grid, frame geo.Frame) (*Band, error) {
	b, format := new(Band), crs.GeoTIFF
	var l cf.Layout
	if m := f.image; m != nil {
		l = cf.Layout{X: evenCentres(m.Left, m.StepX, m.Cols), Y: evenCentres(m.Top, m.StepY, m.Rows), System: m.System}
		b.Units, b.cells = m.Units, imageCells{m}
	} else {
		var err error
		if l, err = g.Layout(); err != nil {
			return nil, err
		}
		b.Units, b.cells = g.Text("units"), variableCells{g, l.XStride, l.YStride, l.TimeStride}
		if !g.Constant() {
			format = crs.Cube
		}
	}
	if len(l.X) < 2 || len(l.Y) < 2 {
		return nil, fault.Input("%s has %d × %d cells; a grid needs at least two each way, so cut out a larger part", f.Path, len(l.X), len(l.Y))
	}
	if l.System.Name == "" {
		l.System = crs.Beside(f.Path)
	}
	extent := orb.MultiPoint{{l.X[0], l.Y[0]}, {l.X[len(l.X)-1], l.Y[len(l.Y)-1]}}.Bound()
	if err := checkSystem(f.Path, format, l.System, extent, frame); err != nil {
		return nil, err
	}
	b.X, b.Y = newAxis(l.X, !frame.Planar), newAxis(l.Y, false)
	if min(b.X.step, b.Y.step) < 1e-8 {
		return nil, fault.Input("%s has cells of %g by %g, which are too small to be real; check its coordinates", f.Path, b.X.step, b.Y.step)
	}
	return b, nil
}

func checkSystem(path string, format crs.Format, system crs.System, centres orb.Bound, frame geo.Frame) error {
	if system.Usable() != nil {
		system.Degrees = false // its angles are not the stations'
	}
	if err := crs.Check(path, format, system, centres, frame); err != nil {
		return err
	}
	const pole, turns = 90.001, 720
	if !frame.Planar && (centres.Bottom() < -pole || centres.Top() > pole || centres.Left() < -turns || centres.Right() > turns) {
		return fault.Input("%s runs north from %g to %g and east from %g, so it is not in longitude and latitude as the stations are; "+
			"convert it with: gdalwarp -s_srs ITS_SYSTEM -t_srs EPSG:4326 %[1]s out.tif", path, centres.Bottom(), centres.Top(), centres.Left())
	}
	return nil
}

func evenCentres(edge, step float64, count int) []float64 {
	centres := make([]float64, count)
	for i := range centres {
		centres[i] = edge + (float64(i)+0.5)*step
	}
	return centres
}

// All is the window of every cell.
func (b *Band) All() image.Rectangle { return image.Rect(0, 0, b.X.Len(), b.Y.Len()) }

// Around returns the window of the cells that points in a box need. Its longitudes may pass 180.
func (b *Band) Around(box orb.Bound) image.Rectangle {
	limit := func(v float64) float64 { return max(-1e12, min(v, 1e12)) }
	left, right := b.X.around(limit(box.Left()), limit(box.Right()))
	bottom, top := b.Y.around(limit(box.Bottom()), limit(box.Top()))
	return image.Rect(left, bottom, right, top)
}

// Scan visits the cells of a window that have a value, in the file's order.
func (b *Band) Scan(window image.Rectangle, visit func(col, row int, value float64)) error {
	// A window across the seam of a global grid has two parts in the file.
	for left := window.Min.X; left < window.Max.X; {
		_, cell := b.X.turns(left)
		right := min(window.Max.X, left+b.X.Len()-cell)
		first := image.Pt(b.X.inFile(left), b.Y.inFile(window.Min.Y))
		stored := image.Rectangle{first, image.Pt(b.X.inFile(right-1), b.Y.inFile(window.Max.Y-1))}.Canon()
		stored.Max = stored.Max.Add(image.Pt(1, 1))
		err := b.cells.scan(stored, func(col, row int, value float64) {
			if !math.IsNaN(value) {
				visit(left+distance(col, first.X), window.Min.Y+distance(row, first.Y), value)
			}
		})
		if err != nil {
			return err
		}
		left = right
	}
	return nil
}

func distance(a, b int) int { return max(a-b, b-a) }
