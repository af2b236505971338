package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
)

// writeDEM writes dem.tif over a smallNetwork, in cells of 0.25°. A cell's height is ten times its number.
func writeDEM(t *testing.T, dir string) string {
	path, heights := filepath.Join(dir, "dem.tif"), make([]float32, 64)
	for cell := range heights {
		heights[cell] = float32(10 * cell)
	}
	r := geotiff.Raster{Cols: 8, Rows: 8, West: 10, North: 47, Width: 0.25, Height: 0.25, Geographic: true, Bands: []string{"h"}}
	err := files.Write(path, func(w io.Writer) error {
		return geotiff.Write(w, r, func(int) ([]float32, error) { return heights, nil })
	})
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATerrainGivesHeightsAndTheCubeHasPredictsValues(t *testing.T) {
	config := smallNetwork(t, 10, 30, mapOneModel+"margin: {covariates: [elevation]}\nmap: {grid: dem.tif}\n")
	dir, out := filepath.Dir(config), t.TempDir()
	var stations string
	for line := range strings.Lines(readFile(t, dir, "stations.csv")) {
		stations += line[:strings.LastIndex(line, ",")] + "\n"
	}
	writeFile(t, dir, "stations.csv", stations)
	dem := writeDEM(t, dir)
	if _, stderr, code := call(t, "fit", config, "--out", out); code != 0 || !strings.Contains(stderr, "that of its cell in dem.tif") {
		t.Fatalf("fit exited with %d:\n%s", code, stderr)
	}
	if err := os.Remove(dem); err != nil {
		t.Fatal(err)
	}

	const dates = "2001-01-05..2001-01-08"
	predict := func(sites string) string {
		return succeed(t, "predict", out, "--at", writeFile(t, dir, "sites.csv", sites), "--date", dates, "--below", "-1.5")
	}
	predicted := predict("lon,lat\n10.875,46.375\n")
	if predicted != predict("lon,lat,elevation\n10.875,46.375,190\n") || predicted == predict("lon,lat,elevation\n10.875,46.375,500\n") {
		t.Error("a site does not have its cell's height, or not its own")
	}
	refuse(t, []string{"predict", out, "--at", writeFile(t, dir, "sites.csv", "lon,lat\n13,46\n")}, "elevation")

	command := []string{"map", out, "--date", dates, "--below", "-1.5", "--formats", "netcdf", "--out"}
	whole, shared := t.TempDir(), t.TempDir()
	succeed(t, append(command, whole, "--jobs", "1")...)
	for _, shard := range []string{"2/2", "1/2"} {
		succeed(t, append(command, shared, "--jobs", "3", "--shard", shard)...)
	}
	if succeed(t, "merge", shared); readFile(t, shared, "maps.nc") != readFile(t, whole, "maps.nc") {
		t.Error("the shards merge to another cube")
	}

	cube := filepath.Join(whole, "maps.nc")
	var got struct {
		Dates  []string
		Layers map[string][]float64
	}
	gridfiles.Xarray(t, &got, `{"dates": ds[0].time.dt.strftime("%F").values.tolist(),
		"layers": {name: v.sel(lon=10.875, lat=46.375).values.tolist() for name, v in ds[0].items() if "time" in v.dims}}`, cube)
	rows := parseCSV(t, predicted)
	if len(got.Layers) != 5 || len(got.Dates) != len(rows) {
		t.Fatalf("xarray reads %+v", got)
	}
	for i, row := range rows {
		for name, values := range got.Layers {
			if got.Dates[i] != row["date"] || !(math.Abs(values[i]-row.number(t, name)) < 1e-5) {
				t.Errorf("%s on %s is %v, and predict gives %v", name, got.Dates[i], values[i], row)
			}
		}
	}
	placedByGDAL(t, cube, 4326, 10.875, 46.375, got.Layers["estimate"])
}

func placedByGDAL(t *testing.T, cube string, epsg int, x, y float64, want []float64) {
	t.Helper()
	layer := fmt.Sprintf("NETCDF:%s:estimate", cube)
	if info := gdal(t, "gdalinfo", layer); !strings.Contains(info, fmt.Sprintf(`ID["EPSG",%d]]`, epsg)) {
		t.Errorf("want EPSG %d in:\n%s", epsg, info)
	}
	if got := valuesAt(t, layer, x, y); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
		t.Errorf("GDAL reads %v, want %v", got, want)
	}
}

func TestNetCDFFromInitToAPlanarCube(t *testing.T) {
	var values []string
	for i := range 6 * 24 {
		values = append(values, fmt.Sprintf("%.2f", math.Sin(float64(i%24*(i%24)))+0.3*math.Sin(float64(i*i))))
	}
	const system = `int crs; crs:epsg_code = "EPSG:25832"; `
	readings := gridfiles.NetCDF(t, "classic", `dimensions: station = 6; time = 24; variables: `+system+`int station(station); int x(station); int y(station);
		int time(time); time:units = "months since 2001-01-01"; float pm(station, time); pm:grid_mapping = "crs"; int dd(station, time); int zm(station, time);
		data: station = 1, 2, 3, 4, 5, 6; x = 500000, 510000, 520000, 503000, 514000, 518000; y = 5500000, 5503000, 5501000, 5515000, 5511000, 5519000;
		time = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23; dd = 90; zm = 20000; pm = `+strings.Join(values, ", ")+";")
	gridded := func(variable string) string {
		return gridfiles.NetCDF(t, "classic", `dimensions: x = 3; y = 2; time = 2; variables: int time(time); int x(x); int y(y); `+variable+`
			data: x = 500000, 510000, 520000; y = 5500000, 5515000;`)
	}
	model, dir := gridded("float PM(time, y, x);"), t.TempDir()
	draft := succeed(t, "init", readings, model, gridded("float orog(y, x);"), "--out", "-")
	for _, line := range []string{"readings here: pm, dd, zm", "\n  grid: ", fmt.Sprintf("pm: %q", model+":PM")} {
		if !strings.Contains(draft, line) {
			t.Errorf("want %q in:\n%s", line, draft)
		}
	}
	if draft := succeed(t, "init", readings, writeDEM(t, dir), "--out", "-"); !strings.Contains(draft, `dem.tif"`) {
		t.Errorf("want the GeoTIFF in:\n%s", draft)
	}

	config, out := filepath.Join(dir, "config.yaml"), t.TempDir()
	succeed(t, "init", readings, "--value", "pm", "--out", config)
	succeed(t, "fit", config, "--out", out, "--set", "models=[gaussian]")
	if d := readResult(t, out).Data; d.Values != 144 || d.Last != "2002-12" || d.EPSG != 25832 || len(d.Covariates) > 0 {
		t.Errorf("the readings are %+v", d)
	}
	succeed(t, "map", out, "--date", "2002-01..2002-02", "--grid", model, "--formats", "netcdf")
	var want []float64
	for _, row := range parseCSV(t, succeed(t, "predict", out, "--date", "2002-01..2002-02", "--at", writeFile(t, dir, "sites.csv", "x,y\n520000,5515000\n"))) {
		want = append(want, row.number(t, "estimate"))
	}
	placedByGDAL(t, filepath.Join(out, "maps", "maps.nc"), 25832, 524000, 5521000, want)
}
