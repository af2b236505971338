package dataset

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// ReadSites reads places to predict at. If the record has covariates that change by date, the
// table may have a date column and a row per site and date. The config says how those are read.
func (d *Dataset) ReadSites(path string, cfg config.Config) ([]framework.Site, error) {
	rows, err := ReadSites(path, d.Panel.Frame, slices.Concat(d.Summary.Covariates, d.Summary.Dated)...)
	if err == nil {
		err = d.refuseLevelless(path, rows, cfg)
	}
	if err != nil || d.Summary.Dated == nil || d.Panel.Calendar.Step == framework.Undated {
		return rows, err
	}
	t, err := openSites(path)
	if err != nil {
		return nil, err
	}
	named := config.Columns{}
	if findColumn(t.Header, d.Form.Date) != nil {
		named.Date = d.Form.Date
	}
	found, err := assignRoles(t, named, noStations, append([]role{roleDate, roleYear, roleMonth, roleDay, roleDayOfYear}, placeRoles...)...)
	if err != nil {
		return nil, err
	}
	l := &layout{table: t, columns: found}
	if err := l.findDate(t.Head(headRows), named); err != nil || l.undated {
		return rows, nil //nolint:nilerr // a plain list of sites
	}
	data := cfg.Data
	r := newReader(config.Config{Data: config.Data{
		Missing: data.Missing, Average: data.Average, TimeZone: data.TimeZone, DateOrder: cmp.Or(data.DateOrder, d.Form.DateOrder),
	}}, &Dataset{})
	r.earlier, r.files, r.refusesRepeats = d, []string{path}, true
	return r.gatherSites(l, rows)
}

// gatherSites makes one site of all the rows that have its id and place.
func (r *reader) gatherSites(l *layout, rows []framework.Site) (sites []framework.Site, err error) {
	type key struct {
		id    string
		point orb.Point
	}
	t, names := l.table, r.earlier.Summary.Dated
	columns, idOf, numbers := r.besideColumns(t, l.columns, names), l.id(), map[key]int{}
	err = t.Each(func(line int, cells []string) error {
		site, k := rows[0], key{point: rows[0].Point}
		if rows = rows[1:]; idOf(cells) != "" {
			k.id = site.ID
		}
		if _, seen := numbers[k]; !seen {
			site.ID = cmp.Or(k.id, strconv.Itoa(len(sites)+1))
			numbers[k], sites = len(sites), append(sites, site)
		}
		if numbers[k] >= maxStations {
			return t.Fault(line, "there are over %d sites with dates, which is the limit; split the file, or give the covariates as grids with --fields", maxStations)
		}
		return r.readBeside(columns, t, line, "site "+strconv.Itoa(numbers[k]+1), l.date(cells), cells)
	})
	if err != nil {
		return nil, err
	}
	for _, c := range columns {
		lines, err := r.readerOf(c.name).timelines(c.name, r.earlier.Panel.Calendar.Step)
		if err != nil {
			return nil, err
		}
		for i := range sites {
			dated.Set(&sites[i], c.name, lines["site "+strconv.Itoa(i+1)])
		}
	}
	return sites, nil
}
