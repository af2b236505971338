// Package features reads GeoJSON.
//
// orb decodes the shapes. The features around them are decoded here, because orb
// rounds long numeric ids, and so are the positions of points, whose height it drops.
package features

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// A Collection is the features of one file. A lone feature or geometry is a collection of one.
type Collection struct {
	System   crs.System
	Features []Feature
}

// A Feature is a geometry with an id and properties, in which numbers keep their digits.
type Feature struct {
	ID         any
	Properties map[string]any
	Geometry   Geometry
	CRS        systemName
}

// A Geometry has no Type if it is null.
type Geometry struct {
	Type        string
	Coordinates json.RawMessage
	Geometries  []Geometry
	CRS         systemName
}

// Parse reads the text of a file. The name is for messages.
func Parse(name, text string) (*Collection, error) {
	var top struct {
		Feature
		Type        string
		Features    []Feature
		Coordinates json.RawMessage
		Geometries  []Geometry
	}
	err := decode([]byte(text), &top)
	if err == nil && top.Type == "" && top.Features == nil {
		err = errors.New("it has no type")
	}
	if err != nil {
		return nil, fault.Input("%s is not GeoJSON (%w); convert it with: ogr2ogr -f GeoJSON out.geojson FILE", name, err)
	}
	c := &Collection{System: crs.Named(string(top.CRS))}
	switch top.Type {
	case "FeatureCollection", "":
		c.Features = top.Features
	case "Feature":
		c.Features = []Feature{top.Feature}
	default:
		c.Features = []Feature{{Geometry: Geometry{Type: top.Type, Coordinates: top.Coordinates, Geometries: top.Geometries}}}
	}
	return c, c.adoptSystems(name)
}

func decode(raw []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	return decoder.Decode(into)
}

// Text writes an id or a property as the file has it. Null is empty.
func Text(value any) string {
	if value == nil {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(value))
}

// Position returns the coordinates of a point as they are written, or nil if the geometry is null.
func (g Geometry) Position() ([]string, error) {
	if g.Type == "" {
		return nil, nil
	}
	var values []any
	err := decode(g.Coordinates, &values)
	if err != nil || g.Type != "Point" || len(values) < 2 {
		return nil, fmt.Errorf("its geometry is a %s of %d coordinates; each feature should be one Point", g.Type, len(values))
	}
	position := make([]string, len(values))
	for i, v := range values {
		position[i] = Text(v)
	}
	return position, nil
}

// Polygons returns the polygons of a geometry that has nothing else. Their rings are not checked.
func (g Geometry) Polygons() (orb.MultiPolygon, error) {
	switch g.Type {
	case "":
		return nil, nil
	case "Polygon", "MultiPolygon":
		return g.decodePolygons()
	case "GeometryCollection":
		var all orb.MultiPolygon
		for _, member := range g.Geometries {
			polygons, err := member.Polygons()
			if err != nil {
				return nil, err
			}
			all = append(all, polygons...)
		}
		return all, nil
	}
	return nil, fmt.Errorf("it is a %s, which has no area; give a Polygon or a MultiPolygon", g.Type)
}

func (g Geometry) decodePolygons() (orb.MultiPolygon, error) {
	parts := []byte(g.Coordinates)
	if g.Type == "Polygon" {
		parts = fmt.Appendf(nil, "[%s]", parts)
	}
	var polygons geojson.MultiPolygon
	if err := polygons.UnmarshalJSON(fmt.Appendf(nil, `{"type":"MultiPolygon","coordinates":%s}`, parts)); err != nil {
		return nil, fmt.Errorf("its coordinates are not those of a %s: %w", g.Type, err)
	}
	return orb.MultiPolygon(polygons), checkPositions(parts)
}

// checkPositions refuses the positions that orb would fill up with zeros.
func checkPositions(multiPolygon []byte) error {
	var polygons [][][][]json.Number
	if err := json.Unmarshal(multiPolygon, &polygons); err != nil {
		return fmt.Errorf("its coordinates are not all numbers: %w", err)
	}
	for _, rings := range polygons {
		for _, ring := range rings {
			for _, p := range ring {
				if len(p) < 2 || p[0] == "" || p[1] == "" {
					return fmt.Errorf("the position %v needs two coordinates", p)
				}
			}
		}
	}
	return nil
}
