package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/fields"
	"github.com/tailfield/tailfield/internal/product/terrain"
)

// An Output is computed, and waits to be written with a result.
type Output struct {
	// Folder is the one inside the result's that Write is given, if any.
	Folder string
	Write  func(ctx context.Context, dir string) error
	// Close, unless it is nil, frees what Write needs.
	Close func()
}

// Save writes a set and its outputs to a folder. It replaces an earlier result
// whole or not at all, and leaves other files alone.
func Save(ctx context.Context, set *fit.Set, dir string, outputs []Output) error {
	draft, err := files.NewDraft(dir)
	if err != nil {
		return err
	}
	defer draft.Discard()
	for _, o := range outputs {
		if err := o.Write(ctx, filepath.Join(draft.Dir, o.Folder)); err != nil {
			return err
		}
	}
	if err := cmp.Or(copyInputs(set, draft.Dir), writeJSON(draft.Dir, resultFile, set.Result)); err != nil {
		return err
	}
	if err := writeState(ctx, set, draft, dir); err != nil {
		return err
	}
	if err := writeManifest(draft); err != nil {
		return err
	}
	warnings, err := draft.Commit(ctx, resultFile, earlier(dir))
	set.Result.Warnings = append(set.Result.Warnings, warnings...)
	return err
}

func writeJSON(dir, name string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return files.WriteBytes(filepath.Join(dir, name), append(text, '\n'))
}

func copyInputs(set *fit.Set, dir string) error {
	from, to := set.Inputs, copiesIn(dir, set.Config, fieldFiles(set.Inputs))
	for _, name := range slices.Sorted(maps.Keys(to.Fields)) {
		for i, path := range to.Fields[name] {
			if err := files.Write(path, func(w io.Writer) error { return fields.Copy(w, set, name, i) }); err != nil {
				return err
			}
		}
	}
	return cmp.Or(copyFile(from.Boundary, to.Boundary), copyTerrain(set, to.Grid), copyFile(from.Regions, to.Regions))
}

func copyTerrain(set *fit.Set, to string) error {
	if set.Inputs.Grid == "" {
		return nil
	}
	return files.Write(to, func(w io.Writer) error { return terrain.Copy(w, set) })
}

// copyFile does nothing for an empty path.
func copyFile(from, to string) error {
	if from == "" {
		return nil
	}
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

func writeState(ctx context.Context, set *fit.Set, draft *files.Draft, dir string) (err error) {
	s := state{Format: set.Result.Format, Panel: storePanel(set.Data), Form: set.Data.Form, Own: namesOf(set.Own), Models: make([]storedModel, len(set.Models))}
	s.FieldFiles = fieldFiles(set.Inputs)
	for i, m := range set.Models {
		if m.Comparison == nil {
			continue
		}
		stored := &s.Models[i]
		if stored.Comparison, err = set.Store(ctx, m.Comparison); err == nil && m.Prediction != m.Comparison {
			stored.Prediction, err = set.Store(ctx, m.Prediction)
		}
		if err == nil && m.Program != "" {
			err = stored.keep(m.Program, m.Row.SHA256, draft.Dir, dir)
		}
		if c := m.OutsideCovariance; err == nil && c.Named() {
			err = stored.Covariance.keep(c.Program, c.SHA256, draft.Dir, dir)
		}
		if err != nil {
			return fmt.Errorf("storing the model %s: %w", m.Name, err)
		}
	}
	if m := set.OutsideMargin; m.Named() {
		if err := s.Margin.keep(m.Program, m.SHA256, draft.Dir, dir); err != nil {
			return fmt.Errorf("storing the margin: %w", err)
		}
	}
	if s.Files, err = draft.Names(); err != nil {
		return err
	}
	s.Files = append(s.Files, stateFile)
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return files.WriteBytes(filepath.Join(draft.Dir, stateFile), append(text, '\n'))
}

// keep copies an outside plugin into the draft, and notes the way to the
// original too: a script may need the files that lie beside it.
func (s *storedPlugin) keep(program, digest, draft, dir string) error {
	if dir, err := filepath.Abs(dir); err == nil {
		if way, err := filepath.Rel(dir, program); err == nil {
			s.Plugin = filepath.ToSlash(way)
		}
	}
	s.Copy = path.Join("fit/plugins", digest[:12], filepath.Base(program))
	to := filepath.Join(draft, s.Copy)
	if _, err := os.Stat(to); err == nil {
		return nil // another model has the same plugin
	}
	if err := copyFile(program, to); err != nil {
		return err
	}
	return os.Chmod(to, 0o755)
}

// Portable cuts the config's absolute paths down to their names: they say nothing on another machine.
func Portable(c config.Config) config.Config {
	c.Dir, c.Models = "", slices.Clone(c.Models)
	c.Data.Observations, c.Plugins.Folders = slices.Clone(c.Data.Observations), slices.Clone(c.Plugins.Folders)
	paths := []*string{&c.Data.Stations, &c.Data.Holdout, &c.Map.Boundary, &c.Map.Grid, &c.Risk.Regions, &c.Margin.Plugin, &c.Covariance.Plugin}
	for _, list := range [][]string{c.Data.Observations, c.Plugins.Folders} {
		for i := range list {
			paths = append(paths, &list[i])
		}
	}
	for i := range c.Models {
		paths = append(paths, &c.Models[i].Plugin, &c.Models[i].Covariance.Plugin)
	}
	c.Data.Fields = maps.Clone(c.Data.Fields)
	for name, source := range c.Data.Fields {
		if filepath.IsAbs(source) {
			c.Data.Fields[name] = filepath.Base(source)
		}
	}
	for _, p := range paths {
		if filepath.IsAbs(*p) {
			*p = filepath.Base(*p)
		}
	}
	return c
}
