package dataset

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// A reader holds what is known so far of the files that one config names.
type reader struct {
	config config.Config
	data   config.Data
	log    log

	files    []string
	stations *gazetteer
	readings *readings
	excluded map[string]bool // stations that are left out whole, whatever their rows hold
	shifts   map[string]int
	form     Form
}

// Read reads the files that a config names. It refuses only what it cannot
// understand; Modellable refuses what cannot be modelled.
func Read(cfg config.Config) (*Dataset, error) {
	d := &Dataset{config: cfg, shifts: map[string]int{}}
	r := newReader(cfg, d)
	if err := r.readFiles(); err != nil {
		return nil, err
	}
	if r.dropCodes(); len(r.readings.value) == 0 {
		return nil, r.nothingLeft()
	}
	if err := r.assemble(d); err != nil {
		return nil, err
	}
	var err error
	if d.Holdout, err = r.holdout(d.Panel.Stations); err != nil {
		return nil, err
	}
	d.Form = r.form
	d.summarise()
	if size := max(d.Summary.Max, -d.Summary.Min); !(size < hugeCode) {
		return nil, fault.Input("%s has many different values as large as %g, which cannot all be codes for a missing value; give the readings in a larger unit", r.files[0], size)
	}
	d.addCautions()
	return d, nil
}

func newReader(cfg config.Config, into *Dataset) *reader {
	r := &reader{
		config: cfg, data: cfg.Data, log: log{&into.Summary}, shifts: into.shifts,
		stations: &gazetteer{places: map[string][]place{}}, readings: newReadings(), excluded: map[string]bool{},
	}
	for _, e := range cfg.Data.Exclude {
		r.excluded[e.Station] = r.excluded[e.Station] || e.From+e.To == "" && len(e.Dates) == 0
	}
	return r
}

func (r *reader) readFiles() (err error) {
	if r.files, err = expand(r.config); err != nil {
		return err
	}
	if r.data.Stations != "" {
		if err := r.readStationsFile(); err != nil {
			return err
		}
	}
	for _, path := range r.files {
		if err := r.readFile(path); err != nil {
			return err
		}
	}
	return nil
}

// expand lists the files of readings, each once. A pattern does not match the config's other files.
func expand(cfg config.Config) ([]string, error) {
	if len(cfg.Data.Observations) == 0 {
		return nil, fault.Input("data.observations is missing; name the file of readings there")
	}
	var files []string
	seen := map[string]bool{}
	for _, pattern := range cfg.Data.Observations {
		matches := []string{cfg.Path(pattern)}
		if _, err := os.Stat(matches[0]); err != nil && strings.ContainsAny(pattern, "*?[") {
			// Brackets in the name of the config's folder are not part of the pattern.
			escaped := config.Config{Dir: strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(cfg.Dir)}
			matches, _ = filepath.Glob(escaped.Path(pattern)) // A malformed pattern matches nothing.
			matches = slices.DeleteFunc(matches, func(path string) bool {
				name := filepath.Base(path)
				hidden := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
				return hidden || slices.Contains([]string{cfg.Path(cfg.Data.Stations), cfg.Path(cfg.Data.Holdout), cfg.Path(cfg.Map.Grid)}, path)
			})
			if len(matches) == 0 {
				return nil, fault.Input("data.observations: no file matches %s; a pattern starts from the config's folder", cfg.Path(pattern))
			}
		}
		for _, path := range matches {
			if !seen[path] {
				files, seen[path] = append(files, path), true
			}
		}
	}
	return files, nil
}

func (r *reader) readFile(path string) error {
	t, err := openReadings(path, r.data)
	if err != nil {
		return err
	}
	listed := r.data.Stations != ""
	if inner, ok := t.Embedded(knownAs(r.data.Columns, placeRoles...)); ok && !listed {
		if err := r.readStations(inner); err != nil {
			return err
		}
		listed = true
	}
	others := r.stations
	if !listed {
		others = &gazetteer{} // The places of earlier files say nothing of this one's columns.
	}
	l, err := findLayout(t, r.data, others)
	if err != nil {
		return err
	}
	var places *placeReader
	if !listed && l.shape != wide {
		if places, err = r.placeReader(t, l.columns); err != nil {
			return err
		}
	}
	if err := r.readTable(l, places); err != nil {
		return err
	}
	names := l.describe()
	if r.form == (Form{}) {
		r.form = Form{Wide: l.shape == wide, Station: cmp.Or(names["station"], "station"), Date: cmp.Or(names["date"], "date"), Value: cmp.Or(names["value"], "value")}
	}
	if places != nil {
		for role, name := range places.names {
			names[role] = name
		}
	}
	r.log.source(t, l.shape, t.Format, names)
	return nil
}

// assemble makes the panel.
func (r *reader) assemble(d *Dataset) error {
	moments, err := r.readDates()
	if err != nil {
		return err
	}
	ids := r.joinIDs()
	g, err := r.tabulate(moments, ids)
	if err != nil {
		return err
	}
	kept := r.stationsToKeep(g, ids)
	if len(kept) == 0 {
		return r.nothingLeft()
	}
	keptIDs, firstSeen := make([]string, len(kept)), make([]string, len(kept))
	for k, j := range kept {
		keptIDs[k], firstSeen[k] = ids[j], r.readings.idPlaces[j]
	}
	d.Panel = &framework.Panel{}
	d.Panel.Calendar, d.Panel.Values, d.Repeats = g.extract(kept)
	d.Panel.Frame, d.Panel.Stations, err = r.locate(keptIDs, firstSeen)
	return err
}

func (r *reader) nothingLeft() error {
	var reasons []string
	for _, o := range r.log.LeftOut {
		reasons = append(reasons, fmt.Sprintf("%s (%d)", o.Reason, o.Count))
	}
	if reasons == nil {
		return fault.Input("%s has a header but no rows of readings", r.files[0])
	}
	return fault.Input("%s: no readings are left; check the value column and the keys that select rows. Left out: %s", r.files[0], strings.Join(reasons, "; "))
}
