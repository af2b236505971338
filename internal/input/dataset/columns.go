package dataset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// findColumn returns the columns that match a name best: as written, in any case, or without punctuation or unit.
func findColumn(header []string, name string) []int {
	if name == "" {
		return nil
	}
	for _, form := range []func(string) string{strings.TrimSpace, strings.ToLower, fold, simplify} {
		var found []int
		for c, cell := range header {
			if form(cell) != "" && (form(cell) == form(name)) && (simplify(name) == fold(name) || fold(cell) == fold(name)) {
				found = append(found, c)
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// columns maps the roles that a table has to their places.
type columns map[role]int

func (c columns) has(roles ...role) bool {
	return !slices.ContainsFunc(roles, func(r role) bool { _, ok := c[r]; return !ok })
}

func (c columns) uses(column int) bool {
	for _, used := range c {
		if used == column {
			return true
		}
	}
	return false
}

func (c columns) placed() bool { return c.has(roleLon, roleLat) || c.has(roleX, roleY) }

// names returns the column name of each role.
func (c columns) names(t *table.Table) map[string]string {
	names := map[string]string{}
	for r, column := range c {
		if slices.Contains(readingRoles, r) {
			names[string(r)] = t.Header[column]
		}
	}
	if c.has(roleStation) {
		names[string(roleStation)] = join(t.Header, c.idColumns(), " + ")
	}
	return names
}

// assignRoles finds the roles' columns: first those that the config names, then
// the usual names. A header for which isStation holds is a station's id, whatever it spells.
func assignRoles(t *table.Table, named config.Columns, isStation func(string) bool, roles ...role) (columns, error) {
	found := columns{}
	for _, r := range roles {
		switch matches := findColumn(t.Header, namedColumn(named, r)); len(matches) {
		case 0:
			if r == roleStation {
				found.setID(findParts(t.Header, named.Station))
			}
		case 1:
			found[r] = matches[0]
		default:
			return nil, twoColumns(t, r, matches)
		}
	}
	simple := make([]string, len(t.Header))
	for c, cell := range t.Header {
		if !found.uses(c) && !isStation(cell) && (t.Declared == 0 || c < t.Declared) {
			simple[c] = simplify(cell)
		}
	}
	if !found.has(roleStation) {
		found.setID(findIDGroup(simple))
	}
	for _, r := range roles {
		if err := found.assignUsual(t, r, simple); err != nil {
			return nil, err
		}
	}
	for _, r := range roles {
		found.assignWordy(t, r, simple)
	}
	found.assignPair(simple)
	if z := slices.Index(simple, "z"); z >= 0 && found.placed() && !found.has(roleElevation) && !slices.Contains(roles, roleValue) {
		found[roleElevation] = z // Among readings, z may be the reading.
	}
	return found, nil
}

// assignUsual gives a role the column with its most trusted name. Simple has the simplified names of the free columns.
func (c columns) assignUsual(t *table.Table, r role, simple []string) error {
	names := usualNames[r]
	if c.has(roleYear) {
		names = slices.Concat(names, besideYear[r])
	}
	for _, name := range names {
		column := slices.Index(simple, name)
		if column < 0 || c.has(r) {
			continue
		}
		if again := slices.Index(simple[column+1:], name); again >= 0 {
			second := column + 1 + again
			_, unit := cutUnit(t.Header[column])
			_, otherUnit := cutUnit(t.Header[second])
			switch {
			case r == roleElevation && unit == "m" && hasWord(otherUnit, feet):
			case r == roleElevation && otherUnit == "m" && hasWord(unit, feet):
				column = second
			default:
				return twoColumns(t, r, []int{column, second})
			}
		}
		c[r] = column
	}
	return nil
}

func (c columns) assignWordy(t *table.Table, r role, simple []string) {
	for column, name := range t.Header {
		if !c.has(r) && simple[column] != "" && !c.uses(column) && isWordy(name, r) {
			c[r] = column
		}
	}
}

// assignPair finds the one pair of names that differ only as lat and lon do, such as PT_LAT and PT_LON, and a height that is named alike.
func (c columns) assignPair(simple []string) {
	if c.placed() {
		return
	}
	var pairs [][2]int
	for lat, name := range simple {
		if !strings.Contains(name, "lat") {
			continue
		}
		for _, spelling := range []string{"lon", "long", "lng"} {
			if lon := slices.Index(simple, strings.Replace(name, "lat", spelling, 1)); lon >= 0 {
				pairs = append(pairs, [2]int{lon, lat})
			}
		}
	}
	if len(pairs) != 1 {
		return
	}
	c[roleLon], c[roleLat] = pairs[0][0], pairs[0][1]
	for _, name := range usualNames[roleElevation] {
		if height := slices.Index(simple, strings.Replace(simple[c[roleLat]], "lat", name, 1)); height >= 0 && !c.has(roleElevation) {
			c[roleElevation] = height
		}
	}
}

func twoColumns(t *table.Table, r role, matches []int) error {
	return fault.Input("%s: columns %d (%q) and %d (%q) could both be the %s; rename one, or name the right one in data.columns.%s",
		t.Name, matches[0]+1, t.Header[matches[0]], matches[1]+1, t.Header[matches[1]], r, r)
}

// noColumn reports a column that the config names and a table lacks.
func noColumn(t *table.Table, key, name string) error {
	return fault.Input("%s has no column %q%s, which %s names; its columns are %s",
		t.Name, name, words.Hint(name, t.Header), key, words.List(t.Header, 30))
}

// compareIDs orders ids as people do: s2 comes before s10.
func compareIDs(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(cmp.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}
