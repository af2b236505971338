package analysis

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// Save writes the result to a folder, with all that Open needs and, after Assess,
// the tables, maps and report. It replaces an earlier result whole or not at all,
// and leaves other files alone.
func (a *Analysis) Save(ctx context.Context, dir string) error {
	if a.dir != "" {
		return errors.New("only a fresh fit can be saved; copy the folder instead")
	}
	ctx = a.context(ctx)
	draft, err := files.NewDraft(dir)
	if err != nil {
		return err
	}
	defer draft.Discard()
	a.Result.Config = portable(a.config)
	if err := a.writeOutputs(ctx, draft.Dir); err != nil {
		return err
	}
	if err := a.writeState(draft, dir); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return draft.Commit(earlierFiles(dir), resultFile)
}

// earlierFiles lists the files of the result in a folder, with the maps that were drawn from it since.
func earlierFiles(dir string) []string {
	var earlier state
	if _ = readJSON(dir, stateFile, &earlier); earlier.Files == nil {
		return nil // no file counts as ours
	}
	for _, name := range maps.Files(filepath.Join(dir, mapsFolder)) {
		earlier.Files = append(earlier.Files, mapsFolder+"/"+name)
	}
	return earlier.Files
}

// writeOutputs writes what is meant for people and other programs.
func (a *Analysis) writeOutputs(ctx context.Context, dir string) error {
	if err := a.writeMaps(ctx, dir); err != nil {
		return err
	}
	if err := a.writeRisk(ctx, dir); err != nil {
		return err
	}
	if a.assessment != nil {
		if err := a.writeTables(dir); err != nil {
			return err
		}
		if err := a.writeReport(ctx, dir); err != nil {
			return err
		}
	}
	text, err := json.MarshalIndent(a.Result, "", "  ")
	if err != nil {
		return err
	}
	return files.WriteBytes(filepath.Join(dir, resultFile), append(text, '\n'))
}

func (a *Analysis) writeState(draft *files.Draft, dir string) (err error) {
	s := state{Format: a.Result.Format, Panel: storePanel(a.data), Form: a.data.Form, Own: a.options.own(), Models: make([]storedModel, len(a.models))}
	for i, m := range a.models {
		if m.comparison == nil {
			continue
		}
		stored := &s.Models[i]
		if stored.Comparison, err = a.storeFit(m.comparison); err == nil && m.prediction != m.comparison {
			stored.Prediction, err = a.storeFit(m.prediction)
		}
		if err == nil && m.process.Path != "" {
			err = stored.keepPlugin(m, draft.Dir, dir)
		}
		if err != nil {
			return fmt.Errorf("storing the model %s: %w", m.Name, err)
		}
	}
	if s.Files, err = draft.Files(); err != nil {
		return err
	}
	s.Files = append(s.Files, stateFile)
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return files.WriteBytes(filepath.Join(draft.Dir, stateFile), append(text, '\n'))
}

func (a *Analysis) storeFit(f *fit) (s *storedFit, err error) {
	s = &storedFit{Uncertainty: f.uncertainty}
	if a.options.Margin == nil {
		s.Margin, err = json.Marshal(f.margin)
	} else if p, ok := f.margin.(framework.Parametric); ok {
		s.Coordinates, _, _ = p.Coordinates()
	}
	return s, err
}

// keepPlugin copies an outside plugin into the draft, and notes the way to the
// original too: a script may need the files that lie beside it.
func (s *storedModel) keepPlugin(m *model, draft, dir string) error {
	program, err := os.ReadFile(m.process.Path)
	if err != nil {
		return err
	}
	if dir, err := filepath.Abs(dir); err == nil {
		if way, err := filepath.Rel(dir, m.process.Path); err == nil {
			s.Plugin = filepath.ToSlash(way)
		}
	}
	s.Copy = path.Join("fit/plugins", m.process.SHA256[:12], filepath.Base(m.process.Path))
	if err := files.WriteBytes(filepath.Join(draft, s.Copy), program); err != nil {
		return err
	}
	return os.Chmod(filepath.Join(draft, s.Copy), 0o755)
}

// portable cuts the config's absolute paths down to their names: they say nothing on another machine.
func portable(c config.Config) config.Config {
	c.Dir, c.Models = "", slices.Clone(c.Models)
	c.Data.Observations, c.Plugins.Folders = slices.Clone(c.Data.Observations), slices.Clone(c.Plugins.Folders)
	paths := []*string{&c.Data.Stations, &c.Data.Holdout, &c.Map.Boundary, &c.Map.Grid, &c.Risk.Regions}
	for _, list := range [][]string{c.Data.Observations, c.Plugins.Folders} {
		for i := range list {
			paths = append(paths, &list[i])
		}
	}
	for i := range c.Models {
		paths = append(paths, &c.Models[i].Plugin)
	}
	for _, p := range paths {
		if filepath.IsAbs(*p) {
			*p = filepath.Base(*p)
		}
	}
	return c
}
