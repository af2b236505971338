package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/codes"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A reader holds what is known so far of the files that one config names.
type reader struct {
	// names are those of the stations file, by id.
	names  map[string]string
	config config.Config
	data   config.Data
	log    log
	open   opener
	// listID names the ids in the list of stations, if not as in the readings.
	listID string
	// earlier is the record that the files add to, if there is one. hadList is true if a file listed its stations.
	earlier *Dataset
	hadList bool

	files    []string
	stations *gazetteer
	readings *readings
	beside   map[string]*readings         // the covariates in the readings' tables
	levels   map[string]map[string]string // by factor and then by id
	excluded map[string]bool              // stations that are left out whole, whatever their rows hold
	doubles  map[string]string            // the second ids of instruments, with their first
	shifts   map[string]int
	form     Form

	list           *table.Table // of the stations, if the config names one
	fileClues      [][]string   // by file, what may name its station
	namedByPlace   bool
	refusesRepeats bool     // of a covariate, where no reading would draw a warning
	lacksDays      bool     // the dates are made of a year and a month
	isCovariate    bool     // the readings are those of a covariate
	thin           []string // the stations that were dropped before the panel was made
	undated        bool
	samples        map[string]int // the rows so far of each id, in tables without dates

	labels       map[string]*label // by the folded name of the column
	valueColumns []valueColumn
	sampled      []sampled
}

func (r *reader) hasList() bool { return r.data.Stations != "" || r.hadList }

// An opener reads a table. Fuzz tests give one that needs no disk.
type opener func(path string, opts table.Options) (*table.Table, error)

// Read reads the files that a config names. It refuses only what it cannot
// understand; Modellable refuses what cannot be modelled.
func Read(cfg config.Config) (*Dataset, error) {
	files, err := expand(cfg)
	if err != nil {
		return nil, err
	}
	return readFrom(cfg, files, table.Open)
}

func readFrom(cfg config.Config, files []string, open opener) (*Dataset, error) {
	d, err := readKeyed(cfg, files, open, &rekeying{})
	var keys *rekeying
	if !errors.As(err, &keys) {
		return d, err
	}
	d, err = readKeyed(cfg, files, open, keys)
	if err != nil {
		return nil, keys.error
	}
	log{&d.Summary}.warn("%s", keys.warning)
	return d, nil
}

func readKeyed(cfg config.Config, files []string, open opener, keys *rekeying) (*Dataset, error) {
	d := &Dataset{config: cfg, shifts: map[string]int{}}
	r := newReader(cfg, d)
	r.files, r.open, r.listID = files, open, keys.list
	r.data.Columns.Station = cmp.Or(keys.readings, r.data.Columns.Station)
	if err := r.readFiles(); err != nil {
		return nil, err
	}
	d.Names = r.names
	r.dropCodes()
	if len(r.readings.value) == 0 {
		return nil, r.nothingLeft()
	}
	if err := r.refuseMixture(); err != nil {
		return nil, err
	}
	if err := r.assemble(d); err != nil {
		return nil, err
	}
	var err error
	if d.Holdout, err = r.holdout(d.Panel.Stations); err != nil {
		return nil, err
	}
	if err := r.attachLevels(d); err != nil {
		return nil, err
	}
	d.Form = r.form
	d.summarise()
	if size := max(d.Summary.Max, -d.Summary.Min); !(size < codes.Huge) {
		return nil, fault.Input("%s has many different values as large as %g, which cannot all be codes for a missing value; give the readings in a larger unit", r.files[0], size)
	}
	d.addCautions()
	return d, nil
}

func newReader(cfg config.Config, into *Dataset) *reader {
	r := &reader{
		config: cfg, data: cfg.Data, log: log{&into.Summary}, shifts: into.shifts,
		stations: &gazetteer{places: map[string][]place{}, wavering: map[string]string{}, system: crs.Code(cfg.Data.EPSG)}, readings: newReadings(),
		excluded: map[string]bool{}, doubles: map[string]string{}, labels: map[string]*label{}, beside: map[string]*readings{},
		samples: map[string]int{}, levels: map[string]map[string]string{},
	}
	for _, e := range cfg.Data.Exclude {
		r.excluded[e.Station] = r.excluded[e.Station] || e.From+e.To == "" && len(e.Dates) == 0
	}
	return r
}

func (r *reader) readFiles() error {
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
				return hidden || slices.Contains([]string{cfg.Path(cfg.Data.Stations), cfg.Path(cfg.Data.Holdout), cfg.Path(cfg.Map.Grid)}, path) || isField(cfg, path)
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

func isField(cfg config.Config, path string) bool {
	for _, source := range cfg.Data.Fields {
		pattern, _ := dated.SplitSource(cfg.Path(source))
		if matches, _ := filepath.Match(pattern, path); matches || pattern == path {
			return true
		}
	}
	return false
}

// assemble makes the panel.
func (r *reader) assemble(d *Dataset) error {
	moments, err := r.readDates()
	if err != nil {
		return err
	}
	r.dropThin()
	ids := r.joinIDs()
	g, err := r.tabulate(moments, ids)
	if err != nil {
		return err
	}
	kept := r.stationsToKeep(g, ids)
	if len(kept) == 0 {
		return r.nothingLeft()
	}
	frame, sites, err := r.locate(kept, ids)
	if err != nil {
		return err
	}
	if single := r.mergeDoubles(g, kept, frame, sites); len(single) < len(kept) {
		kept = single
		frame, sites, err = r.locate(kept, ids)
	}
	d.Panel = &framework.Panel{Frame: frame, Stations: sites}
	d.Repeats = g.extract(d.Panel, kept)
	r.warnOfMidnights(moments, d.Panel)
	if err != nil {
		return err
	}
	return r.attachBeside(d.Panel)
}

func (r *reader) nothingLeft() error {
	var reasons []string
	for _, o := range r.log.LeftOut {
		reasons = append(reasons, fmt.Sprintf("%s (%d)", o.Reason, o.Count))
	}
	reasons = append(reasons, r.log.Warnings...)
	if reasons == nil {
		return fault.Input("%s has a header but no rows of readings", r.files[0])
	}
	return fault.Input("%s: no readings are left; check the value column and the keys that select rows. Left out: %s", r.files[0], strings.Join(reasons, "; "))
}
