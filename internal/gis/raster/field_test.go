package raster

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

var degrees, utm = geo.Frame{}, geo.Frame{Planar: true, EPSG: 25832}

func opened(t testing.TB, source string, frame geo.Frame, step framework.Step) *Field {
	t.Helper()
	f, err := OpenField("v", source, frame, step)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return f
}

func write(t testing.TB, fill func(io.Writer) error) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "grid")
	if err := files.Write(path, fill); err != nil {
		t.Fatal(err)
	}
	return path
}

func expect(t *testing.T, f *Field, points []orb.Point, times []int, want string) {
	t.Helper()
	if got := fmt.Sprintf("%.6g", must.Get(f.Sample(points, times)).Data); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

const cube = `dimensions: time = 2; level = 1; lat = 2; lon = 3;
	variables: int time(time); time:units = "days since 1970-01-11"; float lat(lat); float lon(lon); short v(%s); v:_FillValue = -1s;
	data: time = 0, 1; lat = %s; lon = %s; v = %s;`

func TestEveryLayoutGivesTheSameSamples(t *testing.T) {
	// Centres, a middle, the rim, beside a gap, in it, and off the grid.
	points := []orb.Point{{-0.1, 50.1}, {0.1, 50.1}, {-0.05, 50.2}, {-0.14, 50.39}, {0.04, 50.25}, {0.06, 50.25}, {0.16, 50.1}}
	for _, layout := range [][]any{
		{"time, lat, lon", "50.1, 50.3", "-0.1, 0, 0.1", "1, 2, 3, 4, 5, _, 11, 12, 13, 14, 15, 16"},
		{"time, level, lat, lon", "50.3, 50.1", "359.9, 0, 0.1", "4, 5, _, 1, 2, 3, 14, 15, 16, 11, 12, 13"},
		{"lon, lat, time", "50.1, 50.3", "360.1, 360, 359.9", "3, 13, _, 16, 2, 12, 5, 15, 1, 11, 4, 14"},
	} {
		f := opened(t, gridfiles.NetCDF(t, "classic", fmt.Sprintf(cube, layout...)), degrees, framework.Day)
		if !f.Dated() || !slices.Equal(f.Times(), []int{10, 11}) {
			t.Errorf("the times are %v", f.Times())
		}
		expect(t, f, points, []int{11, 9, 10}, "[11 13 13 14 14.65 14.85 NaN NaN NaN NaN NaN NaN NaN NaN 1 3 3 4 5 NaN NaN]")
	}
}

// globe has uneven latitudes, four steps a day and some gaps.
func globe(t *testing.T) string {
	draw := rand.New(rand.NewPCG(1, 2))
	var values []string
	for range 12 * 4 * 7 {
		if values = append(values, fmt.Sprint(draw.NormFloat64())); draw.IntN(40) == 0 {
			values[len(values)-1] = "_"
		}
	}
	return gridfiles.NetCDF(t, "classic", `dimensions: time = UNLIMITED; lat = 4; lon = 7;
		variables: int time(time); time:units = "hours since 1970-01-01"; double lat(lat); double lon(lon); double pm(time, lat, lon);
		data: time = 0, 6, 12, 18, 24, 30, 36, 42, 744, 750, 756, 762; lat = 70, 20.3, -10, -60;
		lon = 0, 51.428571, 102.857143, 154.285714, 205.714286, 257.142857, 308.571429; pm = `+strings.Join(values, ", ")+";")
}

func TestACroppedCopyGivesTheSameBits(t *testing.T) {
	f, draw := opened(t, globe(t), degrees, framework.Day), rand.New(rand.NewPCG(3, 4))
	for _, box := range []orb.Bound{{Min: orb.Point{-30, 0}, Max: orb.Point{20, 85}}, {Min: orb.Point{170, -50}, Max: orb.Point{190, -40}}, Whole} {
		times := []int{31, 0, 5}
		kept := opened(t, write(t, func(w io.Writer) error { return f.WriteCropped(w, box, times) }), degrees, framework.Day)
		if !slices.Equal(kept.Times(), []int{0, 31}) || (kept.X.Len() == 7) != (box == Whole) {
			t.Errorf("%v: the copy has the times %v and %d columns", box, kept.Times(), kept.X.Len())
		}
		points := []orb.Point{box.Min, box.Max}
		for len(points) < 200 {
			if p := (orb.Point{400*draw.Float64() - 200, 180*draw.Float64() - 90}); box.Contains(p) {
				points = append(points, orb.Point{math.Remainder(p[0], 360), p[1]})
			}
		}
		var got framework.Matrix
		var both sync.WaitGroup
		both.Go(func() { got = must.Get(kept.Sample(points, times)) })
		both.Go(func() { must.Get(f.Sample(points, times)) })
		want := must.Get(f.Sample(points, times))
		both.Wait()
		if fmt.Sprint(got) != fmt.Sprint(want) || strings.Count(fmt.Sprint(want), "NaN") > 300 {
			t.Errorf("%v: got %v, want %v", box, got, want)
		}
	}
}

func TestStepsAreAveragedAndTheSeamIsCrossed(t *testing.T) {
	f := opened(t, gridfiles.NetCDF(t, "classic", `dimensions: time = 2; lat = 2; lon = 4;
		variables: int time(time); time:units = "hours since 1970-01-01"; int lat(lat); int lon(lon); float v(time, lat, lon);
		data: time = 0, 12; lat = 0, 1; lon = 0, 120, 240, 360; v = 1, 2, 4, 1, 0, 0, 0, 0, 3, -9999, 8, 3, 0, 0, 0, 0;`), degrees, framework.Day)
	expect(t, f, []orb.Point{{0, 0}, {-30, 0}, {120, 0}}, []int{0}, "[2 3 NaN]")
}

func TestAGeoTIFFIsTheSameAtEveryTime(t *testing.T) {
	r := geotiff.Raster{Cols: 2, Rows: 2, West: 1000, North: 5000, Width: 10, Height: 10, EPSG: 25832, Bands: []string{"b"}}
	path := write(t, func(w io.Writer) error {
		return geotiff.Write(w, r, func(int) ([]float32, error) { return []float32{1, 2, 3, 4}, nil })
	})
	f := opened(t, path, utm, framework.Month)
	kept := opened(t, write(t, func(w io.Writer) error { return f.WriteCropped(w, Whole, nil) }), utm, framework.Month)
	for _, f := range []*Field{f, kept} {
		expect(t, f, []orb.Point{{1005, 4995}, {1010, 4985}}, []int{3, 4}, "[1 3.5 1 3.5]")
		if f.Dated() {
			t.Error("it is dated")
		}
	}
	_, err := OpenField("v", path, degrees, framework.Day)
	gridfiles.Refused(t, err, "is in EPSG:25832, but the stations are in EPSG:4326; convert it with: gdalwarp -s_srs")
}

func TestVariablesAreChosenOrRefused(t *testing.T) {
	path := gridfiles.NetCDF(t, "classic", `dimensions: y = 2; x = 2; z = 2; lon = 3;
		variables: int y(y); y:units = "km"; int x(x); x:units = "km"; int lon(lon); int utm; utm:epsg_code = "EPSG:25832";
			int own; own:grid_mapping_name = "polar_stereographic"; int pole; pole:grid_mapping_name = "rotated_latitude_longitude";
			int a(y, x); a:grid_mapping = "utm"; int b(y, x); b:grid_mapping = "utm: x y"; int c(y, x); c:grid_mapping = "own";
			int d(y, x); d:grid_mapping = "pole"; int e(z, y, x); int f(y, lon);
		data: y = 5000, 5001; x = 500, 501; lon = 1, 3, 2; a = 1, 1, 1, 1; b = 2, 2, 2, 2;`)
	byName := must.Get(OpenField("a", path, utm, framework.Day))
	defer byName.Close()
	expect(t, byName, []orb.Point{{500e3, 5000e3}}, []int{0}, "[1]")
	expect(t, opened(t, path+":b", utm, framework.Day), []orb.Point{{500e3, 5000e3}}, []int{0}, "[2]")
	for variable, words := range map[string]string{
		"": `none is called "v": a, b, c, d, e, f`, ":g": `no variable "g"`, ":c": "polar_stereographic", ":d": "rotated pole",
		":e": `2 values along "z"`, ":f": "does not rise or fall", ".absent": "no such file",
	} {
		_, err := OpenField("v", path+variable, utm, framework.Day)
		gridfiles.Refused(t, err, words)
	}
}

func BenchmarkSample(b *testing.B) {
	c := cf.Cube{X: evenCentres(0, 0.1, 50), Y: evenCentres(0, 0.1, 50), Layers: []cf.Layer{{Name: "v"}}}
	for c.Time.Step = framework.Day; len(c.Time.Times) < 10_000; {
		c.Time.Times = append(c.Time.Times, len(c.Time.Times))
	}
	zeros := func(put func([]float32) error) error { return put(make([]float32, 50*50)) }
	path := write(b, func(w io.Writer) error { return c.Write(w, nil, func(int, int) cf.Image { return zeros }) })
	f := opened(b, path, degrees, framework.Day)
	for _, size := range [][2]int{{100, 10_000}, {1024, 256}} {
		points := make([]orb.Point, size[0])
		for i := range points {
			points[i] = orb.Point{5 * rand.Float64(), 5 * rand.Float64()}
		}
		b.Run(fmt.Sprint(size[0], "x", size[1]), func(b *testing.B) {
			for b.Loop() {
				must.Get(f.Sample(points, c.Time.Times[:size[1]]))
			}
		})
	}
}
