package maps

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/layer"
)

// Settings returns the map section of a set's config, with paths that can be opened.
func Settings(s *fit.Set) config.Map {
	settings := s.Config.Map
	settings.Boundary, settings.Grid = s.Inputs.Boundary, s.Inputs.Grid
	return settings
}

// Outline plans the config's map as far as that needs no fit, and so refuses bad settings early.
func Outline(s *fit.Set) (*Map, error) { return plan(s, Settings(s), nil) }

// Plan returns the running model of a name, and the plan of its map.
func Plan(ctx context.Context, s *fit.Set, name string, settings config.Map) (*fit.Model, *Map, error) {
	model, err := s.Model(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	supply := field.NewSupply(s, model)
	if err := supply.NeedGrids("map"); err != nil {
		return nil, nil, err
	}
	m, err := plan(s, settings, model.Covariates)
	if err := s.Guard.AfterReading(err); err != nil {
		return nil, nil, err
	}
	m.Model, m.supply = model.Name, supply
	return model, m, nil
}

// plan reads and checks all that a map needs, for a model with the given covariates.
func plan(s *fit.Set, settings config.Map, covariates []string) (m *Map, err error) {
	panel := s.Data.Panel
	m = &Map{Stations: panel, HeldOut: s.Data.Holdout, Covariates: covariates, Formats: settings.Formats, Units: s.Config.Data.Units}
	if m.Layers, err = layer.New(settings.Quantiles, settings.Above, settings.Below); err != nil {
		return nil, err
	}
	if field.PointsOnly(s) {
		m.Layers = layer.Point()
		if len(settings.Quantiles)+len(settings.Above)+len(settings.Below) > 0 {
			m.notes = []string{"the paper's interpolator gives a point value only, so no quantile or level is mapped; fit with interpolator: distribution for those"}
		}
	}
	if err := m.planDates(settings); err != nil {
		return nil, err
	}
	spec := grid.Spec{Stations: panel, Resolution: settings.Resolution, MaxDistance: settings.MaxDistance}
	if settings.Boundary != "" {
		if spec.Boundary, err = grid.ReadBoundary(settings.Boundary, panel.Frame); err != nil {
			return nil, fmt.Errorf("map.boundary: %w", err)
		}
	}
	if settings.Grid != "" {
		if spec.Terrain, err = grid.ReadTerrain(settings.Grid, panel.Frame, dataset.WithAllLevels(covariates, panel), spec.Reach()); err != nil {
			return nil, fmt.Errorf("map.grid: %w", err)
		}
	}
	if m.Grid, err = grid.New(spec); err != nil {
		return nil, err
	}
	return m, m.Check()
}

// A Drawing is a map that is computed, and waits to be written. Close it when done.
type Drawing struct {
	Index *result.Map
	// Preview is a small copy, for a report.
	Preview *Preview
	Close   func()

	plan   *Map
	survey survey
	raw    io.ReaderAt
}

// Draw computes a model's map, given every station. Its values wait on the disk that holds the folder scratch.
func Draw(ctx context.Context, s *fit.Set, name string, settings config.Map, scratch string) (*Drawing, error) {
	model, m, err := Plan(ctx, s, name, settings)
	if err != nil {
		return nil, err
	}
	return m.draw(ctx, s, model, scratch)
}

func (m *Map) draw(ctx context.Context, s *fit.Set, model *fit.Model, scratch string) (d *Drawing, err error) {
	predict, closeIt, err := m.Open(ctx, s, model)
	if err != nil {
		return nil, fit.Blame(ctx, err)
	}
	defer closeIt()
	raw, discard, err := Scratch(scratch)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			discard()
		}
	}()
	if err := m.Compute(m.Paced(ctx, len(m.Rows)), predict, m.Rows, raw); err != nil {
		return nil, fit.Blame(ctx, fmt.Errorf("mapping %s: %w", model.Name, err))
	}
	if d, err = m.drawing(ctx, raw); err != nil {
		return nil, err
	}
	d.Close = discard
	d.Preview, err = m.preview(raw, d.survey)
	return d, err
}

// DrawSelected draws the config's map of the selected model, and enters it in the result.
// If there is none to draw it says why in a warning, and returns nil: the comparison is worth keeping.
func DrawSelected(ctx context.Context, s *fit.Set, scratch string) (*Drawing, error) {
	if s.Result.Selected == "" {
		s.Warn("no model is selected, so none is mapped; map one all the same with 'tailfield map --model NAME'")
		return nil, nil
	}
	d, err := Draw(ctx, s, "", Settings(s), scratch)
	if errors.Is(err, field.ErrNoGrid) {
		s.Warn("there are no maps: %v", err)
		return nil, nil
	}
	if fit.IsFailure(err) {
		s.Warn("there are no maps: %v; map another model with 'tailfield map --model NAME'", err)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	s.Result.Map = d.Index
	for _, text := range d.Index.Warnings {
		s.Warn("%s", text)
	}
	return d, nil
}

// Scratch makes a file on the disk where a folder is or will be, which is more likely to have room than the system's temporary one.
func Scratch(dir string) (f *os.File, discard func(), err error) {
	for at := dir; ; at = filepath.Dir(at) {
		f, err = os.CreateTemp(at, ".values-*")
		if !errors.Is(err, fs.ErrNotExist) || at == filepath.Dir(at) {
			break
		}
	}
	if err != nil {
		return nil, nil, fault.Input("cannot write to %s: %w; name another folder with --out", dir, err)
	}
	_ = os.Remove(f.Name()) // where the system allows it, not even a kill then leaves the file behind
	return f, func() { _, _ = f.Close(), os.Remove(f.Name()) }, nil
}
