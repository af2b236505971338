package maps

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func waves(p orb.Point, row int) float64 {
	return float64(row) + math.Sin(p[0]*math.Pi)*math.Cos(3*p[1])
}

func predictWaves(_ context.Context, sites []framework.Site, rows []int, emit func(int, []framework.Prediction) error) error {
	p := make([]framework.Prediction, len(rows))
	for s, site := range sites {
		for i, row := range rows {
			p[i].Estimate = waves(site.Point, row)
		}
		if err := emit(s, p); err != nil {
			return err
		}
	}
	return nil
}

// pacific maps discs around two stations, on cells of which the 180th meridian cuts some.
func pacific(resolution float64, dates int) *Map {
	points := []orb.Point{{179.5, -17}, {-178, -15}}
	p := &framework.Panel{Frame: geo.Geographic(points), Calendar: framework.Calendar{Step: framework.Day}, Values: framework.NewMatrix(dates, 2)}
	for _, point := range points {
		p.Stations = append(p.Stations, framework.NewSite(p.Frame, `"a"`, point, nil))
	}
	for row := range dates {
		p.Calendar.Times = append(p.Calendar.Times, row)
	}
	g := must.Get(grid.New(grid.Spec{Stations: p, Resolution: resolution, MaxDistance: 200}))
	return &Map{Grid: g, Stations: p, HeldOut: []int{1}, Rows: p.Calendar.Times, Layers: must.Get(layer.New([]float64{}, nil, nil))}
}

type memory []byte

func (m memory) WriteAt(p []byte, at int64) (int, error) { return copy(m[at:], p), nil }

func compute(t *testing.T, m *Map, rows []int, jobs int) []byte {
	t.Helper()
	raw := make(memory, m.RawSize(len(rows)))
	if err := m.Compute(work.WithJobs(t.Context(), jobs), predictWaves, rows, raw); err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestSharesOfTheDatesJoinToTheWhole(t *testing.T) {
	m := pacific(0.07, 300)
	if !bytes.Equal(compute(t, m, m.Rows, 1), slices.Concat(compute(t, m, m.Rows[:7], 3), compute(t, m, m.Rows[7:], 2))) {
		t.Error("the bytes differ")
	}
}

// features also validates the geometries.
func features(t *testing.T, path string) (all geom.GeoJSONFeatureCollection) {
	t.Helper()
	if err := json.Unmarshal(must.Get(os.ReadFile(path)), &all); err != nil {
		t.Fatal(err)
	}
	return all
}

func polygonsOf(f geom.GeoJSONFeature) orb.MultiPolygon {
	g := must.Get(wkb.Unmarshal(f.Geometry.AsBinary()))
	if p, ok := g.(orb.Polygon); ok {
		return orb.MultiPolygon{p}
	}
	return g.(orb.MultiPolygon)
}

func TestGeoJSONIsCutAtTheAntimeridianAndWoundRight(t *testing.T) {
	m, dir := pacific(0.07, 1), t.TempDir()
	must.Get(m.Write(t.Context(), Destination{Root: dir}, bytes.NewReader(compute(t, m, m.Rows, 1))))
	for name, mean := range map[string][2]string{"cells": {"estimate", "estimate"}, "estimate_contours": {"lower", "upper"}} {
		area := 0.0
		for _, f := range features(t, filepath.Join(dir, name+".geojson")) {
			value := (f.Properties[mean[0]].(float64) + f.Properties[mean[1]].(float64)) / 2
			for _, polygon := range polygonsOf(f) {
				if b := polygon.Bound(); b.Left() < -180 || b.Right() > 180 || b.Right()-b.Left() > 5 || polygon[0].Orientation() != orb.CCW {
					t.Fatalf("%s: a polygon over %v runs %v", name, b, polygon[0].Orientation())
				}
				if want := waves(polygon[0][0], 0); math.Abs(value-want) > 0.25 {
					t.Fatalf("%s: %g at %v, want %g", name, value, polygon[0][0], want)
				}
				area += planar.Area(polygon)
			}
		}
		if cells := area / 0.07 / 0.07; math.Abs(cells-float64(len(m.Grid.Cells))) > 0.01 {
			t.Errorf("%s covers %g of %d cells", name, cells, len(m.Grid.Cells))
		}
	}
}

func TestPreviewKeepsValuesInPlace(t *testing.T) {
	m := pacific(0.015, 5)
	p := must.Get(m.Preview(bytes.NewReader(compute(t, m, m.Rows, 1)), 2000, 2))
	if p.Size() > 2000 || p.Size() < 1800 || !slices.Equal(p.Dates, []string{"1970-01-01", "1970-01-05"}) {
		t.Fatalf("%d cells on %v", p.Size(), p.Dates)
	}
	stations := m.Stations.Index()
	for cell, v := range p.Values[1][0] {
		at := p.Centre(cell)
		distance := stations.Nearest(p.Frame.Position(at), 1, nil)[0].Distance
		if distance < 198 && !(math.Abs(float64(v)-waves(at, 4)) < 0.04) || distance > 202 && !math.IsNaN(float64(v)) {
			t.Fatalf("%g at %v, %g km from a station", v, at, distance)
		}
	}
}

func TestANewMapReplacesOnlyTheEarlierOne(t *testing.T) {
	m, dir := pacific(0.5, 1), t.TempDir()
	listing := func() (names string) {
		for _, e := range must.Get(os.ReadDir(dir)) {
			names += e.Name() + " "
		}
		return names
	}
	raw := compute(t, m, m.Rows, 1)
	must.Get(m.Write(t.Context(), Destination{Root: dir}, bytes.NewReader(raw)))
	if err := os.WriteFile(filepath.Join(dir, "mine.tif"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	before := listing()
	m.Formats = []string{"geotiff"}
	if _, err := m.Write(t.Context(), Destination{Root: dir}, bytes.NewReader(raw[:len(raw)-1])); !errors.Is(err, io.EOF) || listing() != before {
		t.Errorf("a failed map (%v) left %s", err, listing())
	}
	must.Get(m.Write(t.Context(), Destination{Root: dir}, bytes.NewReader(raw)))
	if got := listing(); got != "estimate.tif index.json mine.tif sd.tif stations.geojson support.tif " {
		t.Errorf("the folder has %s", got)
	}
}

func TestHugeCellFilesAreLeftOutWithANotice(t *testing.T) {
	m := pacific(0.02, 20)
	m.Layers = layer.Point()
	index := must.Get(m.Write(t.Context(), Destination{Root: t.TempDir()}, bytes.NewReader(compute(t, m, m.Rows, 1))))
	if slices.Contains(index.Files, "cells.geojson") || !strings.Contains(strings.Join(index.Warnings, ""), "--formats") {
		t.Errorf("%+v", index)
	}
	if m.Formats = []string{"cells"}; !m.wants("cells") {
		t.Error("asking by name does not bring them back")
	}
}
