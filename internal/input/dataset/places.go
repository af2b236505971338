package dataset

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/codes"
	"github.com/tailfield/tailfield/internal/input/table"
)

// elevation is the name of the covariate of height, whatever its column is called.
const elevation = "elevation"

var placeRoles = []role{roleStation, roleLon, roleLat, roleX, roleY, roleElevation}

// A place is where one row puts a site. Its fault counts only if the site is used.
type place struct {
	point      orb.Point
	covariates map[string]float64
	where      string
	fault      error
	qualifiers []string // the cells of the gazetteer's qualifiers
}

// A placeReader reads coordinates and covariates from the rows of a table.
type placeReader struct {
	table         *table.Table
	planar        bool
	first, second int     // lon and lat, or x and y
	backwards     [2]bool // the degrees count to the west, or to the south
	qualifiers    []int
	mark          table.Decimal
	covariates    []covariate
	watched       int               // the first so many covariates are those that a model is likely to use
	names         map[string]string // the columns in use, by role

	into *gazetteer
	last struct { // the row before, which the next usually repeats
		id    string
		cells []string
	}
}

type covariate struct {
	name   string
	column int
	mark   table.Decimal
}

// newPlaceReader returns nil if the table has no coordinates. If it has both kinds, preferPlanar decides.
func newPlaceReader(t *table.Table, found columns, preferPlanar bool) *placeReader {
	p := &placeReader{table: t, planar: found.has(roleX, roleY) && (preferPlanar || !found.has(roleLon, roleLat))}
	first, second := roleLon, roleLat
	if p.planar {
		first, second = roleX, roleY
	}
	if !found.has(first, second) {
		return nil
	}
	p.first, p.second = found[first], found[second]
	p.names = map[string]string{string(first): t.Header[p.first], string(second): t.Header[p.second]}
	p.backwards = [2]bool{!p.planar && countsBackwards(t.Header[p.first]), !p.planar && countsBackwards(t.Header[p.second])}
	var unclear string
	p.mark, unclear = t.Decimal([]int{p.first, p.second})
	if unclear != "" && !p.planar {
		p.mark = table.Comma // Degrees have no thousands.
	}
	if c, ok := found[roleElevation]; ok {
		p.addCovariate(elevation, c)
		p.names[elevation] = t.Header[c]
	}
	return p
}

// countsBackwards reports whether a column's unit makes its degrees western or southern, as in "Longitude (°W)".
func countsBackwards(name string) bool {
	_, unit := cutUnit(name)
	return slices.Contains([]string{"w", "west", "s", "south"}, without(unit, []string{"deg", "degree", "degrees", "decimal"}))
}

func (p *placeReader) addCovariate(name string, column int) {
	if !slices.ContainsFunc(p.covariates, func(c covariate) bool { return c.name == name }) {
		mark, _ := p.table.Decimal([]int{column})
		p.covariates = append(p.covariates, covariate{name, column, mark})
	}
}

// addNamed adds the covariates that a config names, under its spelling.
func (p *placeReader) addNamed(names []string) {
	for _, name := range names {
		if matches := findColumn(p.table.Header, name); matches != nil {
			p.addCovariate(name, matches[0])
		}
	}
}

// addNumeric adds every other column of numbers as a covariate.
func (p *placeReader) addNumeric(found columns) {
	head := p.table.Head(headRows)
	isLabel := knownAs(config.Columns{}, roleStation, roleDate)
	for c, name := range p.table.Header {
		taken := slices.ContainsFunc(p.covariates, func(v covariate) bool { return v.column == c })
		if name != "" && !taken && !found.uses(c) && !isLabel(name) && mostlyNumbers(head, c) && !isDate(head[0][c]) {
			p.addCovariate(name, c)
		}
	}
}

func (p *placeReader) covariatesOf(cells []string) map[string]float64 {
	var values map[string]float64
	for _, c := range p.covariates {
		if v, ok := c.mark.Parse(cells[c.column]); ok {
			if values == nil {
				values = make(map[string]float64, len(p.covariates))
			}
			values[c.name] = v
		}
	}
	return values
}

// point reads and checks a row's coordinates.
func (p *placeReader) point(line int, id string, cells []string) (orb.Point, error) {
	var point orb.Point
	for k, c := range [2]int{p.first, p.second} {
		v, ok := p.mark.Parse(cells[c])
		if !ok && !p.planar {
			v, ok = parseDegrees(cells[c])
		}
		switch {
		case cells[c] == table.NoResult:
			return point, uncalculated(p.table, line, "coordinate")
		case !ok && table.IsBlank(cells[c]), ok && v < -360 && codes.IsUsual(v), ok && !p.planar && v > 360 && codes.IsUsual(v):
			return point, p.table.Fault(line, "station %q has no coordinate in column %q; fill it in, or leave the station out with data.exclude", id, p.table.Header[c])
		case !ok:
			return point, p.table.Fault(line, "%.60q in column %q is not a number; write coordinates as decimals, such as -105.25", cells[c], p.table.Header[c])
		case math.Abs(v) > 1e12:
			return point, p.table.Fault(line, "%g in column %q is too large for a coordinate; correct it", v, p.table.Header[c])
		}
		if p.backwards[k] {
			v = -math.Abs(v)
		}
		point[k] = v
	}
	switch lon, lat := point[0], point[1]; {
	case p.planar:
	case math.Abs(lon) > 360 && math.Abs(lat) > 360:
		return point, p.table.Fault(line, "%g and %g are not degrees; if they are planar, name their columns in data.columns.x and data.columns.y", lon, lat)
	case math.Abs(lat) > 90:
		return point, p.table.Fault(line, "latitude %g is outside -90..90; are the lon and lat columns swapped?", lat)
	case lon < -180 || lon > 360:
		return point, p.table.Fault(line, "longitude %g is outside -180..360; correct it", lon)
	}
	return point, nil
}

// parseDegrees reads forms such as 52.5°N, 52:30:00 and 105°15'30"W.
func parseDegrees(cell string) (float64, bool) {
	text, sign := strings.ToUpper(cell), 1.0
	if strings.ContainsAny(text, "SW-") {
		sign = -1
	}
	parts := strings.FieldsFunc(strings.Trim(text, "NSEW+- "), func(r rune) bool { return strings.ContainsRune(`°º'"′″: `, r) })
	if len(parts) == 0 || len(parts) > 3 || isNumber(cell) {
		return 0, false
	}
	degrees := 0.0
	for i, part := range parts {
		v, ok := table.Point.Parse(strings.Replace(part, ",", ".", 1))
		if !ok || v < 0 || i > 0 && v >= 60 {
			return 0, false
		}
		degrees += v / math.Pow(60, float64(i))
	}
	return sign * degrees, true
}

// wrap brings a longitude of 0 to 360 into -180 to 180, without the rounding error of the subtraction.
func wrap(point orb.Point) orb.Point {
	if point[0] > 180 {
		point[0] = math.Round((point[0]-360)*1e10) / 1e10
	}
	return point
}

// read lists a row's station in the gazetteer.
func (p *placeReader) read(line int, id string, cells []string) error {
	same := p.last.cells != nil && id == p.last.id && cells[p.first] == p.last.cells[p.first] && cells[p.second] == p.last.cells[p.second]
	if same && !slices.ContainsFunc(p.covariates, func(c covariate) bool { return cells[c.column] != p.last.cells[c.column] }) {
		return nil
	}
	p.last.id, p.last.cells = id, append(p.last.cells[:0], cells...)
	point, err := p.point(line, id, cells)
	known := p.into.places[id]
	for i, other := range known {
		if other.point == point && (other.fault == nil) == (err == nil) {
			p.noteWavering(line, id, other.covariates, cells)
			if len(other.covariates) < len(p.covariates) {
				known[i].covariates = merged(other.covariates, p.covariatesOf(cells))
			}
			return nil
		}
	}
	if len(p.into.places) >= maxSites {
		return p.table.Fault(line, "there are over %d stations in the list, which is the limit; keep those of your region", maxSites)
	}
	const mostPlaces = 50 // More would tell nothing new about a station that moves.
	if len(known) < mostPlaces {
		p.into.places[strings.Clone(id)] = append(known, place{point, p.covariatesOf(cells), p.table.Place(line), err, p.qualifiersOf(cells)})
	}
	return nil
}

func (p *placeReader) noteWavering(line int, id string, first map[string]float64, cells []string) {
	for _, c := range p.covariates[:p.watched] {
		was, known := first[c.name]
		if !known || p.into.wavering[c.name] != "" {
			continue
		}
		if v, ok := c.mark.Parse(cells[c.column]); ok && v != was {
			p.into.wavering[c.name] = fmt.Sprintf("station %s has the %s %g on line %d of %s, and %g before", id, c.name, v, line, filepath.Base(p.table.Name), was)
		}
	}
}

func (p *placeReader) qualifiersOf(cells []string) (values []string) {
	for _, c := range p.qualifiers {
		values = append(values, strings.Clone(cells[c]))
	}
	return values
}

func merged(first, second map[string]float64) map[string]float64 {
	if second == nil {
		return first
	}
	for name, v := range first {
		second[name] = v
	}
	return second
}

func noCoordinates(t *table.Table) error {
	return fault.Input("%s: found no coordinates among %s; name them lon and lat, or x and y, or name their columns in data.columns",
		t.Name, cmp.Or(words.List(t.Header, 30), "its columns"))
}

// dropCovariateCodes removes the codes for a missing value from the sites' covariates, and returns them by covariate.
func dropCovariateCodes(sites []map[string]float64) map[string][]float64 {
	values := map[string][]float64{}
	for _, covariates := range sites {
		for name, v := range covariates {
			values[name] = append(values[name], v)
		}
	}
	dropped := map[string][]float64{}
	for name := range values {
		find := codes.InCovariate[float64]
		if name == elevation {
			find = codes.InHeights
		}
		for _, code := range find(values[name]) {
			dropped[name] = append(dropped[name], code)
			for _, covariates := range sites {
				if covariates[name] == code {
					delete(covariates, name)
				}
			}
		}
	}
	return dropped
}
