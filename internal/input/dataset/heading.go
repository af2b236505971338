package dataset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/input/table"
)

const headingFormat = "the lines above the table"

// A heading is what the lines above a table say of its stations.
type heading struct {
	// ids are the names that they give one station, the most trusted first.
	ids []string
	// place holds that station's coordinates and elevation, and line is where they end.
	place map[role]string
	line  int
	// stations lists several, if they stand there as a table.
	stations *table.Table
}

func (h heading) placed() bool {
	return h.place[roleLon] != "" && h.place[roleLat] != "" || h.place[roleX] != "" && h.place[roleY] != ""
}

// table returns the heading's one station as a list.
func (h heading) table(from *table.Table, id string) *table.Table {
	header, cells := []string{string(roleStation)}, []string{id}
	for _, r := range sortedKeys(h.place) {
		header, cells = append(header, string(r)), append(cells, h.place[r])
	}
	return table.New(from, headingFormat, header, []table.Row{{Line: h.line, Cells: cells}})
}

// headingRole returns the role of a name in a heading. Prose is full of x, east and long, and a bare height is the instrument's.
func headingRole(name string) role {
	simple := simplify(name)
	if len(simple) < 3 && simple != "id" || slices.Contains([]string{"east", "north", "height"}, simple) {
		return ""
	}
	for _, r := range placeRoles {
		if roleOfName[simple] == r || isWordy(name, r) {
			return r
		}
	}
	return ""
}

// readHeading understands "name: value" in any punctuation, names over values, and rows that place each column of the table.
func readHeading(t *table.Table) heading {
	const mostRows = 2000
	rows := t.Above()
	rows = rows[:min(len(rows), mostRows)]
	h := heading{place: map[role]string{}, stations: placesOverColumns(t, rows)}
	var idNames []string
	learn := func(line int, name, value string) {
		switch r := headingRole(name); {
		case r == "" || value == "":
		case r == roleStation:
			idNames, h.ids = append(idNames, name), append(h.ids, value)
		case coordinateText.MatchString(value):
			h.place[r], h.line = plainCoordinate(coordinateText.FindString(value), name), line
		}
	}
	for i := 0; i < len(rows); i++ {
		below := valuesBelow(rows[i:])
		if len(below) > 1 && knownIn(rows[i].Cells, roleStation) {
			h.stations = table.New(t, headingFormat, rows[i].Cells, below)
		}
		if below == nil {
			eachPair(rows[i], learn)
			continue
		}
		last := below[len(below)-1] // of a station that has moved, the latest place
		for c, name := range rows[i].Cells[:min(len(rows[i].Cells), len(last.Cells))] {
			learn(last.Line, name, last.Cells[c])
		}
		i += len(below)
	}
	var ids []string
	for _, k := range idCandidates(idNames) {
		ids = append(ids, h.ids[k])
	}
	h.ids = ids
	if h.stations != nil && !knownIn(h.stations.Header, roleLat) && !knownIn(h.stations.Header, roleY) {
		h.stations = nil
	}
	return h
}

func knownIn(cells []string, r role) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return headingRole(cell) == r })
}

// valuesBelow returns the rows that follow a row of names without a break, or nil if the first is no such row.
func valuesBelow(rows []table.Row) (below []table.Row) {
	names := 0
	for _, cell := range rows[0].Cells {
		if isNumber(cell) || strings.ContainsAny(cell, ":=") {
			return nil
		}
		if headingRole(cell) != "" {
			names++
		}
	}
	for i, r := range rows[1:] {
		if names < 2 || r.Line != rows[i].Line+1 || !slices.ContainsFunc(r.Cells, isNumber) || len(r.Cells) > len(rows[0].Cells) {
			break
		}
		below = append(below, r)
	}
	return below
}

var (
	// As in -1.25, 53,05 N, 105°15'30"W, 53 03 11 N and 1.25 degrees west.
	coordinateText = regexp.MustCompile(`(?i)\d+ +\d+(?: +[\d.]+)? *[NSEW]\b|[-+−]?\d+(?:[.,]\d+)?(?: *[°º:'′] *\d+(?:[.,]\d+)?){0,2} *[°º'′"″]?(?: *deg[a-z]*\.?)?(?: *(?:north|south|east|west|[NSEW])\b)?`)
	aside          = regexp.MustCompile(`(?i)\([^)]*\)|\[[^\]]*\]|wgs ?84`)
	compassWord    = regexp.MustCompile(`(?i)deg[a-z]*\.?|orth|outh|ast|est`)
)

// These phrases give a place without a name before each number.
var placePhrases = []struct {
	pattern *regexp.Regexp
	roles   []role
}{
	{regexp.MustCompile(`(?i)\blat\w* *[/,&|] *lon\w*[ |:=]+(-?\d+\.\d+)[ |,;/]+(-?\d+\.\d+)`), []role{roleLat, roleLon}},
	{regexp.MustCompile(`(?i)\blon\w* *[/,&|] *lat\w*[ |:=]+(-?\d+\.\d+)[ |,;/]+(-?\d+\.\d+)`), []role{roleLon, roleLat}},
	{regexp.MustCompile(`\b(\d\d?\.\d+ *°? *[NS])[ |,;/]+(\d{1,3}\.\d+ *°? *[EW])\b`), []role{roleLat, roleLon}},
	{regexp.MustCompile(`(?i)(?:^|[ |])(-?\d+(?:\.\d+)?) *(?:m|metres|meters) +(?:a\.?m?\.?s\.?l|above (?:mean )?sea)`), []role{roleElevation}},
	{regexp.MustCompile(`(?i)^elevation\b.*= *(-?\d+(?:\.\d+)?) *(?:m|metres|meters)$`), []role{roleElevation}},
}

func plainCoordinate(text, name string) string {
	text = strings.TrimSpace(compassWord.ReplaceAllString(text, ""))
	if countsBackwards(name) && !strings.ContainsAny(text, "-−") {
		return "-" + text
	}
	return text
}

// eachPair visits the names in a row, each with the value that follows it.
func eachPair(r table.Row, visit func(line int, name, value string)) {
	cells := slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
	if len(cells) == 0 {
		return
	}
	name, value, _ := strings.Cut(strings.Replace(cells[0], "=", ":", 1), ":")
	if value == "" && len(cells) > 1 {
		value = cells[1]
	}
	value = strings.TrimSpace(value)
	if headingRole(name) == roleStation {
		visit(r.Line, name, value)
	}
	whole := strings.Join(cells, " | ")
	text, end := aside.ReplaceAllString(whole, " "), 0
	for _, at := range coordinateText.FindAllStringIndex(text, 20) {
		before := strings.Fields(strings.TrimRight(text[end:at[0]], " |:="))
		end = at[1]
		for n := min(len(before), 6); n > 0; n-- {
			key := strings.Join(before[len(before)-n:], " ")
			if found := headingRole(key); found != "" && found != roleStation {
				if found == headingRole(name) {
					key = name // with its unit
				}
				visit(r.Line, key, text[at[0]:at[1]])
				break
			}
		}
	}
	for _, phrase := range placePhrases {
		m := phrase.pattern.FindStringSubmatch(text)
		if m == nil && text != whole { // The place may be the aside.
			m = phrase.pattern.FindStringSubmatch(whole)
		}
		if m == nil {
			continue
		}
		for k, found := range phrase.roles {
			visit(r.Line, string(found), m[k+1])
		}
	}
}

// placesOverColumns reads rows such as "Latitude,53.1,54.2" above a wide table. Where the
// header repeats the quantity's name, the columns take the stations' names from above too.
func placesOverColumns(t *table.Table, rows []table.Row) *table.Table {
	over := map[role]table.Row{}
	for _, r := range rows {
		if found := headingRole(r.Cells[0]); found != "" && over[found].Cells == nil {
			over[found] = r
		}
	}
	at := func(r role, c int) string {
		if c < len(over[r].Cells) {
			return over[r].Cells[c]
		}
		return ""
	}
	var placed []int
	for c := 1; c < len(t.Header); c++ {
		if isNumber(at(roleLat, c)) && isNumber(at(roleLon, c)) {
			placed = append(placed, c)
		}
	}
	if len(placed) < 2 {
		return nil
	}
	oneQuantity := !slices.ContainsFunc(placed, func(c int) bool { return t.Header[c] != t.Header[placed[0]] || at(roleStation, c) == "" })
	var stations []table.Row
	for _, c := range placed {
		if oneQuantity {
			t.Header[c] = at(roleStation, c)
		}
		stations = append(stations, table.Row{Line: over[roleLat].Line, Cells: []string{t.Header[c], at(roleLon, c), at(roleLat, c), at(roleElevation, c)}})
	}
	return table.New(t, headingFormat, []string{"station", over[roleLon].Cells[0], over[roleLat].Cells[0], elevation}, stations)
}

// hasOtherPlace reports whether an earlier heading put an id far from where this one does, as a word that is no id would be.
func (r *reader) hasOtherPlace(id string, h heading) bool {
	t := h.table(&table.Table{}, id)
	found, err := assignRoles(t, config.Columns{}, noStations, placeRoles...)
	if err != nil || !r.stations.lists(id) {
		return false
	}
	point, err := newPlaceReader(t, found, r.stations.planar).point(0, id, t.Head(1)[0])
	return err == nil && !r.stations.near(point, r.stations.places[id][0].point)
}
