package dataset

import (
	"fmt"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/codes"
	"github.com/tailfield/tailfield/internal/input/table"
)

// The limits on a record, far above what can be fitted in a day.
const (
	maxStations = 200_000
	maxValues   = 50_000_000
	maxDates    = 5_000_000
)

// readings collects the numbers of all files, before their dates and ids mean anything.
type readings struct {
	ids      []string
	idPlaces []string // where each id first has a value
	dates    dateColumn

	// A reading is an entry of each of these.
	station, date []int32
	value         []float64
	side          []int8

	idIndex, dateIndex map[string]int32
	// silent holds the ids of rows without a value.
	silent map[string]bool
}

func newReadings() *readings {
	return &readings{idIndex: map[string]int32{}, dateIndex: map[string]int32{}, silent: map[string]bool{}}
}

func (r *readings) add(t *table.Table, line int, id, date string, value, side float64) error {
	station, ok := r.idIndex[id]
	if !ok {
		if id == table.NoResult {
			return uncalculated(t, line, "station")
		}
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
		if strings.Contains(date, table.NoResult) {
			return uncalculated(t, line, "date")
		}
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
	r.side = append(r.side, int8(side))
	return nil
}

// drop removes the exact readings that pass a test, and counts them by value.
func (r *readings) drop(test func(value float64) bool) (counts map[float64]int) {
	counts, kept := map[float64]int{}, 0
	for i, v := range r.value {
		if r.side[i] == 0 && test(v) {
			counts[v]++
			continue
		}
		r.station[kept], r.date[kept], r.value[kept], r.side[kept] = r.station[i], r.date[i], v, r.side[i]
		kept++
	}
	r.truncate(kept)
	return counts
}

func (r *readings) truncate(n int) {
	r.station, r.date, r.value, r.side = r.station[:n], r.date[:n], r.value[:n], r.side[:n]
}

func uncalculated(t *table.Table, line int, what string) error {
	return t.Fault(line, "the %s is %s; open the file in a spreadsheet and save it again, so that it is calculated", what, table.NoResult)
}

// dropCodes removes the numbers that stand for a missing value.
func (r *reader) dropCodes() {
	all := r.readings
	isCode, judged := map[float64]bool{}, all.value
	if r.earlier != nil {
		judged = append(r.earlier.usualValues(), judged...)
	}
	for _, v := range codes.Find(judged) {
		isCode[v] = true
	}
	for _, v := range r.data.NotMissing {
		delete(isCode, v)
	}
	listed := map[float64]bool{}
	for _, word := range r.data.Missing {
		if v, ok := table.Point.Parse(word); ok {
			isCode[v], listed[v] = true, true
		}
	}
	counts := all.drop(func(v float64) bool { return isCode[v] })
	for _, code := range sortedKeys(counts) {
		r.log.omit(counts[code], "value", fmt.Sprintf("%g is a code for a missing value", code))
		if !listed[code] {
			r.log.warn("%g is taken as a code for a missing value (%s); if it is a reading, list it in data.not_missing", code, words.Count(counts[code], "time"))
		}
	}
}
