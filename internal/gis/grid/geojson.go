package grid

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/peterstace/simplefeatures/geom"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/features"
)

// ReadBoundary reads all the polygons of a GeoJSON file as one region.
func ReadBoundary(path string, frame geo.Frame) (*Region, error) {
	regions, err := ReadRegions(path, frame, "")
	if err != nil {
		return nil, err
	}
	all := &regions[0]
	for _, r := range regions[1:] {
		all.Polygons = append(all.Polygons, r.Polygons...)
	}
	return all, nil
}

// ReadRegions reads the features of a GeoJSON file. A property names them, and
// those of one name form one region. If property is empty, the one called "name"
// in any case serves, and a feature without it gets its number.
func ReadRegions(path string, frame geo.Frame, property string) ([]Region, error) {
	collection, err := readFeatures(path)
	if err != nil {
		return nil, err
	}
	return regionsOf(path, collection, frame, property)
}

func regionsOf(path string, collection *features.Collection, frame geo.Frame, property string) ([]Region, error) {
	if err := crs.Check(path, crs.Vector, collection.System, extent(collection), frame); err != nil {
		return nil, err
	}
	var regions []Region
	places := map[string]int{}
	for i, f := range collection.Features {
		name, err := regionName(f, property, i)
		if err != nil {
			return nil, fault.Input("%s, feature %d: %w", path, i+1, err)
		}
		polygons, err := validPolygons(f.Geometry, frame)
		if err != nil {
			return nil, fault.Input("%s, feature %d (%s): %w", path, i+1, name, err)
		}
		if _, seen := places[name]; !seen {
			places[name], regions = len(regions), append(regions, Region{Name: name, Frame: frame})
		}
		r := &regions[places[name]]
		r.Polygons = append(r.Polygons, polygons...)
	}
	return regions, nil
}

func readFeatures(path string) (*features.Collection, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	text, _ := charset.Decode(raw)
	collection, err := features.Parse(path, text)
	if err == nil && len(collection.Features) == 0 {
		return nil, fault.Input("%s is empty; it needs at least one polygon", path)
	}
	return collection, err
}

// extent returns the bounds of the first polygons, which are enough to tell degrees from metres.
func extent(c *features.Collection) orb.Bound {
	for _, f := range c.Features {
		polygons, _ := f.Geometry.Polygons() // A faulty one is reported with its name.
		for _, rings := range polygons {
			if len(rings) > 0 && len(rings[0]) > 0 {
				return rings[0].Bound()
			}
		}
	}
	return orb.Point{math.Inf(1), 0}.Bound()
}

func regionName(f features.Feature, property string, place int) (string, error) {
	keys := slices.Sorted(maps.Keys(f.Properties))
	key := property
	if property == "" {
		if i := slices.IndexFunc(keys, func(k string) bool { return strings.EqualFold(k, "name") }); i >= 0 {
			key = keys[i]
		}
	}
	switch value := f.Properties[key]; {
	case value != nil:
		return fmt.Sprint(value), nil
	case property == "":
		return fmt.Sprint("region ", place+1), nil
	}
	return "", fmt.Errorf("it has no value for the property %q to name it by; its properties are %q", property, keys)
}

func validPolygons(g features.Geometry, frame geo.Frame) (orb.MultiPolygon, error) {
	parts, err := g.Polygons()
	if err != nil {
		return nil, err
	}
	var polygons orb.MultiPolygon
	for _, rings := range parts {
		if len(rings) == 0 {
			continue
		}
		polygon, err := newPolygon(rings, frame)
		if err != nil {
			return nil, err
		}
		polygons = append(polygons, polygon)
	}
	if len(polygons) == 0 {
		return nil, errors.New("its geometry is empty; remove the feature or give it a polygon")
	}
	return polygons, nil
}

func newPolygon(rings orb.Polygon, frame geo.Frame) (orb.Polygon, error) {
	var polygon orb.Polygon
	var lines []geom.LineString
	for _, positions := range rings {
		ring, err := newRing(positions, frame)
		if err != nil {
			return nil, err
		}
		middle := ring.Bound().Center()
		turn := unwrapped(frame, middle)[0] - middle[0]
		var flat []float64
		for i := range ring {
			ring[i][0] += 360 * math.Round(turn/360)
			flat = append(flat, ring[i][:]...)
		}
		polygon, lines = append(polygon, ring), append(lines, geom.NewLineString(geom.NewSequence(flat, geom.DimXY)))
		frame.Centre = polygon[0].Bound().Center() // the holes follow their shell
	}
	if err := geom.NewPolygon(lines).Validate(); err != nil {
		return nil, fmt.Errorf("a polygon is invalid (%w); mend it with: ogr2ogr -makevalid out.geojson FILE", err)
	}
	return polygon, nil
}

// newRing takes an edge that spans over 180° the short way round, unless it spans the whole globe.
func newRing(positions orb.Ring, frame geo.Frame) (orb.Ring, error) {
	if len(positions) < 4 {
		return nil, fmt.Errorf("a ring has %d positions; it needs at least 4, with the last the same as the first", len(positions))
	}
	ring, turn := make(orb.Ring, len(positions)), 0.0
	for i, p := range positions {
		if !frame.Planar && (math.Abs(p[0]) > 360 || math.Abs(p[1]) > 90) {
			return nil, fmt.Errorf("%v is not a longitude and a latitude, as the stations have; convert with: ogr2ogr -t_srs EPSG:4326 out.geojson FILE", p)
		}
		if jump := p[0] - positions[max(0, i-1)][0]; !frame.Planar && math.Abs(jump) > 180 && math.Abs(jump) < 360 {
			turn -= math.Copysign(360, jump)
		}
		ring[i] = orb.Point{p[0] + turn, p[1]}
	}
	return ring, nil
}
