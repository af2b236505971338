package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// epsgDegrees is the code of WGS 84, whose x and y are longitude and latitude.
const epsgDegrees = 4326

// A gazetteer lists where stations are, from a stations file or from the readings' own tables.
type gazetteer struct {
	places map[string][]place
	planar bool
	source string // the path of the first table, or empty if there is none yet
	// unpadded maps ids without their leading zeros to the ids. It is made when first needed.
	unpadded map[string][]string
}

func (g *gazetteer) lists(id string) bool { return g.places[id] != nil }

func unpad(id string) string { return strings.TrimLeft(id, "0") }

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

// namedCovariates lists the covariates that a config asks for anywhere.
func namedCovariates(c config.Config) []string {
	names := slices.Concat(c.Margin.Covariates, c.Margin.Seasonal, c.Margin.Scale, []string{c.Covariance.Vertical})
	for _, m := range c.Models {
		names = append(names, m.Covariance.Vertical)
	}
	names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains([]string{"", "none", "x", "y", "season"}, name) })
	slices.Sort(names)
	return slices.Compact(names)
}

// placeReader returns the reader of a table's coordinates into the gazetteer, or nil if it has none.
func (r *reader) placeReader(t *table.Table, found columns) (*placeReader, error) {
	named := r.data.Columns
	if r.data.EPSG == epsgDegrees && found.has(roleX, roleY) && !found.has(roleLon, roleLat) {
		found[roleLon], found[roleLat] = found[roleX], found[roleY]
	}
	p := newPlaceReader(t, found, r.data.EPSG != epsgDegrees && (named.X != "" || r.data.EPSG != 0 && named.Lon == ""))
	if p == nil {
		return nil, nil
	}
	for _, role := range placeRoles[1:] {
		if name := namedColumns(named)[role]; name != "" && findColumn(t.Header, name) == nil {
			return nil, noColumn(t, "data.columns."+string(role), name)
		}
	}
	if r.stations.source != "" && r.stations.planar != p.planar {
		return nil, fault.Input("%s has %s, but %s has %s; give all in one system", t.Name, axes(p.planar), r.stations.source, axes(!p.planar))
	}
	r.stations.source, r.stations.planar, r.stations.unpadded = cmp.Or(r.stations.source, t.Name), p.planar, nil
	p.into = r.stations
	p.addNamed(namedCovariates(r.config))
	for _, m := range r.config.Models { // An option may name a covariate too.
		p.addNamed(slices.DeleteFunc(slices.Sorted(maps.Values(m.Options)), func(name string) bool { return name == "x" || name == "y" }))
	}
	return p, nil
}

func (r *reader) readStationsFile() error {
	known := knownAs(r.data.Columns, placeRoles...)
	t, err := table.Open(r.config.Path(r.data.Stations), table.Options{Known: known, Sheet: r.data.StationsSheet, SheetKey: "data.stations_sheet"})
	if err != nil {
		return err
	}
	if inner, ok := t.Embedded(known); ok {
		t = inner
	}
	return r.readStations(t)
}

// readStations reads a table that has a row per station.
func (r *reader) readStations(t *table.Table) error {
	found, err := assignRoles(t, r.data.Columns, noStations, placeRoles...)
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
		if found.uses(0) {
			return fault.Input("%s: found no column of station ids among %s; name it in data.columns.station", t.Name, words.List(t.Header, 30))
		}
		found[roleStation] = 0
	}
	p.addNumeric(found)
	p.names[string(roleStation)] = t.Header[found[roleStation]]
	r.log.source(t, "stations", t.Format, p.names)
	return t.Each(func(line int, cells []string) error { return p.read(line, cells[found[roleStation]], cells) })
}

// joinIDs returns the listed id of each id of the readings: itself, or else the one with other leading zeros.
func (r *reader) joinIDs() []string {
	ids := slices.Clone(r.readings.ids)
	spellings := map[string]int{}
	for _, id := range ids {
		spellings[unpad(id)]++
	}
	example := ""
	for i, id := range r.readings.ids {
		if r.stations.lists(id) {
			continue
		}
		if listed := r.stations.padded(id); len(listed) > 1 || len(listed) == 1 && spellings[unpad(id)] > 1 {
			return r.readings.ids // The match is not one to one.
		} else if len(listed) == 1 {
			ids[i], example = listed[0], cmp.Or(example, fmt.Sprintf("%s is %s", id, listed[0]))
		}
	}
	if example != "" {
		r.log.warn("the readings' ids match those of %s only without leading zeros, and are joined so: %s", filepath.Base(r.stations.source), example)
	}
	return ids
}

// locate turns the ids that have values into sites. Each id comes with the place of its first reading.
func (r *reader) locate(ids, firstSeen []string) (geo.Frame, []framework.Site, error) {
	r.dropStationCodes()
	places, points := make([]place, len(ids)), make([]orb.Point, len(ids))
	for j, id := range ids {
		if !r.stations.lists(id) {
			return geo.Frame{}, nil, r.unlisted(id, firstSeen[j], ids)
		}
		var err error
		if places[j], err = r.settle(id); err != nil {
			return geo.Frame{}, nil, err
		}
		if points[j] = places[j].point; !r.stations.planar && points[j][0] > 180 {
			points[j] = wrap(points[j])
			r.log.note("longitudes above 180 are taken as west of Greenwich")
		}
	}
	frame := geo.Frame{Planar: true, EPSG: r.data.EPSG}
	if !r.stations.planar {
		frame = geo.Geographic(points)
	}
	sites := make([]framework.Site, len(ids))
	for j, id := range ids {
		sites[j] = framework.NewSite(frame, id, points[j], places[j].covariates)
	}
	return frame, sites, nil
}

func (r *reader) dropStationCodes() {
	var all []map[string]float64
	for _, places := range r.stations.places {
		for _, p := range places {
			all = append(all, p.covariates)
		}
	}
	dropped := dropCovariateCodes(all)
	for _, name := range sortedKeys(dropped) {
		r.log.note("%s counts as absent where it is %s", name, strings.ReplaceAll(strings.Trim(fmt.Sprint(dropped[name]), "[]"), " ", " or "))
	}
	if codes := dropped[elevation]; codes != nil {
		r.log.warn("the elevations in %s include placeholders such as %g, and lists like that often have wrong heights too; check them, or do without: margin.covariates: [] and covariance.vertical: none",
			filepath.Base(r.stations.source), codes[0])
	}
}

func (r *reader) unlisted(id, firstSeen string, ids []string) error {
	if r.stations.source == "" {
		return fault.Input("%s: station %q has no coordinates; name a file with station, lon and lat in data.stations, or add those columns to the readings", firstSeen, id)
	}
	hint := words.Hint(id, slices.DeleteFunc(sortedKeys(r.stations.places), func(listed string) bool { return slices.Contains(ids, listed) }))
	if listed := r.stations.padded(id); listed != nil {
		hint = fmt.Sprintf(" (it has %q, but leading zeros count unless the ids match one to one without them)", listed[0])
	}
	if others := len(slices.DeleteFunc(slices.Clone(ids), r.stations.lists)) - 1; others > 0 {
		hint += fmt.Sprintf(", nor have %d more", others)
	}
	return fault.Input("%s: station %q has no coordinates in %s%s; add it there, or leave it out with data.exclude", firstSeen, id, r.stations.source, hint)
}

// settle picks one place for a station that rows put at several: the last, if the others are close by.
func (r *reader) settle(id string) (place, error) {
	const farthest = 10 // km
	all := r.stations.places[id]
	sound := slices.DeleteFunc(slices.Clone(all), func(p place) bool { return p.fault != nil })
	if len(sound) == 0 {
		return place{}, all[0].fault
	}
	last, frame := sound[len(sound)-1], geo.Frame{}
	for _, p := range sound[:len(sound)-1] {
		if r.stations.planar || geo.Distance(frame.Position(p.point), frame.Position(last.point)) > farthest {
			return place{}, fault.Input("%s: station %q is at %v here, but at %v in %s; give each place its own id, list the right one alone in data.stations, or leave it out with data.exclude",
				last.where, id, last.point, p.point, p.where)
		}
		r.log.warn("station %s has moved by less than %d km; its last place, %v, is used", id, farthest, last.point)
	}
	return last, nil
}
