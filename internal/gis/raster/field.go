package raster

import (
	"maps"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// A Field is a covariate that a grid gives, in the frame and the step of a record.
// It may be used from several goroutines at once.
type Field struct {
	*Band
	file  *File
	frame geo.Frame
	step  framework.Step
	// steps lists, by the record's time, the file's steps whose mean is wanted. It is nil without dates.
	steps map[int][]int
}

// OpenField opens FILE or FILE:variable as the covariate of a name. Without a variable it
// takes the one of that name, or else the only one on a grid. Close it when done.
func OpenField(name, source string, frame geo.Frame, step framework.Step) (*Field, error) {
	path, variable := dated.SplitSource(source)
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	f := &Field{file: file, frame: frame, step: step}
	if err := f.read(name, variable); err != nil {
		file.Close()
		return nil, err
	}
	return f, nil
}

func (f *Field) read(name, variable string) error {
	g, err := f.file.choose(name, variable)
	if g != nil {
		err = g.CheckLevels()
	}
	if err != nil {
		return err
	}
	if f.Band, err = f.file.Band(g, f.frame); err != nil || g == nil || !g.Dated() {
		return err
	}
	times, err := g.Times()
	if err != nil {
		return err
	}
	if f.steps, err = times.Group(f.step); err != nil {
		return fault.Input("%s: %w", f.file.Path, err)
	}
	if len(f.steps) == 0 {
		return fault.Input("%s: the %s of %q cover no whole %s, which is the readings' step; give a field with a value for each, or for all its parts",
			f.file.Path, words.Count(times.Len(), "time"), g.Name, f.step)
	}
	return nil
}

// choose returns nil for a GeoTIFF.
func (f *File) choose(name, variable string) (*cf.Grid, error) {
	var names []string
	for _, g := range f.Grids {
		names = append(names, g.Name)
	}
	switch {
	case f.image != nil && variable != "":
		return nil, fault.Input("%s is a GeoTIFF, which has no variable %q; name the file alone", f.Path, variable)
	case f.image != nil:
		return nil, nil
	case slices.Contains(names, variable):
		return f.Grids[slices.Index(names, variable)], nil
	case variable != "":
		return nil, fault.Input("%s has no variable %q on a grid%s; choose among %s", f.Path, variable, words.Hint(variable, names), words.List(names, 30))
	case slices.Contains(names, name):
		return f.Grids[slices.Index(names, name)], nil
	case len(names) == 1:
		return f.Grids[0], nil
	}
	return nil, fault.Input("%s has several variables on a grid, and none is called %q: %s; name one, as in %[1]s:%[4]s", f.Path, name, words.List(names, 30), names[0])
}

// Close frees the file.
func (f *Field) Close() { f.file.Close() }

// Dated reports whether the field changes by date.
func (f *Field) Dated() bool { return f.steps != nil }

// Times lists in order the times of the record's calendar that a dated field covers whole.
func (f *Field) Times() []int { return slices.Sorted(maps.Keys(f.steps)) }

// Has reports whether the field covers a time. One without dates covers all.
func (f *Field) Has(time int) bool { return !f.Dated() || f.steps[time] != nil }
