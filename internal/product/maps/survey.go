package maps

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/geotiff"
	"github.com/tailfield/tailfield/internal/model/field"
)

// A survey says, by cell, how far the stations can be trusted to speak for it.
type survey struct {
	reach    *field.Reach
	distance []float32 // to the nearest station
	outside  []bool    // a covariate lies outside the stations' range
	beside   []bool    // it lies past the stations' outline
	// supplied are the doubts about covariates from fields.
	supplied []string
}

func (m *Map) survey(ctx context.Context) (s survey, err error) {
	known := slices.DeleteFunc(slices.Clone(m.Covariates), func(name string) bool { return !m.Grid.Has(name) })
	cells := len(m.Grid.Cells)
	s = survey{reach: field.NewReach(m.Stations, known), distance: make([]float32, cells), outside: make([]bool, cells), beside: make([]bool, cells)}
	if m.supply != nil {
		if s.supplied, err = m.supply.Survey(m.cells, field.TimesOf(m.Stations.Calendar, m.calendarRows()), field.Cell); err != nil {
			return s, err
		}
	}
	return s, work.Each(ctx, m.blocks(), func(b int) error {
		from, to := m.block(b)
		for i, site := range m.Grid.Sites(from, to) {
			s.distance[from+i] = float32(s.reach.Nearest(site).Distance)
			s.outside[from+i], s.beside[from+i] = s.reach.Outside(site), s.reach.Beside(site)
		}
		return nil
	})
}

// cells yields them block by block.
func (m *Map) cells(yield func([]framework.Site) bool) {
	for b := range m.blocks() {
		if !yield(m.Grid.Sites(m.block(b))) {
			return
		}
	}
}

// doubts says in words what a reader of the map has to know.
func (m *Map) doubts(s survey) []string {
	notes := slices.Concat(m.Grid.Warnings, s.supplied)
	if lacking := slices.DeleteFunc(slices.Clone(m.Covariates), m.Grid.Has); len(lacking) > 0 {
		notes = append(notes, fmt.Sprintf("the model uses %s, which the map's grid lacks, so the values were interpolated from the stations: "+
			"the map misses what lies between them, such as peaks and valleys, and its intervals do not allow for that. "+
			"Give the real values with map.grid or --grid: a table of cells or a NetCDF grid that names them, or a raster of elevation", words.Join(lacking, "and")))
	}
	if n := count(s.outside, func(outside bool) bool { return outside }); n > 0 {
		notes = append(notes, s.reach.OutsideDoubt(fmt.Sprintf("%d of %d cells lie", n, len(s.outside)))+"; they are flagged as outside_range")
	}
	if n := count(s.distance, func(d float32) bool { return s.reach.TooFar(float64(d)) }); n > 0 {
		notes = append(notes, s.reach.FarDoubt(fmt.Sprintf("%d of %d cells lie", n, len(s.distance))))
	}
	if n := count(s.beside, func(beside bool) bool { return beside }); n > 0 {
		notes = append(notes, s.reach.BesideDoubt(fmt.Sprintf("%d of %d cells lie", n, len(s.beside)))+"; map.max_distance masks them")
	}
	switch frame := m.Grid.Frame; {
	case frame.Planar && frame.EPSG == 0:
		notes = append(notes, "the maps are in the stations' own x and y and name no coordinate system, so a GIS cannot place them; name it with data.epsg")
	case frame.Planar && frame.EPSG > geotiff.MaxEPSG:
		notes = append(notes, fmt.Sprintf("GeoTIFF cannot hold the code %d, so only the GeoJSON names it; add it with: gdal_edit.py -a_srs EPSG:%[1]d FILE", frame.EPSG))
	}
	return append(notes, m.thinDates()...)
}

func (m *Map) thinDates() []string {
	var thin []string
	for _, row := range m.calendarRows() {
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
