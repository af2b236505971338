package grid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

func network(points ...orb.Point) *framework.Panel {
	p := &framework.Panel{Frame: geo.Geographic(points)}
	for i, point := range points {
		p.Stations = append(p.Stations, framework.NewSite(p.Frame, "", point, map[string]float64{"elevation": 100 * float64(i+1)}))
	}
	return p
}

var (
	inland = network(orb.Point{1, 1}, orb.Point{5, 3}, orb.Point{2, 4})
	fiji   = network(orb.Point{177, -18}, orb.Point{-178, -16})
)

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want an input error with %q", err, words)
	}
}

const islands = `{"type":"MultiPolygon","coordinates":[
 [[[0,0],[4,0],[4,4],[0,4],[0,0]],[[1,1],[1,3],[3,2],[1,1]]],
 [[[30,20],[31,20],[30,21.3],[30,20]]]]}`

func TestUsualGridsHaveAFewThousandCellsOverTheStations(t *testing.T) {
	for name, s := range map[string]Spec{
		"inland":       {Stations: inland},
		"antimeridian": {Stations: fiji},
		"in a line":    {Stations: network(orb.Point{0, 5}, orb.Point{9, 5})},
		"one place":    {Stations: network(orb.Point{7, 5})},
		"at the pole":  {Stations: network(orb.Point{0, 89.9}, orb.Point{120, 80}, orb.Point{-120, 80})},
		"near ones":    {Stations: inland, MaxDistance: 40},
	} {
		g := must(New(s))
		if n := len(g.Cells); n < 1000 || n > 6000 || g.North > 90 || g.West < -180 || g.West >= 180 {
			t.Errorf("%s: %d cells of %+v", name, n, g.Lattice)
		}
		for _, station := range s.Stations.Stations {
			if _, ok := g.find(station.Point); !ok && name != "at the pole" {
				t.Errorf("%s: no cell at %v", name, station.Point)
			}
		}
	}
}

func TestMaskAgreesWithPointInPolygon(t *testing.T) {
	boundary := must(ReadBoundary(file(t, islands), inland.Frame))
	g := must(New(Spec{Stations: inland, Boundary: boundary}))
	for cell := range g.Size() {
		p := g.Centre(cell)
		if _, kept := g.find(p); kept != planar.MultiPolygonContains(boundary.Polygons, p) && planar.DistanceFrom(boundary.Polygons, p) > 1e-9 {
			t.Fatalf("at %v, kept is %v", p, kept)
		}
	}
	if len(g.Cells) < 1000 {
		t.Errorf("%d cells are left", len(g.Cells))
	}
}

func TestEveryWayToCrossTheAntimeridian(t *testing.T) {
	box := func(west, east int) string {
		return fmt.Sprintf("[[[%d,-18],[%d,-18],[%[2]d,-16],[%[1]d,-16],[%[1]d,-18]]]", west, east)
	}
	wantArea := 6371.0088 * 6371.0088 * 4 * math.Pi / 180 * (math.Sin(18*math.Pi/180) - math.Sin(16*math.Pi/180))
	for _, parts := range []string{box(178, 180) + "," + box(-180, -178), box(178, 182), box(178, -178), box(-182, -178)} {
		r := must(ReadBoundary(file(t, `{"type":"MultiPolygon","coordinates":[`+parts+`]}`), fiji.Frame))
		g := must(New(Spec{Stations: fiji, Boundary: r, Resolution: 0.5}))
		if len(g.Cells) != 32 || g.West != 178 || g.Centre(7) != (orb.Point{-178.25, -16.25}) || math.Abs(r.Area()/wantArea-1) > 1e-9 {
			t.Errorf("%s: %d cells of %+v, area %g", parts, len(g.Cells), g.Lattice, r.Area())
		}
	}
}

func TestRegionsAreNamedAndJoined(t *testing.T) {
	feature := func(p string) string { return `{"type":"Feature","properties":` + p + `,"geometry":` + islands + `}` }
	path := file(t, `{"type":"FeatureCollection","features":[`+feature(`{"NAME":"a","id":12345678}`)+`,`+feature(`{"id":12345678}`)+`]}`)
	if r := must(ReadRegions(path, inland.Frame, "")); len(r) != 2 || r[0].Name != "a" || r[1].Name != "region 2" {
		t.Errorf("by default: %v", r)
	}
	if r := must(ReadRegions(path, inland.Frame, "id")); len(r) != 1 || r[0].Name != "12345678" || len(r[0].Polygons) != 4 {
		t.Errorf("by id: %v", r)
	}
	_, err := ReadRegions(path, inland.Frame, "county")
	refused(t, err, `["NAME" "id"]`)
}

func TestBadPolygons(t *testing.T) {
	polygon := func(ring string) string { return `{"type":"Polygon","coordinates":[` + ring + `]}` }
	for text, words := range map[string]string{
		"lon,lat": "not GeoJSON",
		`{"type":"FeatureCollection","features":[]}`: "empty",
		`{"type":"Feature","geometry":null}`:         "empty",
		`{"type":"Point","coordinates":[1,2]}`:       "no area",
		polygon(""):                                  "empty",
		polygon("[0,0]"):                             "coordinates",
		polygon("[[0,0],[1,1],[0,0]]"):               "at least 4",
		polygon("[[0,0],[1],[1,1],[0,0]]"):           "two coordinates",
		polygon("[[0,0],[1,0],[1,1],[0,1]]"):         "invalid",
		polygon("[[0,0],[1,1],[2,2],[0,0]]"):         "invalid",
		polygon("[[0,0],[1,1],[1,0],[0,1],[0,0]]"):   "invalid",
		polygon("[[0,0],[5e5,0],[0,4e6],[0,0]]"):     "-t_srs",
	} {
		_, err := ReadBoundary(file(t, text), inland.Frame)
		refused(t, err, words)
	}
}

const asciiRaster = "NCOLS 3\nnrows 2\nxllcenter 1.5\nyllcorner 1\ncellsize 1\nNODATA_value -1\n10 20 -1\n40 50 60\n"

func heights(g *Grid) string {
	var text string
	for _, s := range g.Sites(0, len(g.Cells)) {
		text += fmt.Sprint(s.Point, s.Covariates["elevation"], " ")
	}
	return text
}

func TestRaster(t *testing.T) {
	terrain := must(ReadTerrain(file(t, asciiRaster), inland.Frame, nil, orb.Bound{}))
	if got, want := heights(must(New(Spec{Stations: inland, Terrain: terrain}))), "[1.5 2.5] 10 [2.5 2.5] 20 [1.5 1.5] 40 [2.5 1.5] 50 [3.5 1.5] 60 "; got != want {
		t.Errorf("got %s", got)
	}
	if fine := must(New(Spec{Stations: inland, Terrain: terrain, Resolution: 0.5})); len(fine.Cells) != 20 || !strings.HasSuffix(heights(fine), "[3.75 1.25] 60 ") {
		t.Errorf("resampled: %s", heights(fine))
	}
	for _, c := range [][3]string{
		{"50 60", "50", "cut short"}, {"60", "60 70", "more than"}, {"50", "high", "row 2, column 2"}, {"cellsize 1", "", "cellsize"},
		{"nrows 2", "nrows 1e9", "limit"}, {"yllcorner 1", "yllcorner 4e6", "gdalwarp"}, {"NCOLS", "II*\x00", "damaged TIFF"},
	} {
		_, err := ReadTerrain(file(t, strings.Replace(asciiRaster, c[0], c[1], 1)), inland.Frame, nil, orb.Bound{})
		refused(t, err, c[2])
	}
}

func TestTableWithRoundedShuffledAndMissingCells(t *testing.T) {
	text := "lon,lat,elevation\n178,-16.625,\n"
	for _, cell := range rand.New(rand.NewPCG(1, 2)).Perm(600 * 5)[:2500] {
		text += fmt.Sprintf("%.4f,%g,%d\n", math.Remainder(178+float64(cell%600)/120, 360), -16-float64(cell/600)/8, cell)
	}
	read := func(text string) (*Grid, error) {
		return ReadTerrain(file(t, text), fiji.Frame, []string{"elevation", "coast"}, orb.Bound{})
	}
	g := must(read(text))
	if g.Cols != 600 || len(g.Cells) != 2500 || g.Has("coast") {
		t.Fatalf("%d cells of %+v", len(g.Cells), g.Lattice)
	}
	for i, s := range g.Sites(0, 2500) {
		if s.Covariates["elevation"] != float64(g.Cells[i]) {
			t.Fatalf("cell %d has %v", g.Cells[i], s.Covariates)
		}
	}
	_, err := read(text + "178,-16.625,5\n")
	refused(t, err, "twice")
	_, err = read("lon,lat\n170,0\n171,1\n172.4,2\n")
	refused(t, err, "regular grid")
	_, err = ReadTerrain(file(t, strings.Repeat("1\n", MaxTableRows+2)), inland.Frame, nil, orb.Bound{})
	refused(t, err, "limit")
}

func TestImpossibleGrids(t *testing.T) {
	for words, s := range map[string]Spec{
		"limit": {Resolution: 1e-9}, "positive": {Resolution: -1}, "degrees": {Resolution: 1000}, "no cell": {Resolution: 1, MaxDistance: 0.001},
	} {
		s.Stations = inland
		_, err := New(s)
		refused(t, err, words)
	}
}

func TestSampleWeighsByArea(t *testing.T) {
	r := must(ReadBoundary(file(t, `{"type":"Polygon","coordinates":[[[0,0],[40,0],[40,60],[0,60],[0,0]]]}`), inland.Frame))
	for _, n := range []int{1, 50, 2000} {
		sites, weights, err := r.Sample(n, must(ReadTerrain(file(t, asciiRaster), inland.Frame, nil, orb.Bound{})))
		if err != nil || len(sites) > n || 10*len(sites) < 8*n || math.Abs(floats.Sum(weights)-1) > 1e-12 {
			t.Fatalf("%d sites for %d, error %v", len(sites), n, err)
		}
		if n < 2000 {
			continue
		}
		south := 0.0
		for i, s := range sites {
			if s.Point.Lat() < 30 {
				south += weights[i]
			}
		}
		if want := 1 / math.Sqrt(3); math.Abs(south-want) > 0.01 {
			t.Errorf("the southern half weighs %g, want %g", south, want)
		}
		if onTerrain := len(sites) - NewAssumer(inland, []string{"elevation"}).Complete(sites); onTerrain < 3 || onTerrain > 7 {
			t.Errorf("%d sites are on the terrain", onTerrain)
		}
	}
}

func TestAssumedCovariatesFollowTheStations(t *testing.T) {
	sites := []framework.Site{framework.NewSite(inland.Frame, "", orb.Point{5, 3}, nil), framework.NewSite(inland.Frame, "", orb.Point{1.1, 1}, nil)}
	NewAssumer(inland, []string{"elevation"}).Complete(sites)
	if on, near := sites[0].Covariates["elevation"], sites[1].Covariates["elevation"]; on != 200 || near <= 100 || near > 101 {
		t.Errorf("%g on a station at 200, %g near one at 100", on, near)
	}
}

func TestAGlobesGridStartsAtThe180thMeridian(t *testing.T) {
	var points []orb.Point
	for lon := -175.0; lon < 180; lon += 10 {
		points = append(points, orb.Point{lon, 40}, orb.Point{lon / 2, -30})
	}
	for _, side := range []float64{1, 0.7} {
		g := must(New(Spec{Stations: network(points...), Resolution: side}))
		if east := g.West + float64(g.Cols)*g.Width; g.West < -180 || g.West > -180+side || east > 180 || east < 180-side {
			t.Errorf("cells of %v° run from %v to %v", side, g.West, east)
		}
	}
}
