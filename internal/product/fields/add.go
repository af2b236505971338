package fields

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/terrain"
)

// Add gives a set more readings and grids, in place of any that were added before, and the stations their covariates from all its files.
// The fits stay as they are, and after an error so does the set.
func Add(s *fit.Set, more dataset.More) (err error) {
	before := s.Data
	defer func() {
		if err != nil {
			s.Data = before
		}
		Connect(s)
	}()
	if more.Fields, err = expand(s, more.Fields); err != nil {
		return err
	}
	if err := s.Add(more); err != nil {
		return err
	}
	p := s.Data.Panel
	if err := terrain.Complete(s, p.Stations[len(s.Record.Stations):]); err != nil {
		return err
	}
	g := newGrids(s.Inputs.Fields, more.Fields, p)
	g.guard = s.Guard.AfterReading
	defer g.Close()
	for _, name := range slices.Sorted(maps.Keys(g.sources)) {
		if err := g.extend(name, s); err != nil {
			return err
		}
	}
	for _, name := range s.Dated() {
		s.Data.Summary.Warnings = append(s.Data.Summary.Warnings, tableOf(name, p).unlike(tableOf(name, s.Record))...)
	}
	return fit.CheckDated(p, s.Dated(), "give it in a column of the readings, or as a grid with --fields NAME=FILE")
}

func (g *grids) extend(name string, s *fit.Set) error {
	fields, err := g.of(name)
	if err != nil {
		return err
	}
	changes := slices.Contains(s.Result.Data.Dated, name)
	for i, f := range fields[:len(s.Data.Added.Fields[name])] {
		if f.Dated() != changes {
			kind := map[bool]string{true: "changes by date", false: "has no dates"}
			return fault.Input("--fields: %s %s, but the fit's %s %s; give a grid of the same kind", g.sources[name][i], kind[f.Dated()], name, kind[changes])
		}
		if own := fields[len(fields)-1].Units; own != "" && f.Units != "" && f.Units != own {
			s.Data.Summary.Warnings = append(s.Data.Summary.Warnings, fmt.Sprintf("%s has %s in %q, but the earlier grid has it in %q, and nothing is converted", g.sources[name][i], name, f.Units, own))
		}
	}
	if changes {
		return g.giveTimelines(name, s.Data.Panel)
	}
	return g.giveConstants(name, s.Data.Panel.Stations[len(s.Record.Stations):])
}

// expand checks the names, and replaces each pattern by its files.
func expand(s *fit.Set, added map[string][]string) (map[string][]string, error) {
	known := slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Clone(s.Result.Data.Dated), maps.Keys(s.Inputs.Fields)))))
	expanded := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(added)) {
		if len(known) == 0 {
			return nil, fault.Input("--fields: the fit has no field, such as %q; name it in data.fields, and fit again", name)
		} else if !slices.Contains(known, name) {
			return nil, fault.Input("--fields: the fit has no field %q; choose among %s", name, words.List(known, 30))
		}
		for _, source := range added[name] {
			expanded[name] = append(expanded[name], dated.Expand(source)...)
		}
	}
	return expanded, nil
}
