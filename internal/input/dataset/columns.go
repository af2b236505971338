package dataset

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A role is what a column means. Its text is the key under data.columns.
type role string

const (
	roleStation   role = "station"
	roleDate      role = "date"
	roleValue     role = "value"
	roleLon       role = "lon"
	roleLat       role = "lat"
	roleX         role = "x"
	roleY         role = "y"
	roleElevation role = "elevation"
	roleYear      role = "year"
	roleMonth     role = "month"
	roleDay       role = "day"
	roleHour      role = "hour"
)

// usualNames lists each role's names as simplify writes them, the most trusted first.
var usualNames = map[role][]string{
	roleStation: strings.Fields(`stationid stationsid siteid climateid station site stn stnid staid stid stationcode sitecode
		stationnumber stationno stationnr bureauofmeteorologystationnumber airqualitystationeoicode airqualitystation samplingpoint
		numposte locationid sensorid monitorid gaugeid id code wmo wmoid icao location sensor monitor gauge estacion
		stationname stationsname sitename name featureid`),
	roleDate: strings.Fields(`date datetime datelocal localdate obsdate observationdate sampledate messdatum datum yyyymmdd yyyymm aaaammjj
		fecha timestamp datetimebegin datetimelocal datetimeutc dateutc dates validtime yearmonth time timestep step period t`),
	roleValue:     strings.Fields(`value values val reading measurement observation obs datavalue samplemeasurement arithmeticmean concentration wert waarde valeur valor`),
	roleLon:       strings.Fields(`geometrylon lon longitude long lng sitelongitude stationlongitude decimallongitude londd londeg geolaenge laenge länge longitud`),
	roleLat:       strings.Fields(`geometrylat lat latitude sitelatitude stationlatitude decimallatitude latdd latdeg geobreite breite latitud`),
	roleX:         strings.Fields(`geometryx x easting east xcoord coordx utmx utme rechtswert`),
	roleY:         strings.Fields(`geometryy y northing north ycoord coordy utmy utmn hochwert`),
	roleElevation: strings.Fields(`elevation elev altitude alt elevationm elevm altitudem altm stationshoehe stationshöhe hoehe höhe alti stationelevation height`),
	roleYear:      strings.Fields(`year yr yyyy jahr jaar`),
	roleMonth:     strings.Fields(`month mon mo mm monat maand`),
	roleDay:       strings.Fields(`day dy dd tag dag`),
	roleHour:      strings.Fields(`hour hr hh stunde`),
}

// fold makes names equal that differ in case, spaces or punctuation.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// simplify also drops a unit in brackets: "ALT(m)" is "alt".
func simplify(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return fold(name)
}

func namedColumns(c config.Columns) map[role]string {
	return map[role]string{
		roleStation: c.Station, roleDate: c.Date, roleValue: c.Value, roleLon: c.Lon, roleLat: c.Lat, roleX: c.X, roleY: c.Y, roleElevation: c.Elevation,
	}
}

// knownAs returns the test for a name of one of the roles.
func knownAs(c config.Columns, roles ...role) func(string) bool {
	usual, named := map[string]bool{}, map[string]bool{}
	for _, r := range roles {
		for _, name := range usualNames[r] {
			usual[name] = true
		}
		if name := namedColumns(c)[r]; name != "" {
			named[fold(name)] = true
		}
	}
	return func(cell string) bool { return len(cell) < 200 && (usual[simplify(cell)] || named[fold(cell)]) }
}

// findColumn returns the columns that match a name best: as written, in any case, or without punctuation or unit.
func findColumn(header []string, name string) []int {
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

// names returns the column name of each role.
func (c columns) names(t *table.Table) map[string]string {
	names := map[string]string{}
	for r, column := range c {
		names[string(r)] = t.Header[column]
	}
	return names
}

// assignRoles finds the roles' columns: first those that the config names, then
// the usual names. A header for which isStation holds is a station's id, whatever it spells.
func assignRoles(t *table.Table, named config.Columns, isStation func(string) bool, roles ...role) (columns, error) {
	found := columns{}
	for _, r := range roles {
		switch matches := findColumn(t.Header, namedColumns(named)[r]); len(matches) {
		case 0:
		case 1:
			found[r] = matches[0]
		default:
			return nil, twoColumns(t, r, matches)
		}
	}
	simple := make([]string, len(t.Header))
	for c, cell := range t.Header {
		if !found.uses(c) && !isStation(cell) {
			simple[c] = simplify(cell)
		}
	}
	for _, r := range roles {
		for _, name := range usualNames[r] {
			c := slices.Index(simple, name)
			if c < 0 || found.has(r) {
				continue
			}
			if again := slices.Index(simple[c+1:], name); again >= 0 {
				return nil, twoColumns(t, r, []int{c, c + 1 + again})
			}
			found[r] = c
		}
	}
	return found, nil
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
