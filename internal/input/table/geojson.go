package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/features"
)

// The columns that a GeoJSON file's points become: GeometryLon and GeometryLat,
// or GeometryX and GeometryY if it names a projected system.
const (
	GeometryLon = "geometry.lon"
	GeometryLat = "geometry.lat"
	GeometryX   = "geometry.x"
	GeometryY   = "geometry.y"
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
	t := &Table{Name: name, Format: "GeoJSON", unit: "feature", Header: []string{GeometryLon, GeometryLat, FeatureID}}
	degrees := func(code string) bool { return strings.HasSuffix(c.CRS, code) }
	if c.CRS != "" && !slices.ContainsFunc([]string{"CRS84", ":4326", ":4269", ":4258", ":4283"}, degrees) {
		t.Header[0], t.Header[1] = GeometryX, GeometryY
	}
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
	properties := slices.Sorted(maps.Keys(keys))
	t.Header = append(t.Header, properties...)
	t.rows = func(visit func(int, []string) error) error {
		for i, f := range c.Features {
			cells := []string{"", "", features.Text(f.ID)}
			copy(cells[:2], positions[i])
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
