package cf

import (
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Grid is a variable over two coordinates, and perhaps over time.
type Grid struct {
	*Quantity
	file       *netcdf.File
	x, y, time *netcdf.Variable
}

// Grids lists the gridded variables of a file.
func Grids(f *netcdf.File) (grids []*Grid) {
	coordinates := map[*netcdf.Dimension]*netcdf.Variable{}
	roles := map[*netcdf.Dimension]role{}
	for _, v := range f.Variables {
		if len(v.Dimensions) != 1 {
			continue
		}
		// One that is named as its dimension comes before any other.
		if d := v.Dimensions[0]; v.Name == d.Name || roles[d] == noRole {
			coordinates[d], roles[d] = v, roleOf(v)
		}
	}
	for _, v := range f.Variables {
		g := &Grid{file: f}
		for _, d := range v.Dimensions {
			switch roles[d] {
			case longitude, easting:
				g.x = coordinates[d]
			case latitude, northing:
				g.y = coordinates[d]
			case timeOf:
				if g.time == nil || g.time.Len() == 1 {
					g.time = coordinates[d]
				}
			}
		}
		if r := roleOf(v); g.x != nil && g.y != nil && v.Type != netcdf.Char && r != longitude && r != latitude {
			g.Quantity = newQuantity(v)
			grids = append(grids, g)
		}
	}
	return grids
}

// NoGrid is the error for a file in which Grids finds nothing.
func NoGrid(f *netcdf.File) error {
	var names []string
	for _, v := range f.Variables {
		names = append(names, v.Name)
	}
	return fault.Input("%s has no variable on a grid among %s; it needs a dimension and a coordinate variable each for lon and lat, or x and y. "+
		"Regrid a curved or unstructured grid with: cdo remapbil,GRID %[1]s out.nc", f.Name, words.List(names, 12))
}

// Dated reports whether the variable has an axis of time.
func (g *Grid) Dated() bool { return g.time != nil }

// Constant reports whether the variable has one value for each cell.
func (g *Grid) Constant() bool { return g.Len() == g.x.Len()*g.y.Len() }

// Beside reports whether two variables have the same cells.
func (g *Grid) Beside(other *Grid) bool { return g.x == other.x && g.y == other.y }

// HeightScale is the factor that makes the variable a terrain's heights, and 0 if it is no terrain.
func (g *Grid) HeightScale() float64 {
	if !g.Constant() {
		return 0
	}
	return metresPer(g.Variable)
}

// A Layout says where a grid's values lie, in the world and in its variable.
type Layout struct {
	// X and Y are the centres of the cells in the file's order. They rise or fall throughout.
	X, Y   []float64
	System crs.System
	// The strides are those of the variable.
	XStride, YStride, TimeStride int
}

// CheckLevels refuses a variable that has more than one value for a cell and a time.
func (g *Grid) CheckLevels() error {
	for i, d := range g.Dimensions {
		along := func(v *netcdf.Variable) bool { return v != nil && v.Dimensions[0] == d }
		if known := along(g.x) || along(g.y) || along(g.time); d.Length != 1 && (!known || slices.Index(g.Dimensions, d) < i) {
			return fault.Input("%s: %q has %d values along %q, which is no coordinate or time; keep one with: ncks -d %[4]s,0 %[1]s out.nc",
				g.file.Name, g.Name, d.Length, d.Name)
		}
	}
	return nil
}

// Layout reads the coordinates.
func (g *Grid) Layout() (l Layout, err error) {
	if g.isRotated() {
		return l, fault.Input("%s: %q is on a grid with a rotated pole; regrid it with: cdo remapbil,GRID %[1]s out.nc", g.file.Name, g.Name)
	}
	l.System = systemOf(g.file, g.Variable, g.x)
	l.XStride, l.YStride = g.Stride(g.x.Dimensions[0]), g.Stride(g.y.Dimensions[0])
	if l.X, err = g.centres(g.x, l.System); err != nil {
		return l, err
	}
	if l.Y, err = g.centres(g.y, l.System); err != nil || g.time == nil {
		return l, err
	}
	l.TimeStride = g.Stride(g.time.Dimensions[0])
	return l, nil
}

// Times reads the axis of time of a dated grid.
func (g *Grid) Times() (*Times, error) { return readTimes(g.file, g.time) }

func (g *Grid) isRotated() bool {
	mapping := mappingOf(g.file, g.Variable)
	return g.x.Text("standard_name") == "grid_longitude" || strings.EqualFold(g.x.Name, "rlon") ||
		mapping != nil && mapping.Text("grid_mapping_name") == "rotated_latitude_longitude"
}

func (g *Grid) centres(v *netcdf.Variable, system crs.System) ([]float64, error) {
	centres, err := readCoordinates(v)
	if err != nil {
		return nil, err
	}
	inSystemUnit(centres, v, system)
	for i, c := range centres {
		if i > 0 && system.Degrees && v == g.x && math.Abs(c-centres[i-1]) > 180 {
			c -= 360 * math.Round((c-centres[i-1])/360) // as in 179, -180, -179
			centres[i] = c
		}
		if !(math.Abs(c) < 1e12) || i > 0 && !((c-centres[i-1])*(centres[1]-centres[0]) > 0) {
			return nil, fault.Input("%s: the coordinate %q is %g at place %d, so it does not rise or fall throughout; sort the file by it, and remove repeats",
				g.file.Name, v.Name, c, i+1)
		}
	}
	return centres, nil
}

// inSystemUnit converts the km in which models often give a projection of metres.
func inSystemUnit(coordinates []float64, v *netcdf.Variable, system crs.System) {
	if v.Text("units") == "km" && crs.DistanceUnit(geo.Frame{Planar: true, EPSG: system.EPSG}) == "m" {
		for i := range coordinates {
			coordinates[i] *= 1000
		}
	}
}
