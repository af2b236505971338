// Command pack makes the atlas from Natural Earth's 1:10m shapefiles, which Debian's libmagics++-data holds. It needs GDAL's ogr2ogr.
//
//	go run ./internal/present/atlas/pack /usr/share/magics/10m > internal/present/atlas/earth.json.gz
package main

import (
	"cmp"
	"compress/gzip"
	"encoding/json"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/simplify"
)

// Coordinates are whole hundredths of a degree, and a line strays from the source by at most the tolerance, in degrees.
const perDegree, tolerance = 100, 0.012

type label struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Lake bool    `json:"lake,omitempty"`
	rank float64
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: pack FOLDER > earth.json.gz")
	}
	lakes := read("ocean", "-where", "featurec_2 IN ('Lake', 'Reservoir', 'Alkaline Lake')")
	out, _ := gzip.NewWriterLevel(os.Stdout, gzip.BestCompression) // the level is valid
	err := json.NewEncoder(out).Encode(map[string]any{
		"lines": map[string][][]int{
			"shore":   lines(slices.Concat(read("land"), lakes)),
			"country": lines(read("admin_0_boundary_lines_land")),
			"state":   lines(read("admin_1_states_provinces_lines")),
		},
		"labels": labels(read("populated_places_simple"), lakes),
	})
	if err := cmp.Or(err, out.Close()); err != nil {
		log.Fatal(err)
	}
}

func read(layer string, options ...string) []*geojson.Feature {
	path := filepath.Join(os.Args[1], "ne_10m_"+layer+".shp")
	text, err := exec.Command("ogr2ogr", append(options, "-f", "GeoJSON", "-explodecollections", "-lco", "COORDINATE_PRECISION=4", "/vsistdout/", path)...).Output()
	if err != nil {
		log.Fatalf("%s: %v", path, err)
	}
	all, err := geojson.UnmarshalFeatureCollection(text)
	if err != nil {
		log.Fatalf("%s: %v", path, err)
	}
	return all.Features
}

func lines(features []*geojson.Feature) (packed [][]int) {
	add := func(line []orb.Point) {
		from := 0
		for i := 1; i <= len(line); i++ {
			if i < len(line) && !isSeam(line[i-1], line[i]) {
				continue
			}
			if steps := stepsOf(line[from:i]); len(steps) >= 4 {
				packed = append(packed, steps)
			}
			from = i
		}
	}
	for _, f := range features {
		switch g := f.Geometry.(type) {
		case orb.LineString:
			add(g)
		case orb.Polygon:
			for _, ring := range g {
				add(ring)
			}
		}
	}
	return packed
}

// isSeam is true of the edges that close a polygon along the 180th meridian or the pole.
func isSeam(a, b orb.Point) bool {
	return min(math.Abs(a[0]), math.Abs(b[0])) > 179.999 || max(a[1], b[1]) < -89.9
}

// stepsOf returns the x and y of each point less those of the one before.
func stepsOf(line orb.LineString) (steps []int) {
	var x, y int
	for _, p := range simplify.DouglasPeucker(tolerance).LineString(line.Clone()) {
		dx, dy := int(math.Round(p[0]*perDegree))-x, int(math.Round(p[1]*perDegree))-y
		if steps == nil || dx != 0 || dy != 0 {
			steps, x, y = append(steps, dx, dy), x+dx, y+dy
		}
	}
	return steps
}

// labels lists the towns and the large lakes, the best known first.
func labels(towns, lakes []*geojson.Feature) (all []label) {
	add := func(f *geojson.Feature, at orb.Point, lake bool, rank float64) {
		if name, _ := f.Properties["name"].(string); name != "" {
			all = append(all, label{name, math.Round(at[0]*perDegree) / perDegree, math.Round(at[1]*perDegree) / perDegree, lake, rank})
		}
	}
	for _, f := range towns {
		add(f, f.Point(), false, f.Properties.MustFloat64("scalerank", 10)-f.Properties.MustFloat64("pop_max", 0)/1e8)
	}
	for _, f := range lakes {
		if centre, area := planar.CentroidArea(f.Geometry); math.Abs(area) > 0.4 {
			add(f, centre, true, 2)
		}
	}
	slices.SortStableFunc(all, func(a, b label) int { return cmp.Compare(a.rank, b.rank) })
	return all
}
