package table

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// parseNetCDF gives a timeSeries file a row per station and time. Its columns are the
// date, all that is known of the station, and then a column for each variable of readings.
func parseNetCDF(name string, raw []byte) (*Table, error) {
	f, err := netcdf.Parse(name, raw, maxBytes)
	if err != nil {
		return nil, err
	}
	s, err := cf.ReadSeries(f)
	if err != nil {
		return nil, err
	}
	t := &Table{Name: name, Format: "NetCDF timeSeries", System: s.System, Header: []string{"date"}, unit: "reading"}
	byStation, err := t.addStationColumns(s)
	if err != nil {
		return nil, err
	}
	for _, q := range s.Quantities {
		t.Quantities = append(t.Quantities, len(t.Header))
		t.addVariable(q.Name)
	}
	dates, unreal := s.Times.Labels()
	if unreal > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s has a model's calendar, and the times that the real one lacks, such as 30 February, are left out (%d)",
			filepath.Base(name), unreal))
	}
	t.rows = func(visit func(int, []string) error) error { return eachReading(s, dates, byStation, visit) }
	return t, nil
}

// addVariable keeps the header's names apart.
func (t *Table) addVariable(name string) {
	if slices.Contains(t.Header, name) {
		name += " (variable)"
	}
	t.Header = append(t.Header, name)
}

// addStationColumns returns their cells, by column and then by station.
func (t *Table) addStationColumns(s *cf.Series) (columns [][]string, err error) {
	addNumbers := func(name string, values []float64) {
		cells := make([]string, len(values))
		for i, v := range values {
			if !math.IsNaN(v) {
				cells[i] = strconv.FormatFloat(v, 'f', -1, 64)
			}
		}
		t.Header, columns = append(t.Header, name), append(columns, cells)
	}
	if s.IDs != nil {
		t.Header, columns = append(t.Header, "station"), append(columns, s.IDs)
	}
	axes := [2]string{"x", "y"}
	if s.System.Degrees {
		axes = [2]string{"lon", "lat"}
	}
	addNumbers(axes[0], s.Points[0])
	addNumbers(axes[1], s.Points[1])
	if s.Heights != nil {
		addNumbers("elevation", s.Heights)
	}
	t.Declared = len(t.Header)
	for _, q := range s.Constants {
		cells, err := q.Texts()
		if err != nil {
			return nil, err
		}
		t.addVariable(q.Name)
		columns = append(columns, cells)
	}
	return columns, nil
}

func eachReading(s *cf.Series, dates []string, byStation [][]string, visit func(int, []string) error) error {
	const batch = 1024
	values, cells := make([][batch]float64, len(s.Quantities)), []string(nil)
	for from := 0; from < s.Len(); from += batch {
		n := min(batch, s.Len()-from)
		for k, q := range s.Quantities {
			if err := s.Values(q, from, values[k][:n]); err != nil {
				return err
			}
		}
		for i := range n {
			station, time := s.Reading(from + i)
			if station < 0 || dates[time] == "" {
				continue
			}
			cells = append(cells[:0], dates[time])
			for _, column := range byStation {
				cells = append(cells, column[station])
			}
			for k, q := range s.Quantities {
				cells = append(cells, q.Format(values[k][i]))
			}
			if err := visit(from+i+1, cells); err != nil {
				return err
			}
		}
	}
	return nil
}
