package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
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
	if err := writeState(set, draft, dir); err != nil {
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
	from, to := set.Inputs, copiesIn(dir, set.Config)
	return cmp.Or(copyFile(from.Boundary, to.Boundary), copyFile(from.Grid, to.Grid), copyFile(from.Regions, to.Regions))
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

func writeState(set *fit.Set, draft *files.Draft, dir string) (err error) {
	s := state{Format: set.Result.Format, Panel: storePanel(set.Data), Form: set.Data.Form, Own: namesOf(set.Own), Models: make([]storedModel, len(set.Models))}
	for i, m := range set.Models {
		if m.Comparison == nil {
			continue
		}
		stored := &s.Models[i]
		if stored.Comparison, err = set.Store(m.Comparison); err == nil && m.Prediction != m.Comparison {
			stored.Prediction, err = set.Store(m.Prediction)
		}
		if err == nil && m.Program != "" {
			err = stored.keepPlugin(m, draft.Dir, dir)
		}
		if err != nil {
			return fmt.Errorf("storing the model %s: %w", m.Name, err)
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

// keepPlugin copies an outside plugin into the draft, and notes the way to the
// original too: a script may need the files that lie beside it.
func (s *storedModel) keepPlugin(m *fit.Model, draft, dir string) error {
	program, err := os.ReadFile(m.Program)
	if err != nil {
		return err
	}
	if dir, err := filepath.Abs(dir); err == nil {
		if way, err := filepath.Rel(dir, m.Program); err == nil {
			s.Plugin = filepath.ToSlash(way)
		}
	}
	s.Copy = path.Join("fit/plugins", m.Row.SHA256[:12], filepath.Base(m.Program))
	if err := files.WriteBytes(filepath.Join(draft, s.Copy), program); err != nil {
		return err
	}
	return os.Chmod(filepath.Join(draft, s.Copy), 0o755)
}

// Portable cuts the config's absolute paths down to their names: they say nothing on another machine.
func Portable(c config.Config) config.Config {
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
