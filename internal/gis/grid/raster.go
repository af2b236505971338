package grid

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/codes"
)

var rasterKeys = []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}

func isRasterKey(word string) bool { return slices.Contains(rasterKeys, strings.ToLower(word)) }

// readRaster reads an ESRI ASCII raster of elevations. Cells without data are masked.
func readRaster(r io.Reader, frame geo.Frame) (*Grid, error) {
	words := bufio.NewScanner(r)
	words.Split(bufio.ScanWords)
	header := map[string]float64{"nodata_value": -9999}
	more := words.Scan()
	for ; more && isRasterKey(words.Text()); more = words.Scan() {
		key := strings.ToLower(words.Text())
		words.Scan()
		value, err := parseNumber(words.Text())
		if err != nil {
			return nil, fmt.Errorf("%s is %q, which is not a number", key, words.Text())
		}
		header[key] = value
	}
	l, err := rasterLattice(header, frame)
	if err != nil {
		return nil, err
	}
	g, cell, noData := &Grid{Lattice: l}, 0, header["nodata_value"]
	var heights []float32
	for ; more; more, cell = words.Scan(), cell+1 {
		if cell == l.Size() {
			return nil, fmt.Errorf("it has more than the %d × %d values that its header names", l.Cols, l.Rows)
		}
		v, err := parseNumber(words.Text())
		if err == nil && (v == noData || math.IsNaN(v)) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("row %d, column %d: %q is not an elevation; mark a cell without one by NODATA_value", cell/l.Cols+1, cell%l.Cols+1, words.Text())
		}
		g.Cells, heights = append(g.Cells, int32(cell)), append(heights, float32(v))
	}
	switch {
	case words.Err() != nil:
		return nil, words.Err()
	case cell < l.Size():
		return nil, fmt.Errorf("it ends after %d of the %d × %d values that its header names; was it cut short?", cell, l.Cols, l.Rows)
	}
	g.setHeights(heights, noData)
	if len(g.Cells) == 0 {
		return nil, errors.New("every cell is NODATA_value, or another fill value")
	}
	return g, nil
}

// parseNumber allows the decimal commas that ArcGIS writes in some languages. A fill
// value beyond the range of the cells becomes their largest.
func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return max(-math.MaxFloat32, min(v, math.MaxFloat32)), err
}

// setHeights gives the cells their elevations, and masks those that hold a fill value.
func (g *Grid) setHeights(heights []float32, declared float64) {
	fills, kept := codes.InHeights(heights), 0
	for i, height := range heights {
		if !slices.Contains(fills, height) && height != float32(declared) {
			g.Cells[kept], heights[kept] = g.Cells[i], height
			kept++
		}
	}
	g.Cells, g.covariates = g.Cells[:kept], map[string][]float32{elevation: heights[:kept]}
	// A header often rounds the largest float, which is no cause for a warning.
	fills = slices.DeleteFunc(fills, func(fill float32) bool {
		return math.Abs(float64(fill)/declared-1) < 0.01 && math.Abs(declared) >= codes.Huge
	})
	if len(fills) > 0 {
		g.Warnings = append(g.Warnings, fillWarning(elevation, fills))
	}
}

func fillWarning[T float32 | float64](covariate string, fills []T) string {
	return fmt.Sprintf("the terrain has fill values for %s, %g, so those cells are left out", covariate, fills[:min(len(fills), 5)])
}

func rasterLattice(header map[string]float64, frame geo.Frame) (Lattice, error) {
	either := func(key, other string, shift float64) float64 {
		if v, ok := header[key]; ok {
			return v
		}
		if v, ok := header[other]; ok {
			return v + shift
		}
		return math.NaN()
	}
	cols, rows := header["ncols"], header["nrows"]
	width, height := either("dx", "cellsize", 0), either("dy", "cellsize", 0)
	west, south := either("xllcorner", "xllcenter", -width/2), either("yllcorner", "yllcenter", -height/2)
	north := south + rows*height
	switch {
	case !(cols >= 1 && rows >= 1 && width > 0 && height > 0 && math.Abs(west)+math.Abs(north)+width < math.Inf(1)) || cols != math.Floor(cols) || rows != math.Floor(rows):
		return Lattice{}, errors.New("its header needs whole positive ncols and nrows, a positive cellsize, and xllcorner and yllcorner")
	case cols*rows > MaxCells:
		return Lattice{}, fmt.Errorf("it has %.0f × %.0f cells, and the limit is %d; coarsen it with: gdal_translate -of AAIGrid -outsize 2000 0 -r average FILE out.asc", cols, rows, MaxCells)
	case !frame.Planar && (math.Abs(west) > 360 || south+height/2 < -90 || north-height/2 > 90 || (cols-1)*width > 360):
		return Lattice{}, fmt.Errorf("it runs north from %g to %g and east from %g, so it is not in longitude and latitude as the stations are; convert it with: gdalwarp -of AAIGrid -t_srs EPSG:4326 FILE out.asc", south, north, west)
	}
	return Lattice{frame, west, north, width, height, int(cols), int(rows)}.wrapped(), nil
}
