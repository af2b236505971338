package dataset

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A gazetteer lists where stations are, from a stations file or from the readings' own tables.
type gazetteer struct {
	places map[string][]place
	planar bool
	source string // the path of the first table, or empty if there is none yet
	system crs.System
	// idColumn and qualifiers name that table's ids, and the columns that may set equal ones apart.
	idColumn   string
	qualifiers []string
	// wavering says, by covariate, where a station has several values of it.
	wavering map[string]string
	// unpadded maps ids without their leading zeros to the ids. It is made when first needed.
	unpadded map[string][]string
}

func (g *gazetteer) lists(id string) bool { return g.places[id] != nil }

// unpad drops the leading zeros of an id, or of each of its parts.
func unpad(id string) string {
	for strings.Contains(id, "-0") {
		id = strings.ReplaceAll(id, "-0", "-")
	}
	return strings.TrimLeft(id, "0")
}

// padded returns the listed ids that equal an id once leading zeros are dropped.
func (g *gazetteer) padded(id string) []string {
	if len(g.unpadded) == 0 {
		g.unpadded = map[string][]string{}
		for _, listed := range sortedKeys(g.places) {
			g.unpadded[unpad(listed)] = append(g.unpadded[unpad(listed)], listed)
		}
	}
	return g.unpadded[unpad(id)]
}

func (g *gazetteer) resembles(id string) bool { return g.lists(id) || g.padded(id) != nil }

// AsksFor reports whether the config names a covariate anywhere.
func (d *Dataset) AsksFor(covariate string) bool {
	return slices.Contains(namedCovariates(d.config), covariate)
}

// namedCovariates lists the covariates that a config asks for anywhere.
func namedCovariates(c config.Config) []string {
	names := slices.Concat(c.Margin.Covariates, c.Margin.Seasonal, c.Margin.Scale, c.Plugins.Covariates, []string{c.Covariance.Vertical})
	for _, m := range c.Models {
		names = append(names, m.Covariance.Vertical)
	}
	names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains([]string{"", "none", "x", "y", "season"}, name) })
	slices.Sort(names)
	return slices.Compact(names)
}

var feet = []string{"ft", "feet"}

// placeReader returns the reader of a table's coordinates into the gazetteer, or nil if it has none.
func (r *reader) placeReader(t *table.Table, found columns) (*placeReader, error) {
	named := r.data.Columns
	system := r.systemOf(t, found)
	readAxesAs(system, t, found)
	p := newPlaceReader(t, found, !system.Degrees && (named.X != "" || r.data.EPSG != 0 && named.Lon == ""))
	if p == nil {
		return nil, nil
	}
	for _, role := range placeRoles[1:] {
		if name := namedColumn(named, role); name != "" && findColumn(t.Header, name) == nil && t.Format != headingFormat {
			return nil, noColumn(t, "data.columns."+string(role), name)
		}
	}
	if r.stations.source != "" && r.stations.planar != p.planar {
		return nil, fault.Input("%s has %s, but %s has %s; give all in one system", t.Name, axes(p.planar), r.stations.source, axes(!p.planar))
	}
	if p.planar {
		if err := r.stations.adoptSystem(t, r.data.EPSG != 0); err != nil {
			return nil, err
		}
	}
	p.qualifiers = qualifierColumns(t, found)
	if r.stations.source == "" {
		r.stations.idColumn, r.stations.qualifiers = found.names(t)[string(roleStation)], p.qualifiersOf(t.Header)
	}
	if _, unit := cutUnit(p.names[elevation]); hasWord(p.names[elevation], feet) || hasWord(unit, feet) {
		r.log.warn("the elevations in %q are in feet, and are not converted; give those of sites and terrain in feet too", p.names[elevation])
	}
	r.stations.source, r.stations.planar, r.stations.unpadded = cmp.Or(r.stations.source, t.Name), p.planar, nil
	p.into = r.stations
	p.addNamed(namedCovariates(r.config))
	p.watched = len(p.covariates)
	for _, m := range r.config.Models { // An option may name a covariate too.
		p.addNamed(slices.DeleteFunc(slices.Sorted(maps.Values(m.Options)), func(name string) bool { return name == "x" || name == "y" }))
	}
	return p, nil
}

func (r *reader) readStationsFile() error {
	known := knownAs(r.data.Columns, placeRoles...)
	opts := table.Options{Known: known, Sheet: r.data.StationsSheet, SheetKey: "data.stations_sheet", Header: r.data.StationsHeader}
	t, err := r.open(r.config.Path(r.data.Stations), opts)
	if err != nil {
		return err
	}
	if inner, ok := t.Embedded(known); ok {
		t = inner
	}
	if t.Headless(known) {
		return noHeader(t, "data.stations_header")
	}
	r.list = t
	return r.readStations(t)
}

// readStations reads a table that has a row per station.
func (r *reader) readStations(t *table.Table) error {
	named := r.data.Columns
	named.Station = cmp.Or(r.listID, named.Station)
	found, err := assignRoles(t, named, noStations, placeRoles...)
	if err != nil {
		return err
	}
	p, err := r.placeReader(t, found)
	if err != nil {
		return err
	}
	if p == nil {
		return noCoordinates(t)
	}
	if len(t.Head(1)) == 0 {
		return cmp.Or(t.Each(func(int, []string) error { return nil }), fault.Input("%s has a header but no stations; add a row for each", t.Name))
	}
	if !found.has(roleStation) || t.Header[found[roleStation]] == table.FeatureID && t.Head(1)[0][found[roleStation]] == "" {
		first := firstLabel(t, found)
		if first < 0 {
			return fault.Input("%s: found no column of station ids among %s; name it in data.columns.station", t.Name, words.List(t.Header, 30))
		}
		found[roleStation] = first
	}
	p.addNumeric(found)
	r.stations.idColumn = found.names(t)[string(roleStation)]
	p.names[string(roleStation)] = r.stations.idColumn
	r.log.source(t, "stations", t.Format, p.names)
	id, factors := found.id(), r.factorsOf(t)
	name := slices.IndexFunc(t.Header, isNameColumn)
	r.names = map[string]string{}
	return t.Each(func(line int, cells []string) error {
		if name >= 0 && name < len(cells) && cells[name] != id(cells) {
			r.names[id(cells)] = strings.TrimSpace(cells[name])
		}
		r.readLevels(factors, t, line, id(cells), cells)
		return p.read(line, id(cells), cells)
	})
}

func isNameColumn(header string) bool {
	plain := strings.NewReplacer("_", "", " ", "", "-", "", ".", "").Replace(strings.ToLower(header))
	return slices.Contains([]string{"name", "stationname", "stationsname", "sitename", "staname", "nom", "nombre"}, plain)
}

// firstLabel returns the first column, if it has no role, or else the first free one, of words if possible, or else -1.
func firstLabel(t *table.Table, found columns) int {
	if !found.uses(0) {
		return 0
	}
	head, first := t.Head(headRows), -1
	for c := range t.Header {
		if !found.uses(c) && onlyWords(head, c) {
			return c
		}
		if !found.uses(c) && first < 0 {
			first = c
		}
	}
	return first
}
