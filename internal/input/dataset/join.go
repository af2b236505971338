package dataset

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// joined returns the panel with the stations and dates of both. Where both have a value, the added one wins.
func joined(record, added *framework.Panel) (*framework.Panel, error) {
	p := &framework.Panel{Frame: record.Frame, Stations: slices.Clone(record.Stations), Calendar: record.Calendar}
	p.Calendar.Times = slices.Compact(slices.Sorted(slices.Values(slices.Concat(record.Calendar.Times, added.Calendar.Times))))
	columns := map[string]int{}
	for j, s := range record.Stations {
		columns[s.ID] = j
	}
	for _, s := range added.Stations {
		if _, ok := columns[s.ID]; !ok {
			columns[s.ID], p.Stations = len(p.Stations), append(p.Stations, s)
		}
	}
	rows, cols := len(p.Calendar.Times), len(p.Stations)
	if err := checkSize(cols, rows, "add fewer readings at a time"); err != nil {
		return nil, err
	}
	p.Values = framework.Matrix{Rows: rows, Cols: cols, Data: slices.Repeat([]float64{math.NaN()}, rows*cols)}
	if record.Sides.Rows+added.Sides.Rows > 0 {
		p.Sides = framework.NewMatrix(rows, cols)
	}
	for _, from := range []*framework.Panel{record, added} {
		to := make([]int, len(from.Stations))
		for j, s := range from.Stations {
			to[j] = columns[s.ID]
		}
		copyReadings(p, from, to)
	}
	p.Sides = limits.Trimmed(p.Sides)
	return p, nil
}

func copyReadings(into, from *framework.Panel, columns []int) {
	for k, time := range from.Calendar.Times {
		row, _ := into.Calendar.Row(time)
		for j, v := range from.Values.Row(k) {
			if math.IsNaN(v) {
				continue
			}
			into.Values.Set(row, columns[j], v)
			if into.Sides.Rows > 0 {
				into.Sides.Set(row, columns[j], limits.At(from.Sides, k, j))
			}
		}
	}
}

// Changes lists the rows of a panel that differ from an earlier record's, and marks the readings that do.
func Changes(p, record *framework.Panel) (rows []int, changed []bool) {
	marks := make([]bool, p.Values.Cols)
	for row, time := range p.Calendar.Times {
		was, had := record.Calendar.Row(time)
		for j, v := range p.Values.Row(row) {
			same := had && j < record.Values.Cols && record.Values.At(was, j) == v && limits.At(record.Sides, was, j) == limits.At(p.Sides, row, j)
			marks[j] = !same && !math.IsNaN(v)
		}
		if slices.Contains(marks, true) {
			rows, changed = append(rows, row), append(changed, marks...)
		}
	}
	return rows, changed
}
