package analysis

import (
	"cmp"
	"context"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/product/fields"
)

// Readings are files to add to a fit's record.
type Readings struct {
	// Files are paths or globs. They are read as the config read its own, but for its range of dates.
	Files []string
	// Stations lists the places of stations that are new, unless the readings carry them.
	Stations string
	// Fields gives more grids by the name of their covariate, each FILE or FILE:variable, or a glob. They win where the
	// fit's have a value too, and later ones over earlier. They may come without Files, to cover more ground.
	Fields map[string][]string
	// Model is the one that judges whether the readings look like the fitted record. Empty means the selected one.
	Model string
}

// AddReadings applies the fits to later dates and to new stations, in place of any readings that were added before.
// They win where the record has a value too. Nothing is fitted again, the Result stays as it is, and so does a folder.
// The analysis can no longer be assessed or saved. The warnings say what looks wrong in the readings.
func (a *Analysis) AddReadings(ctx context.Context, r Readings) (warnings []string, err error) {
	if len(r.Files) == 0 && (len(r.Fields) == 0 || r.Stations != "") {
		return nil, fault.Input("there are no readings to add; name their files with --readings")
	}
	ctx, before := a.context(ctx), a.set.Data
	defer func() {
		if err != nil {
			a.set.Data = before
			fields.Connect(a.set)
		}
	}()
	if err := fields.Add(a.set, dataset.More{Files: r.Files, Stations: r.Stations, Fields: r.Fields}); err != nil {
		return nil, err
	}
	name := cmp.Or(r.Model, a.Result.Selected)
	if fitted := a.set.Fitted(); name == "" && len(fitted) > 0 {
		name = fitted[0].Name
	}
	m, err := a.set.Model(ctx, name)
	if err != nil {
		return nil, err
	}
	doubts, err := field.JudgeAdded(ctx, a.set, m)
	if err != nil {
		return nil, err
	}
	a.origin = extended{a.origin}
	return append(a.set.Data.Summary.Warnings, doubts...), nil
}
