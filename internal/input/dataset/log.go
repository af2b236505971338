package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A log writes into the summary what happens on the way in. It names files without their folders.
type log struct{ *result.Data }

func (l log) note(format string, args ...any) {
	l.Notes = appendOnce(l.Notes, fmt.Sprintf(format, args...))
}

func (l log) warn(format string, args ...any) {
	l.Warnings = appendOnce(l.Warnings, fmt.Sprintf(format, args...))
}

func appendOnce(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

func (l log) omit(count int, what, reason string) {
	i := slices.IndexFunc(l.LeftOut, func(o result.Omission) bool { return o.What == what && o.Reason == reason })
	if i >= 0 {
		l.LeftOut[i].Count += count
	} else if count > 0 {
		l.LeftOut = append(l.LeftOut, result.Omission{Count: count, What: what, Reason: reason})
	}
}

// Two of the reasons for leaving out a station.
const tooFewValues, listedTwice = "fewer values than data.min_values", "the same instrument as another station"

func (l log) omitStations(ids []string, reason string) {
	if len(ids) > 0 {
		slices.SortFunc(ids, compareIDs)
		l.LeftOut = append(l.LeftOut, result.Omission{Count: len(ids), What: "station", Reason: reason, Stations: ids})
	}
}

func (l log) skipped(t *table.Table) {
	l.omit(t.Skipped.Comments, "row", "a comment below the header")
	l.omit(t.Skipped.Headers, "row", "the header again")
	l.omit(t.Skipped.Units, "row", "units or a rule below the header")
	if t.Skipped.Short > 0 {
		l.warn("%s has %s with fewer cells than the header, first on line %d; the last cells are taken as blank, which is wrong if the file was cut short",
			filepath.Base(t.Name), words.Count(t.Skipped.Short, "row"), t.Skipped.FirstShort)
	}
}

func (l log) source(t *table.Table, shape, format string, columns map[string]string) {
	for _, warning := range t.Warnings {
		l.warn("%s", warning)
	}
	name := filepath.Base(t.Name)
	for i, s := range l.Sources {
		if s.Layout == shape && s.Format == format && maps.Equal(s.Columns, columns) {
			l.Sources[i].Files = append(s.Files, name)
			return
		}
	}
	l.Sources = append(l.Sources, result.Source{Files: []string{name}, Layout: shape, Format: format, Columns: columns})
}

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }
