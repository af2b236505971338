package maps

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// maxFeatures is the most cells × dates that are written as GeoJSON unasked: about 60 MB.
const maxFeatures = 200_000

// Check refuses what Write could not write, so that it can be called before the work is done.
func (m *Map) Check() error {
	for _, f := range m.Formats {
		if !slices.Contains([]string{"cells", "contours", "geotiff", "netcdf"}, f) {
			return fault.Input("map.formats: %q is not a format; choose among cells, contours, geotiff and netcdf", f)
		}
	}
	if most := geotiff.MaxBands(m.Grid.Cols, m.Grid.Rows); m.wants("geotiff") && len(m.Rows) > most {
		return fault.Input("map.dates: a GeoTIFF of %d × %d cells holds at most %d dates, not %d; map them in parts, or with larger cells",
			m.Grid.Cols, m.Grid.Rows, most, len(m.Rows))
	}
	return nil
}

func (m *Map) wants(format string) bool {
	if len(m.Formats) == 0 {
		return format != "netcdf" && (format != "cells" || len(m.Grid.Cells)*len(m.Rows) <= maxFeatures)
	}
	return slices.Contains(m.Formats, format)
}

type output struct {
	name  string
	write func(w io.Writer) error
}

// drawing describes the map whose values are in a raw file.
func (m *Map) drawing(ctx context.Context, raw io.ReaderAt) (*Drawing, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	s, err := m.survey(ctx)
	if err != nil {
		return nil, err
	}
	index := &result.Map{
		Model: m.Model, Units: m.Units, DistanceUnit: crs.DistanceUnit(m.Grid.Frame),
		Cells: len(m.Grid.Cells), Dates: m.dates(), Layers: m.Layers.Names(),
		Thresholds: m.Layers.Thresholds(m.Stations), Warnings: append(m.doubts(s), m.notes...),
	}
	if m.periods != nil { // Any other level is one of the statistic, which the readings say nothing of.
		index.Statistic, index.Thresholds = m.statistic.String(), m.statistic.Notes(m.Stations)
	}
	if len(m.Formats) == 0 && !m.wants("cells") {
		index.Warnings = append(index.Warnings, fmt.Sprintf("cells.geojson was left out, as it would have %d features; "+
			"ask for it with map.formats or --formats cells,contours,geotiff", len(m.Grid.Cells)*len(m.Rows)))
	}
	for _, o := range m.outputs(ctx, raw, s) {
		index.Files = append(index.Files, o.name)
	}
	return &Drawing{Index: index, plan: m, survey: s, raw: raw}, nil
}

// Write writes the map's files into a folder that holds none, such as a draft.
func (d *Drawing) Write(ctx context.Context, dir string) error {
	// Two at a time, because each holds an image of the grid.
	for pair := range slices.Chunk(d.plan.outputs(ctx, d.raw, d.survey), 2) {
		err := work.Each(ctx, len(pair), func(i int) error { return files.Write(filepath.Join(dir, pair[i].name), pair[i].write) })
		if err != nil {
			return err
		}
	}
	return writeIndex(dir, d.Index)
}

func (m *Map) outputs(ctx context.Context, raw io.ReaderAt, s survey) []output {
	var outputs []output
	if m.wants("cells") {
		outputs = append(outputs, output{"cells.geojson", func(w io.Writer) error { return m.writeCells(ctx, w, raw, s) }})
	}
	for k, name := range m.Layers.Names() {
		if m.wants("contours") {
			outputs = append(outputs, output{name + "_contours.geojson", func(w io.Writer) error { return m.writeContours(ctx, w, raw, k) }})
		}
		if m.wants("geotiff") {
			outputs = append(outputs, output{name + ".tif", func(w io.Writer) error {
				return m.writeTIFF(w, m.dates(), slices.Repeat([]string{m.unitOf(name)}, len(m.Rows)), func(date int, out []float32) error {
					if err := ctx.Err(); err != nil {
						return err
					}
					return m.read(raw, date, k, 0, out)
				})
			}})
		}
	}
	if m.wants("geotiff") {
		outputs = append(outputs, output{"support.tif", func(w io.Writer) error { return m.writeSupport(w, s) }})
	}
	if m.wants("netcdf") {
		outputs = append(outputs, output{"maps.nc", func(w io.Writer) error { return m.writeNetCDF(ctx, w, raw, s) }})
	}
	return append(outputs, output{"stations.geojson", m.writeStations})
}

func (m *Map) unitOf(name string) string {
	if layer.IsChance(name) {
		return ""
	}
	return m.Units
}

// writeTIFF asks fill for the values of each band, by cell.
func (m *Map) writeTIFF(w io.Writer, bands, units []string, fill func(band int, out []float32) error) error {
	g := m.Grid
	image, raster := make([]float32, g.Size()), g.Raster()
	raster.Bands, raster.Units = bands, units
	return geotiff.Write(w, raster, func(band int) ([]float32, error) {
		err := fill(band, image[:len(g.Cells)])
		m.spread(image)
		return image, err
	})
}

func (m *Map) writeSupport(w io.Writer, s survey) error {
	return m.writeTIFF(w, []string{"distance", "outside_range"}, []string{crs.DistanceUnit(m.Grid.Frame), ""}, func(band int, out []float32) error {
		s.fill(band, out)
		return nil
	})
}

// fill gives the cells their distances for band 0, and otherwise their flags.
func (s survey) fill(band int, out []float32) {
	if band == 0 {
		copy(out, s.distance)
		return
	}
	for i, outside := range s.outside {
		if out[i] = 0; outside {
			out[i] = 1
		}
	}
}
