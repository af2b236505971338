package field

import (
	"errors"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Supply gives sites the covariates that change by date or come from grids. Several goroutines may use it at once.
type Supply struct {
	names  []string
	fields fit.Fields
	// fitted are the stations as the fit knew them, before any readings were added.
	fitted   []framework.Site
	stations *framework.Panel
	columns  map[string]int
}

// NewSupply returns that of the covariates which some models need.
func NewSupply(s *fit.Set, models ...*fit.Model) *Supply {
	names := s.Dated()
	for _, m := range models {
		names = append(names, m.Supplied...)
	}
	supply := &Supply{names: slices.Compact(slices.Sorted(slices.Values(names))), fields: s.Fields, fitted: s.Record.Stations, stations: s.Data.Panel, columns: map[string]int{}}
	for j, station := range s.Data.Panel.Stations {
		supply.columns[station.ID] = j
	}
	return supply
}

// ErrNoGrid is in the error for work that needs a covariate where only a grid could give it.
var ErrNoGrid = errors.New("is known only beside the readings")

// NeedGrids refuses a covariate that no grid gives. What says what that rules out.
func (s *Supply) NeedGrids(what string) error {
	for _, name := range s.names {
		if !s.fields.Has(name) {
			return fault.Input("the covariate %s %w, so the model cannot %s; give it as a grid, with data.fields or --fields %[1]s=FILE", name, ErrNoGrid, what)
		}
	}
	return nil
}

func (s *Supply) isDated(name string) bool {
	_, ok := s.stations.Stations[0].Dated[name]
	return ok
}

// on returns the sites with what is known of the covariates at some times, which increase. A site's own values come
// first, and at a station that station's. A constant stands for a dated covariate only where there is one time.
func (s *Supply) on(sites []framework.Site, times []int) ([]framework.Site, error) {
	if len(s.names) == 0 {
		return sites, nil
	}
	sites = slices.Clone(sites)
	for _, name := range s.names {
		isDated, lines := s.isDated(name), make([]framework.Timeline, len(sites))
		wanted := times
		if !isDated {
			wanted = times[:1]
		}
		for i, site := range sites {
			lines[i] = dated.First(wanted, site.Dated[name], constant(site, name, wanted), s.ofStation(site, name, wanted))
		}
		if err := s.sample(name, sites, lines, wanted); err != nil {
			return nil, err
		}
		for i, line := range lines {
			if isDated {
				dated.Set(&sites[i], name, line)
			} else if !math.IsNaN(line.Values[0]) {
				dated.SetConstant(&sites[i], name, line.Values[0])
			}
		}
	}
	return sites, nil
}

func constant(site framework.Site, name string, times []int) framework.Timeline {
	if v, ok := site.Covariates[name]; ok && len(times) == 1 {
		return framework.Timeline{Times: times, Values: []float64{v}}
	}
	return framework.Timeline{}
}

func (s *Supply) ofStation(site framework.Site, name string, times []int) framework.Timeline {
	j, ok := s.columns[site.ID]
	if !ok || s.stations.Stations[j].Point != site.Point {
		return framework.Timeline{}
	}
	if line, ok := s.stations.Stations[j].Dated[name]; ok {
		return line
	}
	return constant(s.stations.Stations[j], name, times)
}

// sample fills the gaps in the sites' timelines from the grids.
func (s *Supply) sample(name string, sites []framework.Site, lines []framework.Timeline, times []int) error {
	if !s.fields.Has(name) || !slices.ContainsFunc(lines, func(line framework.Timeline) bool { return slices.ContainsFunc(line.Values, math.IsNaN) }) {
		return nil
	}
	values, err := s.fields.Sample(name, sites, times)
	for i := 0; i < len(lines) && err == nil; i++ {
		for k, own := range lines[i].Values {
			if math.IsNaN(own) {
				lines[i].Values[k] = values.At(k, i)
			}
		}
	}
	return err
}

// Padded gives sites the covariates at some times, and a stand-in where there is none. What
// comes of a stand-in must be thrown away: lacks says where they are, unless it is nil.
func (s *Supply) Padded(sites []framework.Site, times []int) (padded []framework.Site, lacks func(site, time int) bool, err error) {
	type place struct{ site, time int }
	if len(s.names) == 0 || len(times) == 0 {
		return sites, nil, nil
	}
	times, holes := increasing(times), map[place]bool{}
	if padded, err = s.on(sites, times); err != nil {
		return nil, nil, err
	}
	for _, name := range s.names {
		standIn := s.usual(name)
		for i := range padded {
			line, isDated := padded[i].Dated[name]
			if _, has := padded[i].Covariates[name]; has {
				continue
			}
			for k, time := range times {
				if !isDated || math.IsNaN(line.Values[k]) {
					holes[place{i, time}] = true
					if isDated {
						line.Values[k] = standIn
					}
				}
			}
			if !isDated {
				dated.SetConstant(&padded[i], name, standIn)
			}
		}
	}
	return padded, func(site, time int) bool { return holes[place{site, time}] }, nil
}

// usual returns a value that some station has.
func (s *Supply) usual(name string) float64 {
	for _, station := range s.stations.Stations {
		for _, v := range valuesOf(station, name) {
			if !math.IsNaN(v) {
				return v
			}
		}
	}
	return 0
}

func valuesOf(s framework.Site, name string) []float64 {
	if v, ok := s.Covariates[name]; ok {
		return []float64{v}
	}
	return s.Dated[name].Values
}

func increasing(times []int) []int { return slices.Compact(slices.Sorted(slices.Values(times))) }

// TimesOf returns the times of some rows.
func TimesOf(c framework.Calendar, rows []int) []int {
	times := make([]int, len(rows))
	for k, row := range rows {
		times[k] = c.Times[row]
	}
	return times
}
