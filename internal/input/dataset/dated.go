package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/codes"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A beside column holds a covariate in a table with a row per place and date. Only all its rows show whether it changes.
type beside struct {
	covariate
	into *readings
}

// besideColumns finds some covariates in a table. Their values are collected as readings are.
func (r *reader) besideColumns(t *table.Table, found columns, names []string) (all []beside) {
	head := t.Head(headRows)
	for _, name := range names {
		matches := findColumn(t.Header, name)
		if matches == nil || name == elevation || found.uses(matches[0]) || onlyWords(head, matches[0]) {
			continue
		}
		if r.beside[name] == nil {
			r.beside[name] = newReadings()
		}
		mark, _ := t.Decimal(matches[:1])
		all = append(all, beside{covariate{name, matches[0], mark}, r.beside[name]})
	}
	return all
}

// readBeside takes a row's covariates, also where it has no reading.
func (r *reader) readBeside(columns []beside, t *table.Table, line int, id, date string, cells []string) error {
	for _, c := range columns {
		v, ok := c.mark.Parse(cells[c.column])
		if ok && id != "" && date != "" && !r.excluded[id] && !hasFolded(r.data.Missing, cells[c.column]) {
			if err := c.into.add(t, line, id, date, v, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

// attachBeside gives a panel's stations the covariates that stood beside the readings. One that never changes at any station is a constant.
// Added readings cannot show that, so there the record settles it, and they win over its values.
func (r *reader) attachBeside(p *framework.Panel) error {
	for _, name := range sortedKeys(r.beside) {
		column := r.readerOf(name)
		constants, changes := column.constants()
		if r.earlier != nil {
			changes = slices.Contains(r.earlier.Summary.Dated, name)
		}
		if !changes {
			for j, s := range p.Stations {
				_, listed := s.Covariates[name]
				if v, ok := constants[s.ID]; ok && !listed {
					dated.SetConstant(&p.Stations[j], name, v)
				}
			}
			continue
		}
		lines, err := column.timelines(name, p.Calendar.Step)
		if err != nil {
			return err
		}
		for j, s := range p.Stations {
			dated.Set(&p.Stations[j], name, dated.First(p.Calendar.Times, lines[s.ID], s.Dated[name]))
		}
		r.log.note("the covariate %s changes by date", name)
	}
	for _, name := range sortedKeys(r.stations.wavering) {
		if dated.Among([]string{name}, p.Stations) == nil {
			r.log.warn("%s; the first is used", r.stations.wavering[name])
		}
	}
	return nil
}

// readerOf returns a reader whose readings are a covariate's, and which leaves no trace in the summary.
func (r *reader) readerOf(name string) *reader {
	column := *r
	column.readings, column.log, column.lacksDays = r.beside[name], log{new(result.Data)}, false
	column.data.Exclude, column.data.DateOrder = nil, cmp.Or(r.data.DateOrder, r.form.DateOrder)
	column.data.Shift, column.isCovariate = r.shifts, true
	found := codes.InCovariate(column.readings.value)
	column.readings.drop(func(v float64) bool { return slices.Contains(found, v) })
	return &column
}

// constants returns a value for each station, and whether any has several.
func (r *reader) constants() (values map[string]float64, changes bool) {
	values, ids := map[string]float64{}, r.joinIDs()
	for i, v := range r.readings.value {
		id := ids[r.readings.station[i]]
		if was, ok := values[id]; ok && was != v {
			changes = true
		}
		values[id] = v
	}
	return values, changes
}

// timelines lays a covariate out as readings would be, by id.
func (r *reader) timelines(name string, step framework.Step) (map[string]framework.Timeline, error) {
	if len(r.readings.value) == 0 {
		return nil, nil
	}
	moments, err := r.readDates()
	if err != nil {
		return nil, err
	}
	ids := r.joinIDs()
	g, err := r.tabulate(moments, ids)
	if err != nil {
		return nil, fmt.Errorf("the covariate %s: %w", name, err)
	}
	if g.calendar.Step != step {
		return nil, fault.Input("%s: the step of %s on dates such as %q is the %s, but that of the readings is the %s; write the dates as theirs are",
			r.readings.dates.places[0], name, r.readings.dates.texts[0], g.calendar.Step, step)
	}
	if cells := sortedKeys(g.ranges); r.refusesRepeats && cells != nil {
		id := cells[0] % len(ids)
		return nil, fault.Input("%s: the site that begins here has %s from %g to %g on %s; give it one value for each date",
			r.readings.idPlaces[id], name, g.ranges[cells[0]][0], g.ranges[cells[0]][1], g.calendar.Label(cells[0]/len(ids)))
	}
	for cell, count := range g.counts {
		if count == 0 {
			g.means.Data[cell] = math.NaN()
		}
	}
	lines := map[string]framework.Timeline{}
	for j, id := range ids {
		lines[id] = dated.Column(g.calendar.Times, g.means, j)
	}
	return lines, nil
}
