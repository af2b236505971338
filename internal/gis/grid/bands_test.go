package grid

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
)

func written(t testing.TB, fill func(io.Writer) error) string {
	path := filepath.Join(t.TempDir(), "terrain")
	must(0, files.Write(path, fill))
	return path
}

func plane(p orb.Point) float64 { return 1000 + 10*p[0] + p[1] }

// slope returns a terrain that is the plane.
func slope(l Lattice) *Grid {
	values := make([]float32, l.Size())
	for cell := range values {
		values[cell] = float32(plane(l.Centre(cell)))
	}
	g := &Grid{Lattice: l, covariates: map[string][]float32{elevation: values}}
	g.keepWhole()
	return g
}

func isPlane(t *testing.T, g *Grid, tolerance float64) {
	t.Helper()
	for i, cell := range g.Cells {
		if got, want := g.covariates[elevation][i], plane(g.Centre(int(cell))); !(math.Abs(float64(got)-want) < tolerance) {
			t.Fatalf("the height at %v is %v, want %v", g.Centre(int(cell)), got, want)
		}
	}
}

func TestALargeRasterIsCroppedAndItsCopyMapsAlike(t *testing.T) {
	globe := slope(Lattice{fiji.Frame, -180, 60, 0.1, 0.1, 3600, 1200})
	for _, path := range []string{written(t, globe.writeGeoTIFF), written(t, globe.writeNetCDF)} {
		spec := Spec{Stations: fiji}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		spec.Terrain = must(ReadTerrain(path, fiji.Frame, nil, spec.Reach()))
		runtime.ReadMemStats(&after)
		g := must(New(spec))
		isPlane(t, g, 1e-3)
		if b := g.Bound(); b.Left() > 176 || b.Right() < 183 || g.Size() > 6000 || !strings.Contains(fmt.Sprint(g.Warnings), "far larger") {
			t.Errorf("the map covers %v, and says %v", b, g.Warnings)
		}
		kept := written(t, func(w io.Writer) error { return CopyTerrain(w, path, fiji.Frame, nil, spec.Reach()) })
		if size, used := must(os.Stat(kept)).Size(), after.TotalAlloc-before.TotalAlloc; size > 30_000 || used > 5e6 {
			t.Errorf("of 17 MB, %d bytes were kept, and %d taken to read", size, used)
		}
		spec.Terrain = must(ReadTerrain(kept, fiji.Frame, nil, spec.Reach()))
		again := must(New(spec))
		if !reflect.DeepEqual(again.covariates, g.covariates) || math.Abs(again.West-g.West)+math.Abs(again.North-g.North) > 1e-9 {
			t.Errorf("the copy gives %+v, and the original %+v", again.Lattice, g.Lattice)
		}
	}
}

func TestAFineRasterIsAveraged(t *testing.T) {
	fine := slope(Lattice{inland.Frame, 0, 5, 0.005, 0.005, 1200, 1000})
	for cell := range fine.Cells { // ripples that only a mean removes
		fine.covariates[elevation][cell] += float32(100 * (cell%2*2 - 1))
	}
	fine.covariates[elevation][0], fine.covariates[elevation][1] = -32768, -32768
	path := written(t, fine.writeGeoTIFF)
	terrain := must(ReadTerrain(path, inland.Frame, nil, orb.Bound{}))
	asked, unasked := must(New(Spec{Stations: inland, Terrain: terrain, Resolution: 0.5})), must(New(Spec{Stations: inland, Terrain: terrain}))
	f := must(raster.Open(path))
	defer f.Close()
	limited := must(readBands(f, inland.Frame, nil, orb.Bound{}, 12_000))
	for g, cells := range map[*Grid]int{asked: 120, unasked: 300_000, limited: 12_000} {
		isPlane(t, g, 0.01)
		if len(g.Cells) != cells || !strings.Contains(fmt.Sprint(g.Warnings), "-32768") {
			t.Errorf("%d cells, want %d; it says %v", len(g.Cells), cells, g.Warnings)
		}
	}
	if !strings.Contains(unasked.Warnings[0], "averaged to cells of 0.01 by 0.01") {
		t.Error(unasked.Warnings)
	}
}

const modelFile = `dimensions: time = 1; level = 2; lon = %d; lat = 2;
	variables: int time(time); float lon(lon); float lat(lat); float t(time, level, lat, lon); %s
	data: time = 1; lon = %s; lat = 1, 2; %s`

func TestNetCDFGivesHeightsAndCovariatesOrCellsAlone(t *testing.T) {
	read := func(kind, lons, variables, data string) (*Grid, error) {
		path := gridfiles.NetCDF(t, kind, fmt.Sprintf(modelFile, strings.Count(lons, ",")+1, variables, lons, data))
		kept := filepath.Join(t.TempDir(), "kept")
		if err := files.Write(kept, func(w io.Writer) error { return CopyTerrain(w, path, inland.Frame, []string{"forest"}, orb.Bound{}) }); err != nil {
			return nil, err
		}
		if !strings.HasPrefix(string(must(os.ReadFile(kept))), "CDF") {
			t.Error("the copy is not classic NetCDF")
		}
		return ReadTerrain(kept, inland.Frame, []string{"forest"}, orb.Bound{})
	}
	for _, kind := range []string{"classic", "nc4"} {
		g := must(read(kind, "1, 2", `float z(time, lon, lat); z:units = "m**2 s**-2"; int forest(lat, lon); int other(lat, lon);`,
			"z = 98.0665, 196.133, 294.1995, _; forest = 1, 2, 3, 4;"))
		if got := fmt.Sprintf("%v %.5g %v", g.Cells, g.covariates[elevation], g.covariates["forest"]); got != "[0 2 3] [20 10 30] [3 1 2]" || g.Has("other") {
			t.Error(kind, got)
		}
		if g = must(read(kind, "1, 2", `float z(lat, lon); z:units = "K";`, "")); len(g.Cells) != 4 || len(g.covariates) != 0 || g.West != 0.5 {
			t.Errorf("%s: %+v", kind, g)
		}
	}
	_, err := read("classic", "1, 2, 4", "", "")
	refused(t, err, "several sizes")
}

func TestElevationReachesOneCellOffTheTerrain(t *testing.T) {
	g := must(ReadTerrain(file(t, asciiRaster), inland.Frame, nil, orb.Bound{}))
	for p, want := range map[orb.Point]float64{{2.9, 2.1}: 20, {3.2, 2.8}: 20, {3.8, 2.2}: 60, {5.1, 1.5}: 0} {
		if got, ok := g.Elevation(p); got != want || ok != (want != 0) {
			t.Errorf("at %v: %v, %v; want %v", p, got, ok, want)
		}
	}
}

// FuzzBands goes from a GeoTIFF or a NetCDF file to a terrain.
func FuzzBands(f *testing.F) {
	small := slope(Lattice{inland.Frame, 0, 5, 1, 1, 4, 3})
	f.Add(must(os.ReadFile(written(f, small.writeGeoTIFF))), false)
	f.Add(must(os.ReadFile(written(f, small.writeNetCDF))), true)
	path := filepath.Join(f.TempDir(), "terrain")
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, raw []byte, planar bool) {
		must(0, os.WriteFile(path, raw, 0o600))
		g, err := ReadTerrain(path, geo.Frame{Planar: planar}, nil, Spec{Stations: inland}.Reach())
		if err != nil {
			refused(t, err, "")
		} else if g.Size() < 1000 {
			checkCells(t, g)
		}
	})
}
