package fields

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// Attach gives the stations of a dataset the values of a config's fields, and warns of wild values in any dated covariate.
func Attach(cfg config.Config, data *dataset.Dataset) error {
	g := newGrids(fit.InputsOf(cfg).Fields, nil, data.Panel)
	defer g.Close()
	for _, name := range slices.Sorted(maps.Keys(g.sources)) {
		fields, err := g.of(name)
		if err != nil {
			return err
		}
		summary, file := &data.Summary, filepath.Base(cfg.Data.Fields[name])
		for i, f := range fields {
			if f.Dated() != fields[0].Dated() || f.Units != fields[0].Units {
				return fault.Input("the field %s: %s and %s differ in their unit, or in having dates; narrow the pattern, or convert one", name, g.sources[name][0], g.sources[name][i])
			}
		}
		if slices.Contains(summary.Dated, name) || fields[0].Dated() && slices.Contains(summary.Covariates, name) {
			summary.Warnings = append(summary.Warnings, fmt.Sprintf("%s is both a column and a field; the column counts only where %s has no value", name, file))
		}
		if !fields[0].Dated() && !slices.Contains(summary.Dated, name) {
			err = g.giveConstants(name, data.Panel.Stations)
		} else {
			err = g.giveTimelines(name, data.Panel)
		}
		if err != nil {
			return err
		}
	}
	data.ListCovariates()
	for _, name := range data.Summary.Dated {
		data.Summary.Warnings = append(data.Summary.Warnings, tableOf(name, data.Panel).wild()...)
	}
	return nil
}

func (g *grids) giveTimelines(name string, p *framework.Panel) error {
	times := p.Calendar.Times
	values, err := g.Sample(name, p.Stations, times)
	for j := 0; j < len(p.Stations) && err == nil; j++ {
		dated.Set(&p.Stations[j], name, dated.First(times, dated.Column(times, values, j), p.Stations[j].Dated[name]))
	}
	return err
}

// giveConstants leaves a station the value that it has.
func (g *grids) giveConstants(name string, stations []framework.Site) error {
	values, err := g.Sample(name, stations, []int{0})
	if err != nil {
		return err
	}
	var off []string
	for j, s := range stations {
		switch _, has := s.Covariates[name]; {
		case has:
		case math.IsNaN(values.At(0, j)):
			off = append(off, s.ID)
		default:
			dated.SetConstant(&stations[j], name, values.At(0, j))
		}
	}
	if off != nil {
		return fault.Input("the field %s has no value at %s (%s); give a grid that covers them, give them a value in the list of stations, or leave them out",
			name, words.Count(len(off), "station"), words.List(off, 5))
	}
	return nil
}
