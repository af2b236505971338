package cf

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Layer is a variable to write, as 32-bit floats with NaN where there is no value. Only its name is required.
type Layer struct {
	Name, LongName, Units string
	// CellMethods says what a value is of its period, as in "time: mean".
	CellMethods string
}

// A TimeAxis lists the times to write. The zero TimeAxis is that of a file without any.
type TimeAxis struct {
	framework.Calendar
	// Last, unless it is nil, has the last time of the period that starts at each time. The file then has bounds.
	Last []int
}

// texts makes attributes of names and texts in turn, and leaves out the empty ones.
func texts(pairs ...string) (all netcdf.Attributes) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			all = append(all, netcdf.Text(pair[0], pair[1]))
		}
	}
	return all
}

// A description is a header in the making.
type description struct {
	netcdf.Header
	frame geo.Frame
}

func newDescription(frame geo.Frame, title string) *description {
	return &description{netcdf.Header{Attributes: texts("Conventions", "CF-1.8", "title", title, "source", "Tailfield")}, frame}
}

func (d *description) dimension(name string, length int) *netcdf.Dimension {
	dimension := &netcdf.Dimension{Name: name, Length: length}
	d.Dimensions = append(d.Dimensions, dimension)
	return dimension
}

func (d *description) variable(name string, t netcdf.Type, attributes netcdf.Attributes, dimensions ...*netcdf.Dimension) {
	d.Variables = append(d.Variables, &netcdf.Variable{Name: name, Type: t, Attributes: attributes, Dimensions: dimensions})
}

func (d *description) layer(l Layer, coordinates string, dimensions ...*netcdf.Dimension) {
	attributes := texts("long_name", l.LongName, "units", l.Units, "cell_methods", l.CellMethods, "coordinates", coordinates)
	if d.Variable("crs") != nil {
		attributes = append(attributes, netcdf.Text("grid_mapping", "crs"))
	}
	d.variable(l.Name, netcdf.Float, append(attributes, netcdf.Numbers("_FillValue", netcdf.Float, math.NaN())), dimensions...)
}

func (d *description) coordinateNames() (x, y string) {
	if d.frame.Planar {
		return "x", "y"
	}
	return "lon", "lat"
}

// coordinates adds x and then y.
func (d *description) coordinates(alongX, alongY *netcdf.Dimension) {
	x := texts("standard_name", "longitude", "units", "degrees_east")
	y := texts("standard_name", "latitude", "units", "degrees_north")
	if d.frame.Planar {
		unit := crs.Symbol(d.frame)
		x = texts("standard_name", "projection_x_coordinate", "units", unit)
		y = texts("standard_name", "projection_y_coordinate", "units", unit)
	}
	xName, yName := d.coordinateNames()
	d.variable(xName, netcdf.Double, append(x, netcdf.Text("axis", "X")), alongX)
	d.variable(yName, netcdf.Double, append(y, netcdf.Text("axis", "Y")), alongY)
}

const wgs84 = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],` +
	`PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]`

// mapping adds the coordinate system, and returns the values that its variable takes: none if the frame names no system.
// Of a projection only the code is known here, which GDAL looks up from srid.
func (d *description) mapping(more ...netcdf.Attribute) []float64 {
	code := fmt.Sprint("EPSG:", d.frame.EPSG)
	attributes := texts("epsg_code", code, "srid", code)
	if !d.frame.Planar {
		attributes = append(texts("grid_mapping_name", "latitude_longitude", "crs_wkt", wgs84),
			netcdf.Numbers("semi_major_axis", netcdf.Double, 6378137), netcdf.Numbers("inverse_flattening", netcdf.Double, 298.257223563))
	} else if d.frame.EPSG == 0 {
		return nil
	}
	d.variable("crs", netcdf.Int, append(attributes, more...))
	return []float64{0}
}

// time adds the axis, and its bounds if it has any.
func (d *description) time(a TimeAxis) *netcdf.Dimension {
	along := d.dimension("time", len(a.Times))
	attributes := texts("standard_name", "time", "axis", "T", "units", "days since 1970-01-01 00:00:00", "calendar", "proleptic_gregorian")
	if a.Step.PerYear() == 0 {
		attributes = texts("long_name", "step", "axis", "T", "units", "1")
	}
	if !a.bounded() {
		d.variable("time", netcdf.Double, attributes, along)
		return along
	}
	d.variable("time", netcdf.Double, append(attributes, netcdf.Text("bounds", "time_bnds")), along)
	d.variable("time_bnds", netcdf.Double, nil, along, d.dimension("bnds", 2))
	return along
}

// bounded is always true of months, which their first days alone would not tell from days.
func (a TimeAxis) bounded() bool { return a.Last != nil || a.Step == framework.Month }

func (a TimeAxis) number(time int) float64 {
	if a.Step == framework.Month {
		time, _ = firstOf(time).Days()
	}
	return float64(time)
}

// bounds returns the start of a period and that of the next, or nothing.
func (a TimeAxis) bounds(i int) []float64 {
	if !a.bounded() {
		return nil
	}
	last := a.Times[i]
	if a.Last != nil {
		last = a.Last[i]
	}
	return []float64{a.number(a.Times[i]), a.number(last + 1)}
}
