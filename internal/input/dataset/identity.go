package dataset

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/input/table"
)

// idGroups are the columns that make a station's id only together.
var idGroups = [][]string{
	{"statecode", "countycode", "sitenum"}, // EPA's AQS
	{"statecode", "countycode", "sitenumber"},
	{"usaf", "wban"}, // NOAA's ISD and GSOD
	{"stn", "wban"},
	{"provincia", "municipio", "estacion"},
}

// wholeIDs are the columns that make a group needless.
var wholeIDs = []string{"stationid", "siteid", "station", "site", "id"}

// findIDGroup returns the columns of the first group that some simplified names have in full.
func findIDGroup(simple []string) []int {
	for _, group := range idGroups {
		var parts []int
		for _, name := range group {
			parts = append(parts, slices.Index(simple, name))
		}
		if !slices.Contains(parts, -1) && !slices.ContainsFunc(wholeIDs, func(name string) bool { return slices.Contains(simple, name) }) {
			return parts
		}
	}
	return nil
}

// findParts returns the columns of a name, or of each name in "a + b". It returns nil unless all are there.
func findParts(header []string, name string) []int {
	if whole := findColumn(header, name); whole != nil {
		return whole[:1]
	}
	var parts []int
	for part := range strings.SplitSeq(name, "+") {
		matches := findColumn(header, part)
		if matches == nil {
			return nil
		}
		parts = append(parts, matches[0])
	}
	return parts
}

// idPart is the role of the kth column of an id.
func idPart(k int) role {
	if k == 0 {
		return roleStation
	}
	return role(fmt.Sprint(roleStation, k))
}

func (c columns) setID(parts []int) {
	for k, column := range parts {
		c[idPart(k)] = column
	}
}

func (c columns) idColumns() (parts []int) {
	for k := 0; c.has(idPart(k)); k++ {
		parts = append(parts, c[idPart(k)])
	}
	return parts
}

// id returns the function that gives the id in a row's cells, which is empty if there is no such column.
func (c columns) id() func(cells []string) string {
	parts := c.idColumns()
	if len(parts) == 1 {
		return func(cells []string) string { return cells[parts[0]] }
	}
	return func(cells []string) string { return join(cells, parts, "-") }
}

func join(cells []string, columns []int, between string) string {
	parts := make([]string, len(columns))
	for k, c := range columns {
		parts[k] = cells[c]
	}
	return strings.Join(parts, between)
}

// idCandidates lists the columns that have a usual name of the station, the most trusted first.
func idCandidates(header []string) (found []int) {
	for c, name := range header {
		if roleOfName[simplify(name)] == roleStation {
			found = append(found, c)
		}
	}
	trust := func(c int) int { return slices.Index(usualNames[roleStation], simplify(header[c])) }
	slices.SortStableFunc(found, func(a, b int) int { return trust(a) - trust(b) })
	return found
}

// settleID replaces a usual name of the station where the contents speak against it:
// another column has the listed ids, or it numbers the rows.
func (l *layout) settleID(head [][]string, stations *gazetteer) {
	if !l.has(roleStation) || len(head) == 0 {
		return
	}
	first := l.columns[roleStation]
	if len(l.idColumns()) > 1 {
		if !stations.resembles(l.id()(head[0])) && stations.lists(head[0][first]) && l.wbanAddsNothing() {
			delete(l.columns, idPart(1))
		}
		return
	}
	candidates := slices.DeleteFunc(idCandidates(l.table.Header), func(c int) bool { return c != first && l.uses(c) })
	isListed := func(c int) bool {
		return slices.ContainsFunc(head, func(cells []string) bool { return stations.resembles(cells[c]) })
	}
	if isListed(first) && !l.numbersRows(first) {
		return
	}
	if i := slices.IndexFunc(candidates, func(c int) bool { return c != first && isListed(c) && !l.numbersRows(c) }); i >= 0 {
		l.columns[roleStation] = candidates[i]
		return
	}
	if !l.numbersRows(first) {
		return
	}
	if i := slices.IndexFunc(candidates, func(c int) bool { return c != first && head[0][c] != "" && !l.numbersRows(c) }); i >= 0 {
		l.columns[roleStation] = candidates[i]
	} else if l.repeatsPlaces(head) || !l.placed() && !isListed(first) {
		l.columns[roleRowID] = first
		delete(l.columns, roleStation)
	} else {
		return
	}
	l.notes = append(l.notes, fmt.Sprintf("the column %q is new on every row, so it is not the station", l.table.Header[first]))
}

// wbanAddsNothing reports whether an id's second part is NOAA's WBAN, and the first alone tells the table's stations apart.
func (l *layout) wbanAddsNothing() bool {
	const noNumber = "999999"
	parts, seconds := l.idColumns(), map[string]string{}
	if len(parts) != 2 || simplify(l.table.Header[parts[1]]) != "wban" {
		return false
	}
	needless := true
	_ = l.table.Each(func(_ int, cells []string) error { // The pass that reads the rows reports any fault.
		first, second := cells[parts[0]], cells[parts[1]]
		if _, seen := seconds[first]; !seen {
			seconds[strings.Clone(first)] = strings.Clone(second)
		}
		needless = needless && first != noNumber && seconds[first] == second
		return nil
	})
	return needless
}

// roleRowID keeps a column that numbers the rows from being taken for the readings.
const roleRowID role = "row"

// numbersRows reports whether a column never repeats, although the rows have several dates.
func (l *layout) numbersRows(column int) bool {
	const fewestDates = 3
	ids, dates := map[string]bool{}, map[string]bool{}
	repeats := false
	_ = l.table.Each(func(_ int, cells []string) error { // The pass that reads the rows reports any fault.
		if !l.keeps(cells) {
			return nil
		}
		repeats = ids[cells[column]]
		if repeats || len(ids) > 2*maxStations {
			return table.ErrEnough
		}
		ids[cells[column]], dates[l.date(cells)] = true, true
		return nil
	})
	return !repeats && (len(dates) >= fewestDates || len(ids) > 2*maxStations)
}

func (l *layout) repeatsPlaces(head [][]string) bool {
	return l.placed() && 2*l.countPlaces(head) <= len(head)
}

// axes returns the columns of the coordinates.
func (l *layout) axes() []int {
	if l.has(roleLon, roleLat) {
		return []int{l.columns[roleLon], l.columns[roleLat]}
	}
	return []int{l.columns[roleX], l.columns[roleY]}
}

func (l *layout) countPlaces(head [][]string) int {
	axes, places := l.axes(), map[string]bool{}
	for _, cells := range head {
		places[join(cells, axes, " ")] = true
	}
	return len(places)
}

// identifier returns the function that gives a row's station: from its columns, or else from its place or its file.
func (r *reader) identifier(l *layout, places *placeReader, above heading) func(cells []string) string {
	if l.undated {
		return r.sampleIdentifier(l)
	}
	if l.has(roleStation) || l.shape == wide {
		return l.id()
	}
	if places != nil && (len(r.files) == 1 || r.namedByPlace || l.countPlaces(l.table.Head(headRows)) > 2) {
		r.namedByPlace = true
		r.log.note("no column names the station, so each place is one")
		return func(cells []string) string { return cells[places.first] + " " + cells[places.second] }
	}
	id, listed := r.listedIDOfFile(l.table, above)
	if !listed && above.placed() && above.ids != nil && !r.hasOtherPlace(above.ids[0], above) {
		id = above.ids[0]
	}
	if slices.Contains(above.ids, id) {
		r.log.note("no column names the station, so each file is one, named as above its table")
	} else {
		r.log.note("no column names the station, so each file is one, named as the file is")
	}
	return func([]string) string { return id }
}

// listedIDOfFile returns the station that a file's name or heading gives, and otherwise the file's name.
func (r *reader) listedIDOfFile(t *table.Table, above heading) (id string, listed bool) {
	stem, parts := nameParts(t.Name)
	if r.data.Stations == "" {
		return stem, false
	}
	for _, clues := range [][]string{{stem}, above.ids} {
		if i := slices.IndexFunc(clues, r.stations.resembles); i >= 0 {
			return clues[i], true
		}
	}
	for _, test := range []func(string) bool{r.stations.lists, r.stations.resembles} {
		matches := slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return !test(part) })
		// The longest comes first, and may hold the others, as Bad_Ems holds Ems.
		if len(matches) > 0 && !slices.ContainsFunc(matches, func(part string) bool { return !strings.Contains(matches[0], part) }) {
			return matches[0], true
		}
	}
	return stem, false
}

// nameParts returns a file's name without its ending, and each run of its words, the longest first.
func nameParts(path string) (stem string, parts []string) {
	stem = strings.TrimSuffix(filepath.Base(path), ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	breaks := []int{-1}
	for i, r := range stem {
		if strings.ContainsRune("_-. ", r) {
			breaks = append(breaks, i)
		}
	}
	breaks = append(breaks, len(stem))
	for i, before := range breaks {
		for _, end := range breaks[i+1:] {
			if end > before+1 {
				parts = append(parts, stem[before+1:end])
			}
		}
	}
	slices.SortStableFunc(parts, func(a, b string) int { return len(b) - len(a) })
	return stem, parts
}
