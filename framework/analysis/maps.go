package analysis

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// MapSettings returns the config's map section, with paths that can be opened.
// For an analysis that was read from a folder they lead to its own copies.
func (a *Analysis) MapSettings() config.Map {
	s := a.config.Map
	for kind, path := range mapInputs(&s) {
		if a.dir == "" {
			*path = a.config.Path(*path)
		} else {
			*path = mapInputCopy(a.dir, kind, *path)
		}
	}
	return s
}

// mapInputs lists the files that the settings name.
func mapInputs(s *config.Map) map[string]*string {
	inputs := map[string]*string{}
	if s.Boundary != "" {
		inputs["boundary"] = &s.Boundary
	}
	if s.Grid != "" {
		inputs["grid"] = &s.Grid
	}
	return inputs
}

func mapInputCopy(dir, kind, path string) string {
	return filepath.Join(dir, "fit", kind, filepath.Base(path))
}

// Map writes a model's maps into a folder, given every station. No name means
// the selected model. It replaces an earlier map there, and leaves other files alone.
func (a *Analysis) Map(ctx context.Context, dir, model string, s config.Map) (*result.Map, error) {
	index, _, err := a.drawMap(a.context(ctx), dir, model, s)
	return index, err
}

// mapsFolder is where a result folder has its maps.
const mapsFolder = "maps"

// A preview of this size keeps the report to a few megabytes.
const previewCells, previewDates = 10_000, 12

func (a *Analysis) drawMap(ctx context.Context, dir, name string, s config.Map) (*result.Map, *maps.Preview, error) {
	m, plan, err := a.planModelMap(ctx, name, s)
	if err != nil {
		return nil, nil, err
	}
	p, err := a.newPredictor(ctx, m.prediction, a.data.Panel)
	if err != nil {
		return nil, nil, blameModel(ctx, err)
	}
	defer p.Close()
	raw, discard, err := scratchFile(dir)
	if err != nil {
		return nil, nil, err
	}
	defer discard()
	if err := plan.Compute(ctx, p.predict, plan.Rows, raw); err != nil {
		return nil, nil, blameModel(ctx, fmt.Errorf("mapping %s: %w", m.Name, err))
	}
	index, err := a.writeMap(ctx, dir, plan, s, raw)
	if err != nil {
		return nil, nil, err
	}
	preview, err := plan.Preview(raw, previewCells, previewDates)
	return index, preview, err
}

// planModelMap returns the running model of a name, and the plan of its map.
func (a *Analysis) planModelMap(ctx context.Context, name string, s config.Map) (*model, *maps.Map, error) {
	m, err := a.model(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	plan, err := a.planMap(s, m.covariates())
	if err != nil {
		return nil, nil, err
	}
	plan.Model = m.Name
	return m, plan, nil
}

func (a *Analysis) writeMap(ctx context.Context, dir string, plan *maps.Map, s config.Map, raw io.ReaderAt) (*result.Map, error) {
	index, err := plan.Write(ctx, dir, raw)
	if err == nil && a.pointValues() && len(s.Quantiles)+len(s.Above)+len(s.Below) > 0 {
		index.Warnings = append(index.Warnings, "the paper's interpolator gives a point value only, so no quantile or level is mapped; fit with interpolator: distribution for those")
	}
	return index, err
}

func (a *Analysis) pointValues() bool {
	return a.options.Interpolator == nil && a.config.Interpolator == "paper"
}

// planMap reads and checks all that a map needs, for a model with the given covariates.
func (a *Analysis) planMap(s config.Map, covariates []string) (plan *maps.Map, err error) {
	panel := a.data.Panel
	plan = &maps.Map{Stations: panel, HeldOut: a.data.Holdout, Covariates: covariates, Formats: s.Formats, Units: a.config.Data.Units}
	if plan.Layers, err = layer.New(s.Quantiles, s.Above, s.Below); err != nil {
		return nil, err
	}
	if a.pointValues() {
		plan.Layers = layer.Point()
	}
	if plan.Rows, err = maps.Rows(panel, s.Dates); err != nil {
		return nil, err
	}
	spec := grid.Spec{Stations: panel, Resolution: s.Resolution, MaxDistance: s.MaxDistance}
	if s.Boundary != "" {
		if spec.Boundary, err = grid.ReadBoundary(s.Boundary, panel.Frame); err != nil {
			return nil, fmt.Errorf("map.boundary: %w", err)
		}
	}
	if s.Grid != "" {
		if spec.Terrain, err = grid.ReadTerrain(s.Grid, panel.Frame, covariates); err != nil {
			return nil, fmt.Errorf("map.grid: %w", err)
		}
	}
	if plan.Grid, err = grid.New(spec); err != nil {
		return nil, err
	}
	return plan, plan.Check()
}

// checkMap refuses bad map settings before any time is spent on fits.
func (a *Analysis) checkMap() error {
	_, err := a.planMap(a.MapSettings(), nil)
	return err
}

// scratchFile makes a file in a folder, whose disk is more likely to have room than the system's temporary one.
func scratchFile(dir string) (f *os.File, discard func(), err error) {
	if err = os.MkdirAll(dir, 0o755); err == nil {
		f, err = os.CreateTemp(dir, ".values-*")
	}
	if err != nil {
		return nil, nil, fault.Input("cannot write to %s: %w; name another folder with --out", dir, err)
	}
	_ = os.Remove(f.Name()) // where the system allows it, not even a kill then leaves the file behind
	return f, func() { _, _ = f.Close(), os.Remove(f.Name()) }, nil
}

// writeMaps copies the boundary and the terrain into a result folder and, after Assess, maps the selected model there.
func (a *Analysis) writeMaps(ctx context.Context, dir string) (err error) {
	s := a.MapSettings()
	for kind, path := range mapInputs(&s) {
		if err := copyFile(*path, mapInputCopy(dir, kind, *path)); err != nil {
			return err
		}
	}
	if a.assessment == nil {
		return nil
	}
	if a.Result.Selected == "" {
		a.warn("no model is selected, so none is mapped; map one all the same with 'tailfield map --model NAME'")
		return nil
	}
	a.Result.Map, a.assessment.preview, err = a.drawMap(ctx, filepath.Join(dir, mapsFolder), "", s)
	if errors.As(err, new(modelFailure)) {
		a.warn("there are no maps: %v; map another model with 'tailfield map --model NAME'", err) // the comparison is worth keeping
		return nil
	} else if err != nil {
		return err
	}
	for _, text := range a.Result.Map.Warnings {
		a.warn("%s", text)
	}
	return nil
}

func copyFile(from, to string) error {
	f, err := os.Open(from)
	if err != nil {
		return fault.Input("%w", err)
	}
	defer func() { _ = f.Close() }()
	return files.Write(to, func(w io.Writer) error {
		_, err := io.Copy(w, f)
		return err
	})
}
