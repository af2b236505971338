package analysis

import (
	"context"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/store"
)

// MapSettings returns the config's map section, with paths that can be opened.
// For an analysis that was read from a folder they lead to its own copies.
func (a *Analysis) MapSettings() config.Map { return maps.Settings(a.set) }

// Map writes a model's maps into a folder, given every station. No name means
// the selected model. It replaces an earlier map there, and leaves other files alone.
func (a *Analysis) Map(ctx context.Context, dir, model string, s config.Map) (*result.Map, error) {
	return maps.Make(a.context(ctx), a.set, model, s, store.MapDestination(a.set, dir))
}
