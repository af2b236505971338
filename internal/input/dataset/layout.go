package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// The shapes of a table of readings.
const (
	long   = "long"    // a row per reading
	wide   = "wide"    // a row per date, a column per station
	byDate = "by-date" // a row per station, a column per date
)

// headRows is how far into a table its columns are judged by their contents.
const headRows = 2000

var readingRoles = []role{roleStation, roleDate, roleValue, roleLon, roleLat, roleX, roleY, roleElevation, roleYear, roleMonth, roleDay, roleDayOfYear, roleHour}

// A layout says where a table keeps its readings.
type layout struct {
	table *table.Table
	shape string
	columns
	values []int // the columns that hold readings
	// remarks are the columns of a wide table that hold words and name no station.
	remarks []int
	keep    []filter
	// addsDay is true if the column of dates has months, and another their days.
	addsDay bool
	undated bool // each row is a sample of one snapshot
	notes   []string
}

// A filter keeps the rows that have one of some values in a column.
type filter struct {
	name   string
	column int
	values []string
}

func (f filter) passes(cells []string) bool {
	return slices.ContainsFunc(f.values, func(v string) bool { return strings.EqualFold(v, cells[f.column]) })
}

func (l *layout) keeps(cells []string) bool {
	return !slices.ContainsFunc(l.keep, func(f filter) bool { return !f.passes(cells) })
}

// A ValueChoice is the error for a table with several columns that could hold the readings.
type ValueChoice struct {
	File       string
	Candidates []string
}

func (e *ValueChoice) Error() string {
	return fmt.Sprintf("%s: which column holds the readings? Set data.columns.value to one of: %s", e.File, words.List(e.Candidates, 50))
}

// findLayout works out a table's shape. The stations are those listed elsewhere, and may be none.
// OneStation says that the file's name or heading gives a station.
func findLayout(t *table.Table, data config.Data, stations *gazetteer, oneStation bool) (*layout, error) {
	roles, undated := readingRoles, data.Columns.Date == noDate && findColumn(t.Header, noDate) == nil
	if undated {
		roles, data.Columns.Date = append([]role{roleValue}, placeRoles...), ""
	}
	found, err := assignRoles(t, data.Columns, stations.lists, roles...)
	if err != nil {
		return nil, err
	}
	l := &layout{table: t, columns: found, undated: undated}
	for _, name := range slices.Sorted(maps.Keys(data.Keep)) {
		matches := findColumn(t.Header, name)
		if matches == nil {
			return nil, noColumn(t, "data.keep", name)
		}
		l.keep = append(l.keep, filter{name, matches[0], data.Keep[name]})
	}
	if err := l.checkNamed(data.Columns); err != nil {
		return nil, err
	}
	if dates := l.otherColumns(func(c int) bool { return isDate(t.Header[c]) }); len(dates) > 0 && l.has(roleStation) && !l.has(roleDate) && !undated {
		l.shape, l.values = byDate, dates
		return l, nil
	}
	head := t.Head(headRows)
	if !undated {
		if err := l.findDate(head, data.Columns); err != nil {
			return nil, err
		}
		if err := l.refuseUndated(stations); err != nil {
			return nil, err
		}
	}
	if name := data.Columns.Station; name != "" && l.has(roleValue) && data.Stations == "" && findParts(t.Header, name) == nil {
		return nil, noColumn(t, "data.columns.station", name)
	}
	if findParts(t.Header, data.Columns.Station) == nil && !l.undated {
		l.settleID(head, stations)
	}
	return l, l.findValues(head, stations, oneStation)
}

// checkNamed refuses a column that the config names and the table lacks. A table with whole dates needs no parts of them.
func (l *layout) checkNamed(named config.Columns) error {
	roles := []role{roleDate, roleValue}
	if !l.has(roleDate) || l.has(roleYear) || l.has(roleMonth) {
		roles = append(roles, roleYear, roleMonth, roleDay)
	}
	for _, r := range roles {
		if name := namedColumn(named, r); name != "" && findColumn(l.table.Header, name) == nil {
			return noColumn(l.table, "data.columns."+string(r), name)
		}
	}
	return nil
}

// otherColumns lists the columns without a role that pass a test.
func (l *layout) otherColumns(test func(column int) bool) []int {
	var others []int
	for c, name := range l.table.Header {
		filters := slices.ContainsFunc(l.keep, func(f filter) bool { return f.column == c })
		if name != "" && !strings.HasPrefix(name, "Unnamed: ") && name != "__index_level_0__" && !l.uses(c) && !filters && test(c) {
			others = append(others, c)
		}
	}
	return others
}

// findValues tells long from wide, and finds the columns of readings.
func (l *layout) findValues(head [][]string, stations *gazetteer, oneStation bool) error {
	t := l.table
	listed := l.otherColumns(func(c int) bool { return stations.resembles(t.Header[c]) })
	if !l.has(roleStation) && len(listed) == 0 {
		// A column of the listed stations' ids is the station's, whatever it is called.
		if ids := l.otherColumns(func(c int) bool {
			return len(head) > 0 && stations.lists(head[0][c]) && stations.lists(head[len(head)-1][c])
		}); len(ids) > 0 {
			l.columns[roleStation] = ids[0]
		}
	}
	if !l.has(roleStation) && !l.has(roleValue) && !l.placed() && !l.undated && (!oneStation || len(listed) > 0) {
		l.remarks = l.otherColumns(func(c int) bool { return !stations.resembles(t.Header[c]) && onlyWords(head, c) })
		l.shape, l.values = wide, l.otherColumns(func(c int) bool { return !slices.Contains(l.remarks, c) })
		if len(l.values) == 0 {
			return fault.Input("%s has dates but no column of readings", t.Name)
		}
		return nil
	}
	if !l.has(roleValue) {
		if err := l.findValueColumn(head); err != nil {
			return err
		}
	}
	l.shape, l.values = long, []int{l.columns[roleValue]}
	return nil
}

// findValueColumn takes the only column of numbers that has no role.
func (l *layout) findValueColumn(head [][]string) error {
	t := l.table
	others := l.otherColumns(func(c int) bool { return t.Quantities == nil || slices.Contains(t.Quantities, c) })
	if len(others) > 1 && t.Quantities == nil {
		others = l.otherColumns(func(c int) bool { return mostlyNumbers(head, c) })
	}
	if len(others) == 0 {
		others = l.releaseIdleRoles()
	}
	if len(others) == 0 && l.otherColumns(func(int) bool { return true }) == nil {
		others = l.releaseGuessedRole(head)
	}
	switch len(others) {
	case 0:
		return fault.Input("%s: found no column of readings among %s; name it in data.columns.value", t.Name, words.List(t.Header, 30))
	case 1:
		l.columns[roleValue] = others[0]
		return nil
	}
	choice := &ValueChoice{File: t.Name}
	for _, c := range others {
		choice.Candidates = append(choice.Candidates, t.Header[c])
	}
	return fault.Input("%w", choice)
}

// releaseIdleRoles frees the columns that only look like a part of a date or a place, as rain in mm and a river's height do.
func (l *layout) releaseIdleRoles() (freed []int) {
	var idle []role
	if l.has(roleDate) && !l.addsDay {
		idle = append(idle, calendarRoles...)
	}
	if !l.placed() {
		idle = append(idle, roleElevation)
	}
	for _, r := range idle {
		if c, ok := l.columns[r]; ok && (!l.has(roleDate) || c != l.columns[roleDate]) {
			freed = append(freed, c)
			delete(l.columns, r)
		}
	}
	return freed
}

// releaseGuessedRole is for a table whose every column has a role. It frees the first that may be the readings.
func (l *layout) releaseGuessedRole(head [][]string) []int {
	for _, r := range []role{roleDay, roleMonth, roleDayOfYear, roleElevation} {
		c, ok := l.columns[r]
		if !ok || l.undated || l.has(roleDate) && c == l.columns[roleDate] || !l.mayBeReadings(r, head) {
			continue
		}
		delete(l.columns, r)
		if !l.has(roleDate) && !l.has(roleMonth) {
			l.columns[roleDate] = l.columns[roleYear]
		}
		l.notes = append(l.notes, fmt.Sprintf("the column %q is taken as the readings, as no other is left", l.table.Header[c]))
		return []int{c}
	}
	return nil
}

// mayBeReadings reports whether a role rests on a name that readings have too.
func (l *layout) mayBeReadings(r role, head [][]string) bool {
	c := l.columns[r]
	name := simplify(l.table.Header[c])
	switch r {
	case roleDayOfYear: // on which something happened
		return true
	case roleElevation: // such as "ht"
		return len(name) <= 2
	default: // "pv" or "m" that is no day or month
		filled := slices.DeleteFunc(slices.Clone(head), func(cells []string) bool { return !isNumber(cells[c]) })
		return slices.Contains(besideYear[r], name) && len(filled) > 0 && !within(filled, c, 1, 31)
	}
}

func mostlyNumbers(rows [][]string, column int) bool {
	lead := 0
	for _, cells := range rows {
		if isNumber(cells[column]) {
			lead++
		} else if !table.IsBlank(cells[column]) {
			lead--
		}
	}
	return lead > 0
}

func onlyWords(rows [][]string, column int) bool {
	return !slices.ContainsFunc(rows, func(cells []string) bool { return isNumber(cells[column]) }) &&
		slices.ContainsFunc(rows, func(cells []string) bool { return !table.IsBlank(cells[column]) })
}

func isNumber(cell string) bool {
	if _, _, ok := table.Point.ParseReading(cell); ok {
		return true
	}
	_, _, ok := table.Comma.ParseReading(cell)
	return ok
}

// describe names the columns that are in use, for the summary.
func (l *layout) describe() map[string]string {
	names := l.names(l.table)
	delete(names, string(roleHour))
	for _, r := range calendarRoles {
		if l.has(roleDate) && (r != roleDay || !l.addsDay) {
			delete(names, string(r))
		}
	}
	for _, r := range []role{roleLon, roleLat, roleX, roleY, roleElevation} {
		delete(names, string(r)) // The stations' source has them.
	}
	return names
}
