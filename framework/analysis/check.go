package analysis

import (
	"cmp"
	"context"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/suspect"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/assess"
	"github.com/tailfield/tailfield/internal/product/fields"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/risk"
	"github.com/tailfield/tailfield/internal/product/terrain"
)

// Check reads the data, and refuses what Run would refuse before it searches for
// the models' parameters. If the data could be read, it describes them also with an error.
func Check(ctx context.Context, cfg config.Config, o Options) (*result.Data, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	data, err := readData(cfg)
	if data == nil {
		return nil, err
	}
	summary := &data.Summary
	summary.Suspects = suspect.Find(data)
	if err != nil {
		return summary, err
	}
	set, err := fit.Of(cfg, data, o.parts())
	if err != nil {
		return summary, err
	}
	if _, err := checkSettings(set); err != nil {
		return summary, err
	}
	return summary, fit.Rehearse(work.WithDefaultJobs(ctx, o.Jobs), set)
}

// readSet returns a set with the data that a config names, and no models yet.
func readSet(cfg config.Config, own fit.Parts) (*fit.Set, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	data, err := readData(cfg)
	if err != nil {
		return nil, err
	}
	set, err := fit.Of(cfg, data, own)
	if err == nil {
		fields.Connect(set)
	}
	return set, err
}

// readData gives the stations their covariates from the config's grids too. An error of those comes with the data.
func readData(cfg config.Config) (*dataset.Dataset, error) {
	data, err := terrain.ReadData(cfg)
	if err != nil {
		return data, err
	}
	return data, fields.Attach(cfg, data)
}

// checkSettings refuses bad settings before any time is spent on fits, and returns the outline of the config's map.
func checkSettings(set *fit.Set) (*maps.Map, error) {
	outline, err := maps.Outline(set)
	return outline, cmp.Or(assess.Check(set), err, risk.Check(set))
}
