package dataset

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// The limits on a record, far above what can be fitted in a day.
const (
	maxStations = 20_000
	maxValues   = 50_000_000
	maxDates    = 5_000_000
	// maxPanel limits stations times dates, gaps included.
	maxPanel = 100_000_000
)

// readings collects the numbers of all files, before their dates and ids mean anything.
type readings struct {
	ids      []string
	idPlaces []string // where each id first has a value
	dates    dateColumn

	// A reading is an entry of each of these.
	station, date []int32
	value         []float64

	idIndex, dateIndex map[string]int32
	// silent holds the ids of rows without a value.
	silent map[string]bool
}

func newReadings() *readings {
	return &readings{idIndex: map[string]int32{}, dateIndex: map[string]int32{}, silent: map[string]bool{}}
}

func (r *readings) add(t *table.Table, line int, id, date string, value float64) error {
	station, ok := r.idIndex[id]
	if !ok {
		if id == "" {
			return t.Fault(line, "the reading %g has no station; fill in its id, or remove the row", value)
		}
		if len(r.ids) == maxStations {
			return t.Fault(line, "%q is station number %d, past the limit; select a region with data.keep, or check data.columns.station", id, maxStations+1)
		}
		station, id = int32(len(r.ids)), strings.Clone(id) // A part of the text would keep all of it in memory.
		r.idIndex[id], r.ids, r.idPlaces = station, append(r.ids, id), append(r.idPlaces, t.Place(line))
	}
	when, ok := r.dateIndex[date]
	if !ok {
		if date == "" {
			return t.Fault(line, "the reading %g has no date; fill it in, or remove the row", value)
		}
		if len(r.dates.texts) == maxDates {
			return t.Fault(line, "there are over %d different times, which is the limit; export a shorter period", maxDates)
		}
		when, date = int32(len(r.dates.texts)), strings.Clone(date)
		r.dateIndex[date], r.dates.texts, r.dates.places = when, append(r.dates.texts, date), append(r.dates.places, t.Place(line))
	}
	if len(r.value) == maxValues {
		return t.Fault(line, "there are over %d readings, which is the limit; export a shorter period, or select rows with data.keep", maxValues)
	}
	r.station, r.date, r.value = append(r.station, station), append(r.date, when), append(r.value, value)
	return nil
}

// readTable adds the readings of one table, and the stations' places if it carries them.
func (r *reader) readTable(l *layout, places *placeReader) error {
	t := l.table
	mark, err := r.decimal(l)
	if err != nil {
		return err
	}
	for _, c := range l.remarks {
		r.log.note("the column %q holds words and names no station, so it is passed over", t.Header[c])
	}
	idOf := r.identifier(l, places)
	blank, rejected := 0, make([]int, len(l.keep))
	err = t.Each(func(line int, cells []string) error {
		if i := slices.IndexFunc(l.keep, func(f filter) bool { return !f.passes(cells) }); i >= 0 {
			rejected[i]++
			return nil
		}
		id, date, added := idOf(cells), "", false
		if l.shape != byDate {
			date = l.date(cells)
		}
		for _, c := range l.values {
			switch l.shape {
			case wide:
				id = t.Header[c]
			case byDate:
				date = t.Header[c]
			}
			value, ok := mark.Parse(cells[c])
			if !ok {
				if !table.IsBlank(cells[c]) && !r.isMissingWord(cells[c]) && !r.excluded[id] {
					return notANumber(t, line, c, cells[c], mark)
				}
				if blank++; !r.readings.silent[id] && id != "" && date != "" {
					r.readings.silent[strings.Clone(id)] = true
				}
				continue
			}
			if err := r.readings.add(t, line, id, date, value); err != nil {
				return err
			}
			added = true
		}
		if places != nil && added {
			return places.read(line, id, cells)
		}
		return nil
	})
	r.log.omit(blank, "value", "blank or marked as missing")
	for i, f := range l.keep {
		r.log.omit(rejected[i], "row", fmt.Sprintf("%s is not %s (data.keep)", f.name, words.List(f.values, 5)))
	}
	r.log.skipped(t)
	return err
}

func (r *reader) isMissingWord(cell string) bool {
	return slices.ContainsFunc(r.data.Missing, func(word string) bool { return strings.EqualFold(word, cell) })
}

func (r *reader) decimal(l *layout) (table.Decimal, error) {
	switch r.data.Decimal {
	case "point":
		return table.Point, nil
	case "comma":
		return table.Comma, nil
	}
	mark, unclear := l.table.Decimal(l.values)
	if unclear != "" {
		return 0, fault.Input("%s: the comma in %q may mark decimals or thousands, and no other reading settles it; set data.decimal to comma or point", l.table.Name, unclear)
	}
	if mark == table.Comma {
		l.table.Format += ", decimal commas"
	}
	return mark, nil
}

func notANumber(t *table.Table, line, column int, cell string, mark table.Decimal) error {
	if isNumber(cell) {
		return t.Fault(line, "%q in column %q does not have the decimal mark %q of the other readings; write them all one way", cell, t.Header[column], string(mark))
	}
	return t.Fault(line, "%.60q in column %q is not a number; correct it, or list it in data.missing if it stands for no reading", cell, t.Header[column])
}

// identifier returns the function that gives a row's station: from its column, or else from its place or the file's name.
func (r *reader) identifier(l *layout, places *placeReader) func(cells []string) string {
	if c, ok := l.columns[roleStation]; ok {
		return func(cells []string) string { return cells[c] }
	}
	if l.shape == wide {
		return func([]string) string { return "" }
	}
	if places != nil && len(r.files) == 1 {
		r.log.note("no column names the station, so each place is one")
		return func(cells []string) string { return cells[places.first] + " " + cells[places.second] }
	}
	r.log.note("no column names the station, so each file is one, named as the file is")
	id := strings.TrimSuffix(filepath.Base(l.table.Name), ".gz")
	id = strings.TrimSuffix(id, filepath.Ext(id))
	parts := strings.FieldsFunc(id, func(r rune) bool { return strings.ContainsRune("_-. ", r) })
	if parts = slices.DeleteFunc(parts, func(part string) bool { return !r.stations.lists(part) }); len(parts) == 1 && !r.stations.lists(id) {
		id = parts[0]
	}
	return func([]string) string { return id }
}

// dropCodes removes the numbers that stand for a missing value.
func (r *reader) dropCodes() {
	all := r.readings
	codes := findCodes(all.value)
	for _, v := range r.data.NotMissing {
		delete(codes, v)
	}
	listed := map[float64]bool{}
	for _, word := range r.data.Missing {
		if v, ok := table.Point.Parse(word); ok {
			codes[v], listed[v] = true, true
		}
	}
	counts, kept := map[float64]int{}, 0
	for i, v := range all.value {
		if codes[v] {
			counts[v]++
			continue
		}
		all.station[kept], all.date[kept], all.value[kept] = all.station[i], all.date[i], v
		kept++
	}
	all.station, all.date, all.value = all.station[:kept], all.date[:kept], all.value[:kept]
	for _, code := range sortedKeys(counts) {
		r.log.omit(counts[code], "value", fmt.Sprintf("%g is a code for a missing value", code))
		if !listed[code] {
			r.log.warn("%g is taken as a code for a missing value (%s); if it is a reading, list it in data.not_missing", code, words.Count(counts[code], "time"))
		}
	}
}
