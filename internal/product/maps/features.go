package maps

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/internal/gis/contour"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// writeCells writes a polygon for each date and cell.
func (m *Map) writeCells(ctx context.Context, w io.Writer, raw io.ReaderAt, s survey) error {
	out, names, sides := newCollection(w, m.Grid.Frame), m.Layers.Names(), sides(m.Grid.Lattice)
	values := make([]float32, len(names)*blockCells)
	unit := `,"distance_unit":` + strconv.Quote(crs.DistanceUnit(m.Grid.Frame))
	var geometry, properties []byte
	for date, label := range m.dates() {
		for b := range m.blocks() {
			from, to := m.block(b)
			for k := range names {
				if err := m.read(raw, date, k, from, values[k*blockCells:][:to-from]); err != nil {
					return err
				}
			}
			for i := from; i < to; i++ {
				properties = append(append(append(properties[:0], `{"date":"`...), label...), '"')
				for k, name := range names {
					properties = appendProperty(properties, name, values[k*blockCells+i-from])
				}
				properties = appendProperty(properties, "distance", s.distance[i])
				properties = append(properties, unit...)
				properties = append(strconv.AppendBool(append(properties, `,"outside_range":`...), s.outside[i]), '}')
				geometry = appendCell(geometry[:0], sides, int(m.Grid.Cells[i]))
				if err := out.add(geometry, properties); err != nil {
					return err
				}
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	return out.close()
}

// appendCell writes a Polygon, or a MultiPolygon of two for a cell that the 180th meridian cuts.
func appendCell(text []byte, sides []side, cell int) []byte {
	l := sides[0].Lattice
	col, digits := cell%l.Cols, decimals(l, 4)
	x, y := float64(col), float64(cell/l.Cols)
	var parts orb.MultiPolygon
	for _, s := range sides {
		if s.first <= col && col < s.end {
			parts = append(parts, s.place(orb.MultiPolygon{{{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}, {x, y}}}})...)
		}
	}
	if len(parts) > 1 {
		return appendMultiPolygon(text, parts, digits)
	}
	return append(appendPolygon(append(text, `{"type":"Polygon","coordinates":`...), parts[0], digits), '}')
}

// maxContourCells keeps the outlines of a large grid to a size that a GIS can draw.
const maxContourCells = 100_000

// writeContours writes a MultiPolygon for each date and band of one layer.
func (m *Map) writeContours(ctx context.Context, w io.Writer, raw io.ReaderAt, layer int) error {
	out, t := newCollection(w, m.Grid.Frame), thin(m.Grid.Lattice, maxContourCells)
	image := make([]float32, m.Grid.Size())
	var geometry []byte
	for date, label := range m.dates() {
		if err := m.image(raw, date, layer, image); err != nil {
			return err
		}
		raster := contour.Raster{Cols: t.coarse.Cols, Rows: t.coarse.Rows, Values: t.pick(image)}
		levels := contour.Levels(raster.Values)
		if levels == nil {
			continue
		}
		bands := make([]orb.MultiPolygon, len(levels)-1)
		for _, s := range sides(t.coarse) {
			for i, polygons := range contour.Bands(raster, levels, s.first, s.end) {
				bands[i] = append(bands[i], s.place(polygons)...)
			}
		}
		for i, band := range bands {
			if len(band) == 0 {
				continue
			}
			properties := fmt.Appendf(nil, `{"date":%q,"layer":%q,"lower":%v,"upper":%v}`, label, m.Layers.Names()[layer], levels[i], levels[i+1])
			geometry = appendMultiPolygon(geometry[:0], band, decimals(t.coarse, 7))
			if err := out.add(geometry, properties); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return out.close()
}

// maxReadingColumns is the most dates whose readings are written with the stations.
const maxReadingColumns = 100

// writeStations writes a point for each station, with its covariates and its readings on the mapped dates.
func (m *Map) writeStations(w io.Writer) error {
	out, dates := newCollection(w, m.Grid.Frame), m.dates()
	for j, s := range m.Stations.Stations {
		fields := map[string]any{}
		set := func(name string, v float64) {
			if fields[name] = nil; !math.IsNaN(v) {
				fields[name] = v
			}
		}
		for name, v := range s.Covariates {
			set(name, v)
		}
		if len(dates) <= maxReadingColumns {
			for i, date := range dates {
				value, side := m.reading(i, j)
				set(strings.TrimSuffix("reading_"+date, "_"), value)
				if side != 0 {
					fields[strings.TrimSuffix("limit_"+date, "_")] = limits.Sign(side)
				}
			}
		}
		fields["station"], fields["role"] = s.ID, "training"
		if slices.Contains(m.HeldOut, j) {
			fields["role"] = "held out"
		}
		properties, err := json.Marshal(fields)
		if err != nil {
			return err
		}
		p := s.Point
		if !m.Grid.Frame.Planar {
			p[0] = math.Remainder(p[0], 360)
		}
		if err := out.add(fmt.Appendf(nil, `{"type":"Point","coordinates":[%.12g,%.12g]}`, p[0], p[1]), properties); err != nil {
			return err
		}
	}
	return out.close()
}
