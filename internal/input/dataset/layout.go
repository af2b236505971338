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

var readingRoles = []role{roleStation, roleDate, roleValue, roleLon, roleLat, roleX, roleY, roleElevation, roleYear, roleMonth, roleDay, roleHour}

// A layout says where a table keeps its readings.
type layout struct {
	table *table.Table
	shape string
	columns
	values []int // the columns that hold readings
	// remarks are the columns of a wide table that hold words and name no station.
	remarks []int
	keep    []filter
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

// A ValueChoice is the error for a table with several columns that could hold the readings.
type ValueChoice struct {
	File       string
	Candidates []string
}

func (e *ValueChoice) Error() string {
	return fmt.Sprintf("%s: which column holds the readings? Set data.columns.value to one of: %s", e.File, words.List(e.Candidates, 50))
}

func openReadings(path string, data config.Data) (*table.Table, error) {
	known := knownAs(data.Columns, roleStation, roleDate, roleValue, roleYear, roleMonth, roleDay)
	return table.Open(path, table.Options{Known: known, Sheet: data.Sheet, SheetKey: "data.sheet"})
}

// findLayout works out a table's shape. The stations are those listed elsewhere, and may be none.
func findLayout(t *table.Table, data config.Data, stations *gazetteer) (*layout, error) {
	found, err := assignRoles(t, data.Columns, stations.lists, readingRoles...)
	if err != nil {
		return nil, err
	}
	l := &layout{table: t, columns: found}
	for _, name := range slices.Sorted(maps.Keys(data.Keep)) {
		matches := findColumn(t.Header, name)
		if matches == nil {
			return nil, noColumn(t, "data.keep", name)
		}
		l.keep = append(l.keep, filter{name, matches[0], data.Keep[name]})
	}
	for _, r := range []role{roleDate, roleValue} {
		if name := namedColumns(data.Columns)[r]; name != "" && findColumn(t.Header, name) == nil {
			return nil, noColumn(t, "data.columns."+string(r), name)
		}
	}
	if dates := l.otherColumns(func(c int) bool { return isDate(t.Header[c]) }); len(dates) > 0 && l.has(roleStation) && !l.has(roleDate) {
		l.shape, l.values = byDate, dates
		return l, nil
	}
	head := t.Head(headRows)
	if err := l.findDate(head, data.Columns.Date != ""); err != nil {
		return nil, err
	}
	if name := data.Columns.Station; name != "" && l.has(roleValue) && data.Stations == "" && findColumn(t.Header, name) == nil {
		return nil, noColumn(t, "data.columns.station", name)
	}
	return l, l.findValues(head, stations)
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

// isDate reports whether a text is unmistakably a date, and not just a number.
func isDate(text string) bool {
	s, ok := spell(text)
	_, number := table.Point.Parse(text)
	return ok && (!number || len(text) == 8 && !s.dotted) && slices.ContainsFunc([]string{"dmy", "mdy"}, func(order string) bool {
		_, ok := s.read(order)
		return ok
	})
}

// findDate settles on one column, or on those of year, month and day.
func (l *layout) findDate(head [][]string, named bool) error {
	holdsDates := func(c int) bool { return len(head) > 0 && isDate(head[0][c]) }
	if isDate(l.table.Header[0]) || slices.ContainsFunc(l.table.Header, isDate) && !l.has(roleDate) {
		return fault.Input("%s seems to have no header: it starts with %s; add a first row that names the columns, such as station,date,value",
			l.table.Name, words.List(l.table.Header, 4))
	}
	if named || l.has(roleDate) && holdsDates(l.columns[roleDate]) {
		return nil
	}
	for _, r := range []role{roleDay, roleMonth} {
		if l.has(r) && holdsDates(l.columns[r]) {
			l.columns[roleDate] = l.columns[r]
			return nil
		}
	}
	if l.has(roleYear, roleMonth) {
		if l.has(roleDate) && simplify(l.table.Header[l.columns[roleDate]]) == "date" && !l.has(roleDay) {
			l.columns[roleDay] = l.columns[roleDate]
		}
		delete(l.columns, roleDate)
		return nil
	}
	for c := range l.table.Header {
		if !l.uses(c) && holdsDates(c) && (!l.has(roleDate) || !isWhole(head[0][l.columns[roleDate]])) {
			l.columns[roleDate] = c
			return nil
		}
	}
	for _, r := range []role{roleDate, roleDay, roleMonth, roleYear, roleHour} {
		if l.has(r) && (r == roleDate || r == roleYear || !l.has(roleYear)) && (r != roleYear || !l.has(roleDay)) {
			l.columns[roleDate] = l.columns[r]
			return nil
		}
	}
	return fault.Input("%s: found no column of dates among %s; name it in data.columns.date", l.table.Name, words.List(l.table.Header, 30))
}

func isWhole(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// findValues tells long from wide, and finds the columns of readings.
func (l *layout) findValues(head [][]string, stations *gazetteer) error {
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
	placed := l.has(roleLon, roleLat) || l.has(roleX, roleY)
	if !l.has(roleStation) && !l.has(roleValue) && !placed {
		l.remarks = l.otherColumns(func(c int) bool { return !stations.resembles(t.Header[c]) && onlyWords(head, c) })
		if l.shape, l.values = wide, l.otherColumns(func(c int) bool { return !slices.Contains(l.remarks, c) }); len(l.values) == 0 {
			return fault.Input("%s has dates but no column of readings", t.Name)
		}
		return nil
	}
	if l.shape = long; !l.has(roleValue) {
		others := l.otherColumns(func(int) bool { return true })
		if len(others) > 1 {
			others = l.otherColumns(func(c int) bool { return mostlyNumbers(head, c) })
		}
		if len(others) == 0 {
			return fault.Input("%s: found no column of readings among %s; name it in data.columns.value", t.Name, words.List(t.Header, 30))
		}
		if len(others) > 1 {
			choice := &ValueChoice{File: t.Name}
			for _, c := range others {
				choice.Candidates = append(choice.Candidates, t.Header[c])
			}
			return fault.Input("%w", choice)
		}
		l.columns[roleValue] = others[0]
	}
	l.values = []int{l.columns[roleValue]}
	return nil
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
	if _, ok := table.Point.Parse(cell); ok {
		return true
	}
	_, ok := table.Comma.Parse(cell)
	return ok
}

// date returns the text of a row's date.
func (l *layout) date(cells []string) string {
	if c, ok := l.columns[roleDate]; ok {
		return cells[c]
	}
	text := cells[l.columns[roleYear]] + "-" + cells[l.columns[roleMonth]]
	if c, ok := l.columns[roleDay]; ok {
		text += "-" + cells[c]
	}
	return text
}

// describe names the columns that are in use, for the summary.
func (l *layout) describe() map[string]string {
	names := l.names(l.table)
	delete(names, string(roleHour))
	for _, r := range []role{roleYear, roleMonth, roleDay} {
		if l.has(roleDate) {
			delete(names, string(r))
		}
	}
	for _, r := range []role{roleLon, roleLat, roleX, roleY, roleElevation} {
		delete(names, string(r)) // The stations' source has them.
	}
	return names
}
