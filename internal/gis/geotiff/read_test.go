package geotiff

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
)

// hills returns a raster whose sides are no multiples of a tile's, and whose first tile has no data.
func hills(t testing.TB, cols, rows int) []byte {
	cells := make([]float32, cols*rows)
	for i := range cells {
		if cells[i] = float32(100 * math.Sin(float64(i))); i%cols < 16 && i/cols < 16 {
			cells[i] = 120
		}
	}
	var out bytes.Buffer
	r := Raster{Cols: cols, Rows: rows, West: 500_000, North: 5_000_000, Width: 30, Height: 20, EPSG: 25832, Bands: []string{"h"}}
	if err := Write(&out, r, func(int) ([]float32, error) { return cells, nil }); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func translated(t testing.TB, options string) (path string, raw []byte) {
	t.Helper()
	from, path := filepath.Join(t.TempDir(), "from.tif"), filepath.Join(t.TempDir(), "to.tif")
	if err := os.WriteFile(from, hills(t, 70, 45), 0o644); err != nil {
		t.Fatal(err)
	}
	gridfiles.Run(t, "", "gdal_translate", append(strings.Fields("-q -a_nodata 120 "+options), from, path)...)
	raw, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return path, raw
}

func parse(raw []byte) (*Image, error) { return Read("f.tif", bytes.NewReader(raw), int64(len(raw))) }

const tiled = " -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"

var forms = []string{
	"-ot Byte -co BLOCKYSIZE=7",
	"-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG -a_scale 0.5 -a_offset 7" + tiled,
	"-ot UInt16 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co BIGTIFF=YES -mo AREA_OR_POINT=Point",
	"-ot Int32 -co BIGTIFF=YES -co ENDIANNESS=BIG -co SPARSE_OK=YES" + tiled,
	"-ot UInt32 -co COMPRESS=LZW -a_ullr 500000 4000000 507000 4009000",
	"-ot Float32 -co COMPRESS=LZW -co PREDICTOR=2 -co BLOCKYSIZE=45",
	"-ot Float32 -of COG -co COMPRESS=DEFLATE -co PREDICTOR=FLOATING_POINT",
	"-ot Float64 -co COMPRESS=LZW -co PREDICTOR=3" + tiled,
}

func TestRastersReadAsGDALReadsThem(t *testing.T) {
	for _, options := range forms {
		path, raw := translated(t, options)
		m, err := parse(raw)
		if err != nil || m.System.EPSG != 25832 {
			t.Fatalf("%s: %v, %+v", options, err, m)
		}
		got := slices.Repeat([]float64{-1}, m.Cols*m.Rows)
		for _, window := range []image.Rectangle{image.Rect(0, 0, 70, 9), image.Rect(0, 9, 21, 45), image.Rect(21, 9, 70, 45)} {
			if err := m.Scan(window, func(col, row int, values []float64) { copy(got[row*m.Cols+col:], values) }); err != nil {
				t.Fatal(options, err)
			}
		}
		listed := gridfiles.Run(t, "", "gdal_translate", "-q", "-of", "XYZ", "-unscale", "-ot", "Float64", path, "/vsistdout/")
		lines := strings.Split(strings.TrimSpace(listed), "\n")
		for i, value := range got {
			var x, y, want float64
			if _, err := fmt.Sscan(lines[i], &x, &y, &want); err != nil || len(lines) != len(got) {
				t.Fatal(options, err, len(lines))
			}
			placed := x == m.Left+(float64(i%m.Cols)+0.5)*m.StepX && y == m.Top+(float64(i/m.Cols)+0.5)*m.StepY
			if !placed || math.IsNaN(value) != (want == 120) || math.Abs(value-want) > 1e-9 {
				t.Fatalf("%s: cell %d is %v from %v, %v, and for GDAL %s", options, i, value, m.Left, m.Top, lines[i])
			}
		}
		picked, err := m.Pick([]image.Point{{69, 44}, {17, 3}, {20, 3}})
		if want := []float64{got[44*70+69], got[3*70+17], got[3*70+20]}; err != nil || !slices.Equal(picked, want) {
			t.Errorf("%s: picked %v and %v, want %v", options, picked, err, want)
		}
	}
}

func TestOtherFormsAreRefusedByName(t *testing.T) {
	for options, words := range map[string]string{
		"-co COMPRESS=ZSTD":    "has ZSTD compression, which is not read; convert it with: gdal_translate -co COMPRESS=DEFLATE f.tif out.tif",
		"-b 1 -b 1":            "2 bands",
		"-co NBITS=16":         "numbers of 16 bits",
		"-ot CFloat32":         "complex",
		"-co PROFILE=BASELINE": "does not say where it lies",
		"-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES": "by a mask",
	} {
		_, raw := translated(t, options)
		_, err := parse(raw)
		gridfiles.Refused(t, err, words)
	}
}

func TestOnlyTheBlocksThatAreNeededAreRead(t *testing.T) {
	_, raw := translated(t, "-co COMPRESS=DEFLATE"+tiled)
	m, err := parse(raw)
	if err != nil {
		t.Fatal(err)
	}
	raw[int(m.offsets[1]+m.sizes[1])-1]++ // the checksum
	ignore := func(int, int, []float64) {}
	if err := m.Scan(image.Rect(32, 0, 70, 45), ignore); err != nil {
		t.Error(err)
	}
	gridfiles.Refused(t, m.Scan(image.Rect(16, 0, 17, 1), ignore), "f.tif is a damaged TIFF")
}

func TestFalseClaimsAreRefused(t *testing.T) {
	whole := hills(t, 4, 3)
	for length := range len(whole) {
		_, err := parse(whole[:length])
		gridfiles.Refused(t, err, "cut short")
	}
	const width = 8 + 2 + 8 // the value of the first entry
	binary.LittleEndian.PutUint32(whole[width:], 1_000_000)
	_, err := parse(whole)
	gridfiles.Refused(t, err, "claims more than the file holds")
}

func FuzzGeoTIFF(f *testing.F) {
	fuzzing.ShrinkBriefly(f)
	f.Add(hills(f, 4, 3))
	for _, options := range []string{forms[1], forms[2], forms[3], forms[7]} {
		_, raw := translated(f, options+" -srcwin 0 12 20 6")
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		m, err := parse(raw)
		if err == nil {
			err = m.Scan(image.Rect(0, 0, min(m.Cols, 100), min(m.Rows, 100)), func(int, int, []float64) {})
		}
		if err == nil {
			_, err = m.Pick([]image.Point{{m.Cols - 1, m.Rows - 1}})
		}
		if err != nil {
			gridfiles.Refused(t, err, "f.tif")
		}
	})
}
