package geotiff

import (
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

func TestGDALReadsWhatWasWritten(t *testing.T) {
	for _, bands := range [][]string{{"a<b&c"}, {"one", "two", "a<b&c"}} {
		r := Raster{Cols: 301, Rows: 500, West: 4e5, North: 5e6, Width: 10, Height: 20, EPSG: 32632, Bands: bands, Units: []string{"µg/m³"}}
		path := filepath.Join(t.TempDir(), "image.tif")
		err := files.Write(path, func(w io.Writer) error {
			return Write(w, r, func(band int) ([]float32, error) {
				cells := make([]float32, r.Cols*r.Rows)
				cells[450*r.Cols+7] = float32(band) + 0.5
				return cells, nil
			})
		})
		if err != nil {
			t.Fatal(err)
		}
		info, _ := exec.Command(needs.Program(t, "gdalinfo"), path).CombinedOutput()
		for _, want := range []string{"Size is 301, 500", `ID["EPSG",32632]`, "Description = a<b&c", "NoData Value=nan", "Unit Type: µg/m³"} {
			if !strings.Contains(string(info), want) || strings.Contains(string(info), "Warning") {
				t.Fatalf("want %q and no warning in:\n%s", want, info)
			}
		}
		values, _ := exec.Command(needs.Program(t, "gdallocationinfo"), "-valonly", "-geoloc", path, "400075", "4990990").CombinedOutput()
		if want := "0.5\n1.5\n2.5\n"[:4*len(bands)]; string(values) != want {
			t.Errorf("read %q, want %q", values, want)
		}
	}
}
