package table

import (
	"maps"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/features"
)

// The columns that a GeoJSON file's points become: GeometryLon and GeometryLat,
// or GeometryX and GeometryY if it names a projected system.
const (
	GeometryLon = "geometry.lon"
	GeometryLat = "geometry.lat"
	GeometryX   = "geometry.x"
	GeometryY   = "geometry.y"
	// GeometryZ is there if some point has a height other than 0.
	GeometryZ = "geometry.z"
	// FeatureID is the column of the features' own ids.
	FeatureID = "feature.id"
)

func parseGeoJSON(name, text string) (*Table, error) {
	c, err := features.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if len(c.Features) == 0 {
		return nil, fault.Input("%s has no features; it should be a GeoJSON FeatureCollection of points", name)
	}
	t := &Table{Name: name, Format: "GeoJSON", System: c.System, unit: "feature"}
	positions := make([][]string, len(c.Features))
	keys := map[string]bool{}
	for i, f := range c.Features {
		if positions[i], err = f.Geometry.Position(); err != nil {
			return nil, t.Fault(i+1, "%v", err)
		}
		for key := range f.Properties {
			keys[key] = true
		}
	}
	axes, properties := axesOf(positions, c.System), slices.Sorted(maps.Keys(keys))
	t.Header = slices.Concat(axes, []string{FeatureID}, properties)
	t.rows = func(visit func(int, []string) error) error {
		for i, f := range c.Features {
			cells := make([]string, len(axes), len(t.Header))
			copy(cells, positions[i])
			cells = append(cells, features.Text(f.ID))
			for _, key := range properties {
				cells = append(cells, features.Text(f.Properties[key]))
			}
			if err := visit(i+1, cells); err != nil {
				return err
			}
		}
		return nil
	}
	return t, nil
}

func axesOf(positions [][]string, system crs.System) []string {
	axes := []string{GeometryLon, GeometryLat}
	if system.Planar() {
		axes = []string{GeometryX, GeometryY}
	}
	// Files that came from KML have a height of 0 everywhere.
	for _, p := range positions {
		if len(p) < 3 {
			continue
		}
		if z, ok := Point.Parse(p[2]); ok && z != 0 {
			return append(axes, GeometryZ)
		}
	}
	return axes
}
