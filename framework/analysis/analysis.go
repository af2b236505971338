// Package analysis is the whole pipeline: it reads the data that a config names,
// fits and compares the models, and predicts, maps and simulates from them.
//
// A program that fits a built-in family must first call plugins.Init.
package analysis

import (
	"context"
	"errors"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/assess"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/store"
)

// Options are what a program may give beside the config. The zero value uses the built-in parts.
type Options struct {
	// Margin, Covariance and Interpolator replace those that the config names.
	Margin       framework.Margin
	Covariance   framework.Covariance
	Interpolator framework.Interpolator
	// Jobs limits the cores that host and plugins use together. Zero means all.
	Jobs int
}

func (o Options) parts() fit.Parts {
	return fit.Parts{Margin: o.Margin, Covariance: o.Covariance, Interpolator: o.Interpolator}
}

// An Analysis is a set of fitted models with their data. It keeps the models'
// plugins running, so Close it when done. Its methods must not be called concurrently.
type Analysis struct {
	Result *result.Result

	set    *fit.Set
	origin origin
	jobs   int
	// outputs are what Save writes beside the fits.
	outputs []store.Output
}

// ErrAllFailed comes with an Analysis whose result gives each model's reason.
var ErrAllFailed = fit.ErrAllFailed

// Run is the main job: it fits, assesses and saves to a folder. It returns the
// result also with ErrAllFailed, and then leaves the folder as it was.
func Run(ctx context.Context, cfg config.Config, dir string, o Options) (*result.Result, error) {
	a, err := fitIf(ctx, cfg, o, func(m *maps.Map) error { return store.CheckRun(ctx, dir, cfg, m) })
	if a == nil {
		return nil, err
	}
	defer a.Close()
	if err == nil {
		err = a.assess(ctx, dir)
	}
	if err == nil {
		err = a.Save(ctx, dir)
	}
	return a.Result, err
}

// Fit reads the data and fits every model. A model that fails is marked so in the result.
func Fit(ctx context.Context, cfg config.Config, o Options) (*Analysis, error) {
	return fitIf(ctx, cfg, o, func(*maps.Map) error { return nil })
}

// fitIf is Fit with one more check, which is shown the outline of the config's map.
func fitIf(ctx context.Context, cfg config.Config, o Options, check func(*maps.Map) error) (*Analysis, error) {
	set, err := readSet(cfg, o.parts())
	if err != nil {
		return nil, err
	}
	set.Result.Version = Version()
	outline, err := checkSettings(set)
	if err != nil {
		return nil, err
	}
	if err := check(outline); err != nil {
		return nil, err
	}
	fitting, err := fit.All(work.WithDefaultJobs(ctx, o.Jobs), set)
	if err != nil {
		set.Close()
		if !errors.Is(err, ErrAllFailed) {
			return nil, err
		}
	}
	assess.Diagnose(fitting)
	if err := set.OutsideMargin.Failure(); err != nil {
		set.Close()
		return nil, err
	}
	set.Result.Config = store.Portable(set.Config)
	return &Analysis{Result: set.Result, set: set, origin: fresh{fitting}, jobs: o.Jobs}, err
}

// Open reads a result folder, to predict, map or simulate from its fits. A folder
// that was fitted with a program's own parts needs the same options again. Using
// a model of an outside plugin runs that plugin.
func Open(dir string, o Options) (*Analysis, error) {
	set, err := store.Open(dir, o.parts())
	if err != nil {
		return nil, err
	}
	return &Analysis{Result: set.Result, set: set, origin: folder(dir), jobs: o.Jobs}, nil
}

// Save writes the result to a folder, with all that Open needs and, after Assess,
// the tables, maps and report. It replaces an earlier result whole or not at all,
// and leaves other files alone.
func (a *Analysis) Save(ctx context.Context, dir string) error {
	if _, err := a.origin.fitting("saved; copy the folder instead"); err != nil {
		return err
	}
	return store.Save(a.context(ctx), a.set, dir, a.outputs)
}

// context begins each method that uses the fits.
func (a *Analysis) context(ctx context.Context) context.Context {
	a.set.Attend(ctx)
	return work.WithDefaultJobs(ctx, a.jobs)
}

// Panel returns the readings of all stations, held-out and added ones included. It must not be changed.
func (a *Analysis) Panel() *framework.Panel { return a.set.Data.Panel }

// Close ends the plugins. Only Result and Panel may be used after it.
func (a *Analysis) Close() {
	a.set.Close()
	a.dropOutputs()
}
