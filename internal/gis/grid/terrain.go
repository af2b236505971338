package grid

import (
	"bufio"
	"bytes"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

// MaxTableRows limits a table of cells, whose rows take far more memory than a raster's cells.
const MaxTableRows = 500_000

// ReadTerrain reads a GeoTIFF or an ESRI ASCII raster of elevations, a NetCDF grid, or else a table of the
// centres of cells. Of the last two it keeps the given covariates. Cells without a value are masked.
//
// GeoTIFF and NetCDF may have any size. A file far larger than the reach is cropped
// to it, unless that is the zero Bound, and what is left is averaged down to MaxCells.
func ReadTerrain(path string, frame geo.Frame, covariates []string, reach orb.Bound) (*Grid, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	defer func() { _ = f.Close() }()
	file := bufio.NewReaderSize(f, 1<<16)
	head, _ := file.Peek(64) // a shorter file is judged by what it has
	switch words := strings.Fields(string(head)); {
	case len(words) > 1 && isRasterKey(words[0]):
		return readRasterIn(path, file, frame)
	case raster.Is(head):
		bands, err := raster.Open(path)
		if err != nil {
			return nil, err
		}
		defer bands.Close()
		return readBands(bands, frame, covariates, reach, MaxCells)
	case countLines(file) > MaxTableRows+1:
		return nil, fault.Input("%s has over %d rows, the limit for a table of cells; a raster may have %d: gdal_translate -of AAIGrid FILE out.asc", path, MaxTableRows, MaxCells)
	}
	return readCells(path, frame, covariates)
}

// readRasterIn reads a raster that has to be in the stations' system.
func readRasterIn(path string, file io.Reader, frame geo.Frame) (*Grid, error) {
	declared := crs.Beside(path)
	if declared.Name != "" && (!frame.Planar || frame.EPSG != 0) { // otherwise only the raster's extent can tell
		if err := crs.Check(path, crs.Raster, declared, orb.Bound{}, frame); err != nil {
			return nil, err
		}
	}
	g, err := readRaster(file, frame)
	if err != nil {
		return nil, fault.Input("%s: %w", path, err)
	}
	if err := crs.Check(path, crs.Raster, declared, g.Bound(), frame); err != nil {
		return nil, err
	}
	return g, nil
}

func readCells(path string, frame geo.Frame, covariates []string) (*Grid, error) {
	sites, fills, err := dataset.ReadCells(path, frame, covariates)
	if err != nil {
		return nil, err
	}
	g, err := fromCentres(sites, frame, covariates)
	if err != nil {
		return nil, fault.Input("%s: %w", path, err)
	}
	for _, name := range slices.Sorted(maps.Keys(fills)) {
		if slices.Contains(covariates, name) {
			g.Warnings = append(g.Warnings, fillWarning(name, fills[name]))
		}
	}
	return g, nil
}

func countLines(r io.Reader) (lines int) {
	for buffer := make([]byte, 1<<16); ; {
		n, err := r.Read(buffer)
		if lines += bytes.Count(buffer[:n], []byte("\n")); err != nil {
			return lines
		}
	}
}
