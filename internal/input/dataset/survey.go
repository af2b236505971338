package dataset

import (
	"errors"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A Kind is what a file holds.
type Kind int

// The kinds of file that a config names.
const (
	Readings Kind = iota
	Stations
	HeldOut
	Terrain
	Boundary
)

// Classify tells what a file holds from its header and first rows.
func Classify(path string, data config.Data) (Kind, error) {
	t, err := table.Open(path, table.Options{Known: knownAs(data.Columns, readingRoles...), Sheet: data.Sheet})
	if err != nil {
		return classifyText(path, err)
	}
	if strings.HasPrefix(strings.ToLower(t.Header[0]), "ncols") {
		return Terrain, nil
	}
	found, err := assignRoles(t, data.Columns, noStations, readingRoles...)
	if err != nil {
		return Readings, err
	}
	l, readable := tryLayout(t, data)
	switch {
	case !found.placed(), found.has(roleDate), found.has(roleYear), found.has(roleValue), readable && !l.undated && repeatsIDs(t, found):
		return Readings, nil
	case found.has(roleStation) || !found.uses(0):
		if readable && l.shape == byDate {
			return Readings, nil
		}
		return Stations, nil
	}
	return Terrain, nil
}

// MayBeSnapshot reports whether a table of places, which Classify takes for stations or terrain, has a column that could be readings.
func MayBeSnapshot(path string, data config.Data) bool {
	t, err := table.Open(path, table.Options{Known: knownAs(data.Columns, readingRoles...), Sheet: data.Sheet})
	if err != nil {
		return false
	}
	l, readable := tryLayout(t, data)
	return readable && l.undated && (!l.has(roleValue) || mostlyNumbers(t.Head(headRows), l.columns[roleValue]))
}

// tryLayout reports whether a table can be read as readings, if need be once its column of values is named.
func tryLayout(t *table.Table, data config.Data) (*layout, bool) {
	l, err := findLayout(t, data, &gazetteer{}, false)
	return l, err == nil || errors.As(err, new(*ValueChoice))
}

func repeatsIDs(t *table.Table, found columns) bool {
	head, ids := t.Head(headRows), map[string]bool{}
	for _, cells := range head {
		ids[cells[found[roleStation]]] = true
	}
	return 2*len(ids) <= len(head)
}

// classifyText recognises the files that are no tables, and otherwise returns why the file is none.
func classifyText(path string, notATable error) (Kind, error) {
	raw, err := table.ReadFile(path)
	if err != nil {
		return Readings, err
	}
	text, _ := charset.Decode(raw)
	switch text = strings.TrimSpace(text); {
	case strings.HasPrefix(text, "{") && strings.Contains(text, `Polygon"`):
		return Boundary, nil
	case text != "" && !strings.ContainsAny(text, ",;\t{<\x00"):
		return HeldOut, nil
	}
	return Readings, notATable
}
