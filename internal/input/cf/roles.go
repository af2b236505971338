package cf

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A role is what a coordinate measures.
type role int

const (
	noRole role = iota
	longitude
	latitude
	easting
	northing
	timeOf
)

var (
	degreesEast  = regexp.MustCompile(`(?i)^degrees?[_ ]?e(ast)?$`)
	degreesNorth = regexp.MustCompile(`(?i)^degrees?[_ ]?n(orth)?$`)
)

// roleNames are standard names, the usual names of variables, and the values of the attribute axis.
var roleNames = map[string]role{
	"longitude": longitude, "lon": longitude, "long": longitude, "latitude": latitude, "lat": latitude,
	"projection_x_coordinate": easting, "grid_longitude": easting, "rlon": easting, "easting": easting, "x": easting,
	"projection_y_coordinate": northing, "grid_latitude": northing, "rlat": northing, "northing": northing, "y": northing,
	"time": timeOf, "t": timeOf, "step": timeOf,
}

func roleOf(v *netcdf.Variable) role {
	switch units := v.Text("units"); {
	case v.Type == netcdf.Char:
		return noRole
	case degreesEast.MatchString(units):
		return longitude
	case degreesNorth.MatchString(units):
		return latitude
	case hasDates(v):
		return timeOf
	}
	named := func(name string) role { return roleNames[strings.ToLower(name)] }
	return cmp.Or(named(v.Text("standard_name")), named(v.Name), named(v.Text("axis")))
}

var (
	heightStandardNames = strings.Fields(`surface_altitude height_above_mean_sea_level altitude
		surface_height_above_geopotential_datum height_above_reference_ellipsoid bedrock_altitude surface_geopotential`)
	heightNames = strings.Fields(`elevation elev altitude alt dem dtm orog orography topo topography terrain
		hsurf height hgt z band1 station_elevation station_altitude station_height`)
	heightUnits = strings.Fields(`m meter meters metre metres gpm masl ft foot feet`)
)

// metresPer returns what turns a variable into heights above the sea, and 0 if it holds none. Feet stay feet.
func metresPer(v *netcdf.Variable) float64 {
	const gravity = 9.80665
	if !slices.Contains(heightStandardNames, v.Text("standard_name")) && !slices.Contains(heightNames, strings.ToLower(v.Name)) {
		return 0
	}
	units := strings.ToLower(v.Text("units"))
	switch first, _, _ := strings.Cut(units, " "); {
	case slices.Contains([]string{"m2s-2", "m2/s2"}, strings.NewReplacer("*", "", "^", "", " ", "").Replace(units)):
		return 1 / gravity
	case units == "km":
		return 1000
	case units == "" || units == first && slices.Contains(heightUnits, units) || strings.Contains(units, " above "):
		return 1
	}
	return 0
}

// mappingOf returns the variable that describes another's coordinate system, or nil.
func mappingOf(f *netcdf.File, v *netcdf.Variable) *netcdf.Variable {
	name, _, _ := strings.Cut(v.Text("grid_mapping"), ":") // the long form goes on to name the coordinates
	return f.Variable(strings.TrimSpace(name))
}

// systemOf returns the coordinate system of a variable whose first coordinate is x.
func systemOf(f *netcdf.File, v, x *netcdf.Variable) crs.System {
	if roleOf(x) == longitude {
		return crs.Code(crs.WGS84)
	}
	mapping := mappingOf(f, v)
	if mapping == nil {
		return crs.Described(v.Text("esri_pe_string"))
	}
	for _, name := range []string{"crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "srid"} {
		text := mapping.Text(name)
		if numbers := mapping.Find(name).Numbers; len(numbers) == 1 {
			text = fmt.Sprintf("EPSG:%.0f", numbers[0])
		}
		if system := crs.Described(text); system.Name != "" {
			return system
		}
		if system := crs.Named(text); system.EPSG != 0 {
			return system
		}
	}
	switch name := mapping.Text("grid_mapping_name"); name {
	case "":
		return crs.System{}
	case "latitude_longitude":
		return crs.Code(crs.WGS84)
	default:
		return crs.System{Name: fmt.Sprintf("a projection without an EPSG code (%s)", name)}
	}
}
