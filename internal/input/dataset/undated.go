package dataset

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// noDate is the date of every row of a table that has none. As data.columns.date, it says that a table is such.
const noDate = "none"

// IsSnapshot reports whether a panel holds samples of one date, or of none.
func IsSnapshot(p *framework.Panel) bool { return len(p.Calendar.Times) == 1 }

func noDates(t *table.Table, more string) error {
	return fault.Input("%s: found no column of dates among %s; name it in data.columns.date, or its parts in data.columns.year, month and day%s",
		t.Name, words.List(t.Header, 30), more)
}

// refuseUndated accepts a table without dates only if its rows have places, and
// those do not come again and again as they would beside a column of dates that was not recognised.
func (l *layout) refuseUndated(stations *gazetteer) error {
	if !l.undated {
		return nil
	}
	if !l.placed() && (!l.has(roleStation) || len(stations.places) == 0) {
		return noDates(l.table, "")
	}
	id, rows, ids, places := l.id(), 0, map[string]bool{}, map[string]bool{}
	axes := l.axes()
	_ = l.table.Each(func(_ int, cells []string) error { // The pass that reads the rows reports any fault.
		if l.keeps(cells) {
			rows++
			ids[id(cells)], places[join(cells, axes, " ")] = true, true
		}
		if rows > 2*maxStations {
			return table.ErrEnough
		}
		return nil
	})
	distinct := len(places)
	if !l.placed() || l.has(roleStation) && len(ids) < distinct {
		distinct = len(ids)
	}
	if rows > 0 && 2*rows >= 3*distinct {
		return noDates(l.table, fmt.Sprintf(". If the rows are samples of one time, although %d of them are at %s, set data.columns.date to %s",
			rows, words.Count(distinct, "station"), noDate))
	}
	return nil
}

// checkDating refuses a table without dates among tables with them, and the reverse.
func (r *reader) checkDating(l *layout) error {
	if r.earlier != nil {
		r.undated = r.earlier.Panel.Calendar.Step == framework.Undated
	} else if r.form.Date == "" {
		r.undated = l.undated
	}
	switch {
	case l.undated == r.undated:
		return nil
	case l.undated:
		return noDates(l.table, "")
	case r.earlier != nil:
		return fault.Input("%s has dates, but the fit's samples have none; remove that column, or fit a record with dates", l.table.Name)
	}
	return fault.Input("%s has dates, but %s has none; give every file a column of dates, or set data.columns.date to %s", l.table.Name, r.files[0], noDate)
}

// sampleIdentifier gives each row of a table without dates an id of its own, so that no sample is averaged with another.
// Rows without ids are numbered, and the second row of "a" is "a#2".
func (r *reader) sampleIdentifier(l *layout) func(cells []string) string {
	if !l.has(roleStation) {
		r.log.note("no column names the samples, so they are numbered in the order of their rows")
		prefix := ""
		if r.earlier != nil {
			prefix = "added-"
		}
		return func([]string) string {
			r.samples[""]++
			return prefix + strconv.Itoa(r.samples[""])
		}
	}
	written := l.id()
	return func(cells []string) string {
		id := strings.Clone(written(cells))
		if id == "" {
			return id
		}
		if r.samples[id]++; r.samples[id] == 1 {
			return id
		}
		r.log.note("an id that comes again is another sample, and is numbered as in id#2")
		again := id + "#" + strconv.Itoa(r.samples[id])
		if r.hasList() && r.stations.lists(id) {
			r.stations.places[again] = r.stations.places[id]
			for _, levels := range r.levels {
				if level, ok := levels[id]; ok {
					levels[again] = level
				}
			}
		}
		return again
	}
}

// undatedMoments is readDates for samples without dates.
func (r *reader) undatedMoments() ([]moment, error) {
	keys := map[string]bool{"average": r.data.Average != "", "from": r.data.From != "", "to": r.data.To != "", "shift": len(r.data.Shift) > 0}
	for _, key := range sortedKeys(keys) {
		if keys[key] {
			return nil, fault.Input("data.%s needs dates, and %s has none; remove the key, or name the column of dates in data.columns.date", key, r.files[0])
		}
	}
	return []moment{{step: framework.Undated}}, nil
}
