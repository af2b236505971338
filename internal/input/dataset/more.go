package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// More names readings to add to a record.
type More struct {
	// Files are paths or globs. Stations, unless it is empty, lists the places of new stations.
	Files    []string `json:"files"`
	Stations string   `json:"stations,omitempty"`
	// Fields lists more grids by covariate. They are only passed on.
	Fields map[string][]string `json:"fields,omitempty"`
}

// With returns the record with more readings, which are read as the config read its own, but for its range of dates.
// A few readings cannot show their own step, order of dates or codes, so the record settles those.
// New stations come after the others. The summary's warnings are those of the added files alone.
func (d *Dataset) With(cfg config.Config, more More) (*Dataset, error) {
	if len(more.Files) == 0 {
		same, panel := *d, *d.Panel
		panel.Stations = slices.Clone(panel.Stations)
		same.Panel, same.Added, same.Summary.Warnings = &panel, more, nil
		return &same, nil
	}
	hadList := cfg.Data.Stations != ""
	cfg.Dir, cfg.Data.Observations, cfg.Data.Stations = "", more.Files, more.Stations
	cfg.Data.From, cfg.Data.To, cfg.Data.MinValues = "", "", 0
	cfg.Data.EPSG, cfg.Data.DateOrder = cmp.Or(d.Panel.Frame.EPSG, cfg.Data.EPSG), cmp.Or(cfg.Data.DateOrder, d.Form.DateOrder)
	whole := &Dataset{config: cfg, shifts: map[string]int{}, Holdout: d.Holdout, Form: d.Form, TerrainHeights: d.TerrainHeights, Added: more}
	r := newReader(cfg, whole)
	r.earlier, r.open, r.hadList = d, table.Open, hadList
	r.stations.source, r.stations.planar = "the fit's list of stations", d.Panel.Frame.Planar
	var err error
	if r.files, err = expand(cfg); err != nil {
		return nil, err
	}
	added, err := r.readMore()
	if err != nil {
		return nil, err
	}
	if whole.Panel, err = joined(d.Panel, added); err != nil {
		return nil, err
	}
	if err := r.attachBeside(whole.Panel); err != nil {
		return nil, err
	}
	if err := r.attachKnownLevels(whole.Panel.Stations[len(d.Panel.Stations):]); err != nil {
		return nil, err
	}
	whole.Added.Files = r.files
	whole.summarise()
	return whole, cmp.Or(whole.refuseUniforms(), whole.refuseImpossible())
}

// readMore returns the panel of the added readings.
func (r *reader) readMore() (*framework.Panel, error) {
	if r.data.Stations != "" {
		if err := r.readStationsFile(); err != nil {
			return nil, err
		}
	}
	r.excludeDropped()
	if r.hasList() {
		r.listEarlier()
	}
	for _, path := range r.files {
		if err := r.readFile(path); err != nil {
			return nil, err
		}
	}
	r.listEarlier()
	if r.dropCodes(); len(r.readings.value) == 0 {
		return nil, r.nothingLeft()
	}
	if err := r.refuseMixture(); err != nil {
		return nil, err
	}
	moments, err := r.readDates()
	if err != nil {
		return nil, err
	}
	ids := r.joinIDs()
	g, err := r.tabulate(moments, ids)
	if err != nil {
		return nil, err
	}
	if step := r.earlier.Panel.Calendar.Step; g.calendar.Step != step {
		return nil, fault.Input("%s: the step of dates such as %q is the %s, but the fit's is the %s; write them like %s",
			r.files[0], r.readings.dates.texts[0], g.calendar.Step, step, r.earlier.Panel.Calendar.Label(0))
	}
	kept, sites, err := r.place(r.stationsToKeep(g, ids), ids)
	if err != nil {
		return nil, err
	}
	p := &framework.Panel{Stations: sites}
	g.extract(p, kept)
	return p, nil
}

// excludeDropped keeps out the stations that the fit did not want, unless the user now lists them.
func (r *reader) excludeDropped() {
	for _, o := range r.earlier.Summary.LeftOut {
		for _, id := range o.Stations {
			if (o.Reason == tooFewValues || o.Reason == listedTwice) && !r.stations.lists(id) {
				r.excluded[id] = true
			}
		}
	}
}

// listEarlier adds the record's stations to the gazetteer, where no file has.
func (r *reader) listEarlier() {
	for _, s := range r.earlier.Panel.Stations {
		if !r.stations.lists(s.ID) {
			r.stations.places[s.ID] = []place{{point: s.Point}}
		}
	}
	r.stations.unpadded = nil
}

// nameAsEarlier prefers the columns that the record was read from, where a table has them.
func (r *reader) nameAsEarlier(t *table.Table) {
	named, form := r.config.Data.Columns, r.earlier.Form
	if named.Station == "" && !form.Wide && findColumn(t.Header, form.Station) != nil {
		named.Station = form.Station
	}
	r.data.Columns = named
}

// place returns the columns that can be used, with their sites. A station of the record keeps its own.
func (r *reader) place(columns []int, ids []string) (kept []int, sites []framework.Site, err error) {
	record, known := r.earlier.Panel, map[string]framework.Site{}
	for _, s := range record.Stations {
		known[s.ID] = s
	}
	var unplaced []string
	for _, j := range columns {
		switch id := ids[j]; {
		case r.excluded[id]:
		case r.stations.lists(id):
			kept = append(kept, j)
		default:
			unplaced = append(unplaced, id)
		}
	}
	const advice = "; list new stations in a file for --stations"
	if kept == nil {
		return nil, nil, cmp.Or(unknownStations(r.files[0], unplaced, advice), r.nothingLeft())
	} else if unplaced != nil {
		r.log.warn("the fit knows no place for %s (%s), whose readings are left out%s", words.Count(len(unplaced), "station"), words.List(unplaced, 5), advice)
	}
	if _, sites, err = r.locate(kept, ids); err != nil {
		return nil, nil, err
	}
	for k, s := range sites {
		was, ok := known[s.ID]
		if ok && !r.stations.near(was.Point, s.Point) {
			return nil, nil, fault.Input("station %q is now at %v, but the fit has it at %v; correct that, or give the new place another id", s.ID, s.Point, was.Point)
		}
		if sites[k] = was; !ok {
			sites[k] = framework.NewSite(record.Frame, s.ID, s.Point, s.Covariates)
		}
	}
	return kept, sites, nil
}

func unknownStations(file string, ids []string, advice string) error {
	if ids == nil {
		return nil
	}
	return fault.Input("%s has none of the fit's stations, only %s; check the ids%s", file, words.List(ids, 5), advice)
}

// usualValues returns an even sample of a record's, with its ends.
func (d *Dataset) usualValues() []float64 {
	const enough = 5000
	all, sample := d.Panel.Values.Data, []float64{d.Summary.Min, d.Summary.Max}
	for i := range min(len(all), enough) {
		sample = append(sample, all[i*len(all)/min(len(all), enough)])
	}
	return slices.DeleteFunc(sample, math.IsNaN)
}
