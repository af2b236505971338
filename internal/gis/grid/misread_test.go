package grid

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/features"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

func TestFillValuesAreNoHeights(t *testing.T) {
	for _, c := range []struct{ declared, fill, warning string }{
		{"-1", "-32768", "[-32768]"}, {"-1", "-9999", "[-9999]"}, {"-1", "65535", "[65535]"}, {"-1", "-1.7976931348623157e+308", "[-3.4"},
		{"-3.4e+38", "-3.402823e+38", ""}, {"nan", "nan", ""}, {"-1,5", "-1,5", ""},
	} {
		text := strings.NewReplacer("value -1", "value "+c.declared, "20 -1", "20 "+c.fill).Replace(asciiRaster)
		g := must(New(Spec{Stations: inland, Terrain: must(ReadTerrain(file(t, text), inland.Frame, nil, orb.Bound{}))}))
		if len(g.Cells) != 5 || (g.Warnings == nil) != (c.warning == "") || !strings.Contains(fmt.Sprint(g.Warnings), c.warning) {
			t.Errorf("%v: %s, %q", c, heights(g), g.Warnings)
		}
	}
	g := must(ReadTerrain(file(t, "lon,lat,elevation\n1,1,5\n2,1,-32768\n3,1,7\n"), inland.Frame, []string{"elevation"}, orb.Bound{}))
	if len(g.Cells) != 2 || !strings.Contains(fmt.Sprint(g.Warnings), "-32768") {
		t.Errorf("a table: %s, %q", heights(g), g.Warnings)
	}
}

func TestAGridAroundTheGlobeMayHaveBothEnds(t *testing.T) {
	for _, west := range []int{-180, 0} {
		text := "lon,lat\n"
		for lon := west; lon <= west+360; lon += 30 {
			text += fmt.Sprintf("%d,0\n%[1]d,30\n", lon)
		}
		if g := must(ReadTerrain(file(t, text), inland.Frame, nil, orb.Bound{})); len(g.Cells) != 24 {
			t.Errorf("from %d: %d cells", west, len(g.Cells))
		}
	}
}

func TestFilesInAnotherSystemAreRefused(t *testing.T) {
	utm := geo.Frame{Planar: true, EPSG: 25832}
	_, err := ReadBoundary(file(t, islands), utm)
	refused(t, err, "ogr2ogr -s_srs EPSG:4326 -t_srs EPSG:25832")
	_, err = ReadBoundary(file(t, `{"type":"Feature","geometry":{"crs":{"type":"EPSG","properties":{"code":25833}},`+islands[1:]+`}`), utm)
	refused(t, err, "is in EPSG:25833")
	_, err = ReadTerrain(file(t, asciiRaster), utm, nil, orb.Bound{})
	refused(t, err, "gdalwarp -of AAIGrid -s_srs EPSG:4326 -t_srs EPSG:25832")
	path := file(t, strings.Replace(asciiRaster, "yllcorner 1", "yllcorner 5e6", 1))
	must(ReadTerrain(path, utm, nil, orb.Bound{}))
	must(0, os.WriteFile(path+".prj", []byte(`PROJCS["ETRS_1989_UTM_Zone_33N"]`), 0o600))
	_, err = ReadTerrain(path, utm, nil, orb.Bound{})
	refused(t, err, "-s_srs EPSG:25833")
}

func FuzzRaster(f *testing.F) {
	f.Add(asciiRaster, false)
	f.Add(strings.NewReplacer("1.5", "1,5", "50", "-32768", "cellsize 1", "dx 1\ndy 2").Replace(asciiRaster), true)
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, text string, planar bool) {
		g, err := readRaster(strings.NewReader(text), geo.Frame{Planar: planar})
		if err == nil {
			checkCells(t, g)
		}
	})
}

// FuzzCells covers lists of sites too, since a table of cells is read as one.
func FuzzCells(f *testing.F) {
	f.Add("lon,lat,elevation\n1,1,5\n2,1,-32768\n3,1,7\n1,2,NA\n", false)
	f.Add("id;lon;lat;alt (m)\na;179°30'E;1,5;5\nb;180,5;1,5;6\n", false)
	f.Add("x y z\n4e5 5e6 1\n5e5 5e6 2\n", true)
	f.Add(`{"crs":"EPSG:3035","features":[{"geometry":{"type":"Point","coordinates":[4e5,5e6,1]}},{"geometry":{"type":"Point","coordinates":[5e5,5e6,2]}}]}`, true)
	path := filepath.Join(f.TempDir(), "cells")
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, text string, planar bool) {
		must(0, os.WriteFile(path, []byte(text), 0o600))
		g, err := ReadTerrain(path, geo.Frame{Planar: planar}, []string{"elevation"}, orb.Bound{})
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
		if err == nil {
			checkCells(t, g)
		}
	})
}

func checkCells(t *testing.T, g *Grid) {
	for _, s := range g.Sites(0, len(g.Cells)) {
		if height := s.Covariates["elevation"]; math.IsNaN(height+s.Point[0]+s.Point[1]) || math.Abs(height) > 1e20 {
			t.Fatalf("cell %+v", s)
		}
	}
}

func FuzzRegions(f *testing.F) {
	f.Add(islands, false)
	f.Add(`{"type":"FeatureCollection","crs":{"properties":{"name":"EPSG:3035"}},"features":[{"id":1,"properties":{"name":"a"},
		"geometry":{"type":"GeometryCollection","geometries":[`+islands+`,null]}}]}`, true)
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, text string, planar bool) {
		collection, err := features.Parse("f", text)
		if err == nil {
			_, err = regionsOf("f", collection, geo.Frame{Planar: planar}, "")
		}
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
	})
}
