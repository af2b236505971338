// Package crs tells coordinate systems apart. It converts nothing: a file in
// another system than the stations' is refused, with the command that converts it.
package crs

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// WGS84 is the code of longitude and latitude as GPS gives them.
const WGS84 = 4326

// A System is what a file or a config says of its coordinates. The zero System says nothing.
type System struct {
	// Name is for messages.
	Name string
	// EPSG is 0 if the code is not known.
	EPSG int
	// Degrees is true for longitude and latitude. Their datums differ by
	// a few hundred metres at most, and are not told apart.
	Degrees bool
	// described is the folded name of a system that is spelled out without a code. Two codes may share one.
	described string
}

// Code returns the system that has an EPSG code. Of one with heights it returns the horizontal part.
func Code(epsg int) System {
	if epsg == 0 {
		return System{}
	}
	epsg = cmp.Or(known().plain[epsg], epsg)
	return System{Name: fmt.Sprint("EPSG:", epsg), EPSG: epsg, Degrees: known().units[epsg] == degree}
}

var (
	// As in EPSG:25833, urn:ogc:def:crs:EPSG:6.6:25833 and http://www.opengis.net/def/crs/EPSG/0/25833.
	codeInName = regexp.MustCompile(`(?i)(?:^|epsg(?:\.xml)?[:/# ]+(?:[\d.]+[:/])?)(\d{4,6})\b`)
	ogcDegrees = regexp.MustCompile(`(?i)CRS:?(84h?|83|27)$|^WGS ?84$`)
)

// Named returns the system that a GeoJSON file names.
func Named(name string) System {
	if m := codeInName.FindStringSubmatch(name); m != nil {
		return Code(number(m[1]))
	}
	if strings.HasSuffix(name, ":102100") {
		return Code(102100)
	}
	return System{Name: name, Degrees: ogcDegrees.MatchString(name)}
}

// Planar reports whether a system is given, and is not longitude and latitude.
func (s System) Planar() bool { return s.Name != "" && !s.Degrees }

// Usable refuses a system whose coordinates are neither lengths nor degrees from Greenwich.
func (s System) Usable() error {
	if known().units[s.EPSG] == angle {
		return fmt.Errorf("%s has angles that are not degrees from Greenwich; convert the coordinates with: %s",
			s.Name, Vector.command("FILE", s, WGS84))
	}
	return nil
}

// DistanceUnit returns the unit of the distances in a frame: km, m, ft, or else "units of x and y".
func DistanceUnit(frame geo.Frame) string { return cmp.Or(Symbol(frame), "units of x and y") }

// Symbol is DistanceUnit for a program to read, and empty if the unit is not known.
func Symbol(frame geo.Frame) string {
	if !frame.Planar {
		return "km"
	}
	return known().units[frame.EPSG]
}

// A Format is a kind of file, with the tool that converts it.
type Format int

// The formats.
const (
	Vector Format = iota
	Raster
	GeoTIFF
	// Cube is a grid with dates, which gdalwarp would lose.
	Cube
)

func (f Format) command(path string, from System, to int) string {
	systems := fmt.Sprint("-t_srs EPSG:", to)
	if from.EPSG != 0 {
		systems = fmt.Sprintf("-s_srs EPSG:%d %s", from.EPSG, systems)
	}
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		systems += ` -oo "X_POSSIBLE_NAMES=x,east*,lon*" -oo "Y_POSSIBLE_NAMES=y,north*,lat*"`
	}
	if strings.ContainsAny(path, " ()&;") {
		path = `"` + path + `"`
	}
	switch f {
	case Raster:
		return fmt.Sprintf("gdalwarp -of AAIGrid %s %s out.asc", systems, path)
	case GeoTIFF:
		return fmt.Sprintf("gdalwarp %s %s out.tif", systems, path)
	case Cube:
		return fmt.Sprintf("cdo remapbil,GRID %s out.nc, where GRID is a file on a grid in EPSG:%d", path, to)
	}
	return fmt.Sprintf("ogr2ogr %s out.geojson %s", systems, path)
}

// Check refuses a file that is not in the stations' system. A file that names no
// system is taken to be in theirs, unless its extent shows degrees where they have lengths.
func Check(path string, format Format, declared System, extent orb.Bound, stations geo.Frame) error {
	ours := Code(WGS84)
	if stations.Planar {
		ours = Code(stations.EPSG)
	}
	unit := known().units[ours.EPSG]
	if declared.Name == "" && (unit == "m" || unit == "ft") && fitsDegrees(extent) {
		declared = System{Name: "degrees, to judge by its coordinates", EPSG: WGS84, Degrees: true}
	}
	switch {
	case declared.Degrees && ours.Name == "" && !(SeemsInDegrees(stations) && extent.Pad(degreesAround).Contains(stations.Centre)):
		return fault.Input("%s is in longitude and latitude, but the stations have x and y; name their system in data.epsg, and convert the file to it", path)
	case declared.Differs(ours):
		return fault.Input("%s is in %s, but the stations are in %s; convert it with: %s",
			path, declared.Name, ours.Name, format.command(path, declared, ours.EPSG))
	}
	return nil
}

// Differs reports whether a system is known not to be another, which has a code or says nothing.
func (s System) Differs(other System) bool {
	switch {
	case s.Name == "" || other.Name == "":
		return false
	case s.Degrees || other.Degrees:
		return s.Degrees != other.Degrees
	case s.described != "" && s.EPSG != other.EPSG:
		name, listed := esri().ofCode[other.EPSG]
		return name != s.described && (listed || s.EPSG != 0)
	}
	return s.EPSG != other.EPSG
}

func fitsDegrees(b orb.Bound) bool {
	return b.Left() >= -360 && b.Right() <= 361 && b.Bottom() >= -91 && b.Top() <= 91
}
