package maps

import (
	"context"
	"io"
	"path"
	"path/filepath"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Destination is where a map goes.
type Destination struct {
	// The map goes into Folder of Root. All that write below one root take turns.
	Root, Folder string
	// Allow, unless it is nil, is asked when the map's turn has come.
	Allow func() error
}

func (to Destination) dir() string { return filepath.Join(to.Root, to.Folder) }

func (to Destination) earlier() ([]files.Claim, error) {
	if to.Allow != nil {
		if err := to.Allow(); err != nil {
			return nil, err
		}
	}
	return Claims(to.Root, to.Folder), nil
}

// Check says before the work whether a map could be written there.
func (to Destination) Check(ctx context.Context, m *Map) error {
	return files.Check(ctx, to.Root, m.Files(to.Folder), to.earlier)
}

// Files names all that the map will write into a folder.
func (m *Map) Files(folder string) []string {
	names := []string{path.Join(folder, indexName)}
	for _, o := range m.outputs(context.Background(), nil, survey{}) {
		names = append(names, path.Join(folder, o.name))
	}
	return names
}

// Make draws a model's map, and puts it in the place of the earlier one. Other files there stay.
func Make(ctx context.Context, s *fit.Set, name string, settings config.Map, to Destination) (*result.Map, error) {
	model, m, err := Plan(ctx, s, name, settings)
	if err != nil {
		return nil, err
	}
	if err := to.Check(ctx, m); err != nil {
		return nil, err
	}
	d, err := m.draw(ctx, s, model, to.dir())
	if err != nil {
		return nil, err
	}
	defer d.Close()
	return d.publish(ctx, to)
}

// Write is Make for values that are in the raw file of m.Rows.
func (m *Map) Write(ctx context.Context, to Destination, raw io.ReaderAt) (*result.Map, error) {
	d, err := m.drawing(ctx, raw)
	if err != nil {
		return nil, err
	}
	return d.publish(ctx, to)
}

func (d *Drawing) publish(ctx context.Context, to Destination) (*result.Map, error) {
	draft, err := files.NewDraft(to.Root)
	if err != nil {
		return nil, err
	}
	defer draft.Discard()
	if err := d.Write(ctx, filepath.Join(draft.Dir, to.Folder)); err != nil {
		return nil, err
	}
	warnings, err := draft.Commit(ctx, path.Join(to.Folder, indexName), to.earlier)
	if err != nil {
		return nil, err
	}
	d.Index.Warnings = append(d.Index.Warnings, warnings...)
	return d.Index, nil
}
