// Package analysis is the whole pipeline: it reads the data that a config names,
// fits and compares the models, and predicts, maps and simulates from them.
//
// A program that fits a built-in family must first call plugins.Init.
package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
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

// An Analysis is a set of fitted models with their data. It keeps the models'
// plugins running, so Close it when done. Its methods must not be called concurrently.
type Analysis struct {
	Result *result.Result

	options Options
	config  config.Config // with the defaults filled in
	data    *dataset.Dataset
	// The stations that fitting and choosing may see, and the others.
	training, held *framework.Panel
	// The families are compared on one margin, and may be fitted again on another to predict.
	comparison, prediction *fittedMargin
	models                 []*model
	// dir is the folder that the analysis was opened from, and empty for a fresh fit.
	dir string
	// assessment is nil unless Assess has run.
	assessment *assessment
}

// ErrAllFailed comes with an Analysis whose result gives each model's reason.
var ErrAllFailed = errors.New("no model could be fitted")

// Run is the main job: it fits, assesses and saves to a folder. It returns the
// result also with ErrAllFailed, and then leaves the folder as it was.
func Run(ctx context.Context, cfg config.Config, dir string, o Options) (*result.Result, error) {
	a, err := Fit(ctx, cfg, o)
	if a == nil {
		return nil, err
	}
	defer a.Close()
	if err == nil {
		err = a.Assess(ctx)
	}
	if err == nil {
		err = a.Save(ctx, dir)
	}
	return a.Result, err
}

// Fit reads the data and fits every model. A model that fails is marked so in the result.
func Fit(ctx context.Context, cfg config.Config, o Options) (*Analysis, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	data, err := dataset.Read(cfg)
	if err != nil {
		return nil, err
	}
	if err := data.Modellable(); err != nil {
		return nil, err
	}
	a := newAnalysis(data, o)
	a.Result = &result.Result{Format: result.Format, Version: Version(), Data: data.Summary}
	if err := a.resolve(cfg); err != nil {
		return nil, err
	}
	if err := a.checkMap(); err != nil {
		return nil, err
	}
	if err := a.checkRisk(); err != nil {
		return nil, err
	}
	if err := a.fit(a.context(ctx)); errors.Is(err, ErrAllFailed) {
		a.Close()
		return a, err
	} else if err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

func newAnalysis(data *dataset.Dataset, o Options) *Analysis {
	var training []int
	for j := range data.Panel.Stations {
		if _, held := slices.BinarySearch(data.Holdout, j); !held {
			training = append(training, j)
		}
	}
	return &Analysis{options: o, data: data, training: data.Panel.Select(training), held: data.Panel.Select(data.Holdout)}
}

func (a *Analysis) context(ctx context.Context) context.Context {
	return work.WithDefaultJobs(ctx, a.options.Jobs)
}

// Panel returns the readings of all stations, held-out ones included. It must not be changed.
func (a *Analysis) Panel() *framework.Panel { return a.data.Panel }

// Close ends the plugins. Only Result and Panel may be used after it.
func (a *Analysis) Close() {
	for _, m := range a.models {
		m.stop()
	}
}
