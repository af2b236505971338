package maps

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
)

// A survey says, by cell, how far the stations can be trusted to speak for it.
type survey struct {
	distance []float32 // to the nearest station
	outside  []bool    // a covariate lies outside the stations' range
}

// A span is the range of a covariate at the stations, at the precision of the cells.
type span struct {
	name      string
	low, high float32
}

func (m *Map) spans() []span {
	var spans []span
	for _, name := range m.Covariates {
		if m.Grid.Has(name) {
			s := span{name, math.MaxFloat32, -math.MaxFloat32}
			for _, station := range m.Stations.Stations {
				v := float32(station.Covariates[name])
				s.low, s.high = min(s.low, v), max(s.high, v)
			}
			spans = append(spans, s)
		}
	}
	return spans
}

func (m *Map) survey(ctx context.Context) (survey, error) {
	s := survey{make([]float32, len(m.Grid.Cells)), make([]bool, len(m.Grid.Cells))}
	stations, spans := m.Stations.Index(), m.spans()
	return s, work.Each(ctx, m.blocks(), func(b int) error {
		from, to := m.block(b)
		for i, site := range m.Grid.Sites(from, to) {
			s.distance[from+i] = float32(stations.Nearest(site.Position, 1, nil)[0].Distance)
			s.outside[from+i] = slices.ContainsFunc(spans, func(c span) bool {
				v := float32(site.Covariates[c.name])
				return v < c.low || v > c.high
			})
		}
		return nil
	})
}

// doubts says in words what a reader of the map has to know.
func (m *Map) doubts(s survey) []string {
	var notes []string
	if lacking := slices.DeleteFunc(slices.Clone(m.Covariates), m.Grid.Has); len(lacking) > 0 {
		notes = append(notes, fmt.Sprintf("the model uses %s, which the map's grid lacks, so it was interpolated from the stations: "+
			"the map misses what lies between them, such as peaks and valleys, and its intervals do not allow for that. "+
			"Give the real values with map.grid or --grid: a table of cells with that column, or an ESRI ASCII raster of elevation", strings.Join(lacking, " and ")))
	}
	if n := count(s.outside, func(outside bool) bool { return outside }); n > 0 {
		var ranges []string
		for _, c := range m.spans() {
			ranges = append(ranges, fmt.Sprintf("%s (%v to %v)", c.name, c.low, c.high))
		}
		notes = append(notes, fmt.Sprintf("%d of %d cells lie outside the stations' range of %s, where the model extrapolates; they are flagged as outside_range",
			n, len(s.outside), strings.Join(ranges, " or ")))
	}
	if nearest := float64(slices.Min(s.distance)); nearest > m.networkSize() {
		notes = append(notes, fmt.Sprintf("every cell is at least %.4g from the nearest station, farther than the network is wide; are the boundary and the grid in the stations' coordinates?", nearest))
	}
	switch frame := m.Grid.Frame; {
	case frame.Planar && frame.EPSG == 0:
		notes = append(notes, "the maps are in the stations' own x and y and name no coordinate system, so a GIS cannot place them; name it with data.epsg")
	case frame.Planar && frame.EPSG > geotiff.MaxEPSG:
		notes = append(notes, fmt.Sprintf("GeoTIFF cannot hold the code %d, so only the GeoJSON names it; add it with: gdal_edit.py -a_srs EPSG:%[1]d FILE", frame.EPSG))
	}
	return append(notes, m.thinDates()...)
}

func (m *Map) networkSize() float64 {
	size := 0.0
	for _, s := range m.Stations.Stations {
		size = max(size, 2*s.Distance(m.Stations.Stations[0]))
	}
	return size
}

func (m *Map) thinDates() []string {
	var thin []string
	for _, row := range m.Rows {
		if n := count(m.Stations.Values.Row(row), func(y float64) bool { return !math.IsNaN(y) }); 4*n < len(m.Stations.Stations) {
			thin = append(thin, fmt.Sprintf("%s (%d)", m.Stations.Calendar.Label(row), n))
		}
	}
	if len(thin) == 0 {
		return nil
	}
	const shown = 5
	if more := len(thin) - shown; more > 0 {
		thin = append(thin[:shown], fmt.Sprintf("%d more dates", more))
	}
	return []string{fmt.Sprintf("under a quarter of the %d stations reported on %s, so the map there leans on the margin more than on readings",
		len(m.Stations.Stations), strings.Join(thin, ", "))}
}

func count[T any](values []T, counts func(T) bool) (n int) {
	for _, v := range values {
		if counts(v) {
			n++
		}
	}
	return n
}
