package dataset

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

func (r *reader) readFile(path string) error {
	known := knownAs(r.data.Columns, roleStation, roleDate, roleValue, roleYear, roleMonth, roleDay)
	t, err := r.open(path, table.Options{Known: known, Sheet: r.data.Sheet, SheetKey: "data.sheet", Header: r.data.Header})
	if err != nil {
		return err
	}
	if t.Headless(known) {
		return noHeader(t, "data.header")
	}
	if r.earlier != nil {
		r.nameAsEarlier(t)
	}
	above := readHeading(t)
	_, parts := nameParts(path)
	r.fileClues = append(r.fileClues, slices.Concat(above.ids, parts))
	listed, err := r.readListAbove(t, above)
	if err != nil {
		return err
	}
	others := r.stations
	if !listed {
		others = &gazetteer{} // The places of earlier files say nothing of this one's columns.
	}
	_, namesStation := r.listedIDOfFile(t, above)
	l, err := findLayout(t, r.data, others, namesStation || above.placed())
	if err != nil {
		return err
	}
	if err := r.checkDating(l); err != nil {
		return err
	}
	var places *placeReader
	if !listed && l.shape != wide {
		if places, err = r.placeReader(t, l.columns); err != nil {
			return err
		}
	}
	id := r.identifier(l, places, above)
	if !listed && places == nil && !l.undated && above.placed() {
		if err := r.readPlaceAbove(t, above, id); err != nil {
			return err
		}
	}
	if err := r.readTable(l, places, id); err != nil {
		return err
	}
	r.record(l, places)
	return nil
}

// readListAbove reads the stations that stand above a table, unless the config names a list. It reports whether there is either.
func (r *reader) readListAbove(t *table.Table, above heading) (listed bool, err error) {
	if r.hasList() {
		return true, nil
	}
	if inner, ok := t.Embedded(knownAs(r.data.Columns, placeRoles...)); ok {
		return true, r.readStations(inner)
	}
	if above.stations != nil {
		return true, r.readStations(above.stations)
	}
	return false, nil
}

// readPlaceAbove lists the station of a table at the place in its heading, unless it has several.
func (r *reader) readPlaceAbove(t *table.Table, above heading, id func([]string) string) error {
	head := t.Head(headRows)
	if len(head) == 0 || slices.ContainsFunc(head, func(cells []string) bool { return id(cells) != id(head[0]) }) {
		return nil
	}
	return r.readStations(above.table(t, id(head[0])))
}

// record notes how a table was understood.
func (r *reader) record(l *layout, places *placeReader) {
	names := l.describe()
	r.lacksDays = r.lacksDays || l.lacksDay()
	if r.form.Date == "" {
		r.form.Wide, r.form.Station = l.shape == wide, cmp.Or(names["station"], "station")
		r.form.Date, r.form.Value = cmp.Or(names["date"], "date"), cmp.Or(names["value"], "value")
		if len(l.idColumns()) > 1 {
			r.form.Station = cmp.Or(r.config.Data.Columns.Station, "station")
		}
	}
	if places != nil {
		maps.Copy(names, places.names)
	}
	r.log.source(l.table, l.shape, l.table.Format, names)
}

func noHeader(t *table.Table, key string) error {
	example := "station, date, value"
	switch {
	case key != "data.header":
		example = "station, lat, lon, elevation"
	case len(t.Header) >= 4 && len(t.Header[0]) == 11 && isDate(t.Header[1]) && len(t.Header[2]) == 4: // GHCN-Daily by station or by year
		example = "station, date, element, value, mflag, qflag, sflag, obs_time"
	}
	return fault.Input("%s seems to have no header: it starts with %s; add a first row that names the columns, or name them all in the config, as in %s: [%s]",
		t.Name, words.List(t.Header, 4), key, example)
}
