package maps

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
)

const indexName = "index.json"

// maxFeatures is the most cells × dates that are written as GeoJSON unasked: about 60 MB.
const maxFeatures = 200_000

// Check refuses what Write could not write, so that it can be called before the work is done.
func (m *Map) Check() error {
	for _, f := range m.Formats {
		if !slices.Contains([]string{"cells", "contours", "geotiff"}, f) {
			return fault.Input("map.formats: %q is not a format; choose among cells, contours and geotiff", f)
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
		return format != "cells" || len(m.Grid.Cells)*len(m.Rows) <= maxFeatures
	}
	return slices.Contains(m.Formats, format)
}

type output struct {
	name  string
	write func(w io.Writer) error
}

// Write makes the outputs from the raw file of m.Rows, as a Drawing's Write does.
func (m *Map) Write(ctx context.Context, dir string, raw io.ReaderAt) (*result.Map, error) {
	d, err := m.drawing(ctx, raw)
	if err != nil {
		return nil, err
	}
	return d.Index, d.Write(ctx, dir)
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
		Model: m.Model, Units: m.Units, Cells: len(m.Grid.Cells), Dates: m.dates(), Layers: m.Layers.Names(),
		Thresholds: m.Layers.Thresholds(m.Stations.Values.Data), Warnings: append(m.doubts(s), m.notes...),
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

// Write replaces the earlier map in a folder only once all outputs are complete. Other files there stay.
func (d *Drawing) Write(ctx context.Context, dir string) error {
	index := output{indexName, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(d.Index)
	}}
	return publish(ctx, dir, append(d.plan.outputs(ctx, d.raw, d.survey), index))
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
				return m.writeTIFF(w, m.dates(), m.unitOf(name), func(date int, out []float32) error {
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
	return append(outputs, output{"stations.geojson", m.writeStations})
}

func (m *Map) unitOf(layer string) string {
	if strings.HasPrefix(layer, "above_") || strings.HasPrefix(layer, "below_") {
		return ""
	}
	return m.Units
}

// writeTIFF asks fill for the values of each band, by cell.
func (m *Map) writeTIFF(w io.Writer, bands []string, unit string, fill func(band int, out []float32) error) error {
	g := m.Grid
	image := make([]float32, g.Size())
	return geotiff.Write(w, geotiff.Raster{
		Cols: g.Cols, Rows: g.Rows, West: g.West, North: g.North, Width: g.Width, Height: g.Height,
		Geographic: !g.Frame.Planar, EPSG: g.Frame.EPSG, Bands: bands, Unit: unit,
	}, func(band int) ([]float32, error) {
		err := fill(band, image[:len(g.Cells)])
		m.spread(image)
		return image, err
	})
}

func (m *Map) writeSupport(w io.Writer, s survey) error {
	return m.writeTIFF(w, []string{"distance", "outside_range"}, "", func(band int, out []float32) error {
		if band == 0 {
			copy(out, s.distance)
			return nil
		}
		for i, outside := range s.outside {
			if out[i] = 0; outside {
				out[i] = 1
			}
		}
		return nil
	})
}

// publish writes the outputs aside, and then puts them in the place of the earlier map.
func publish(ctx context.Context, dir string, outputs []output) error {
	draft, err := files.NewDraft(dir)
	if err != nil {
		return err
	}
	defer draft.Discard()
	// Two at a time, because each holds an image of the grid.
	for pair := range slices.Chunk(outputs, 2) {
		err := work.Each(ctx, len(pair), func(i int) error { return files.Write(filepath.Join(draft.Dir, pair[i].name), pair[i].write) })
		if err != nil {
			return err
		}
	}
	return draft.Commit(Files(dir), indexName)
}

// Files names the files of the map in a folder, if it holds one.
func Files(dir string) []string {
	var earlier result.Map
	if text, err := os.ReadFile(filepath.Join(dir, indexName)); err != nil || json.Unmarshal(text, &earlier) != nil || earlier.Layers == nil {
		return nil
	}
	return append(earlier.Files, indexName)
}
