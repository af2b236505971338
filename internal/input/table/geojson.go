package table

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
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

// A collection is decoded here, and not by orb, so that a long numeric id keeps its digits.
type collection struct {
	CRS      struct{ Properties struct{ Name string } }
	Features []struct {
		ID         any
		Properties map[string]any
		Geometry   struct {
			Type        string
			Coordinates []any
		}
	}
}

func parseGeoJSON(name, text string) (*Table, error) {
	var c collection
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&c); err != nil {
		return nil, fault.Input("%s is not valid GeoJSON (%w); it should be a FeatureCollection of points", name, err)
	}
	if len(c.Features) == 0 {
		return nil, fault.Input("%s has no features; it should be a GeoJSON FeatureCollection of points", name)
	}
	t := &Table{Name: name, Format: "GeoJSON", unit: "feature", Header: []string{GeometryLon, GeometryLat, FeatureID}}
	degrees := func(code string) bool { return strings.HasSuffix(c.CRS.Properties.Name, code) }
	if c.CRS.Properties.Name != "" && !slices.ContainsFunc([]string{"CRS84", ":4326", ":4269", ":4258", ":4283"}, degrees) {
		t.Header[0], t.Header[1] = GeometryX, GeometryY
	}
	keys := map[string]bool{}
	for i, f := range c.Features {
		if kind := f.Geometry.Type; kind != "" && (kind != "Point" || len(f.Geometry.Coordinates) < 2) {
			return nil, t.Fault(i+1, "its geometry is a %s of %d coordinates; each feature should be one Point", kind, len(f.Geometry.Coordinates))
		}
		for key := range f.Properties {
			keys[key] = true
		}
	}
	properties := slices.Sorted(maps.Keys(keys))
	t.Header = append(t.Header, properties...)
	t.rows = func(visit func(int, []string) error) error {
		for i, f := range c.Features {
			cells := []string{"", "", jsonText(f.ID)}
			if f.Geometry.Type == "Point" {
				cells[0], cells[1] = jsonText(f.Geometry.Coordinates[0]), jsonText(f.Geometry.Coordinates[1])
			}
			for _, key := range properties {
				cells = append(cells, jsonText(f.Properties[key]))
			}
			if err := visit(i+1, cells); err != nil {
				return err
			}
		}
		return nil
	}
	return t, nil
}

func jsonText(value any) string {
	if value == nil {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(value))
}
