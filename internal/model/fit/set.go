// Package fit takes a config to fitted models: it fills in the defaults, fits
// the margin and then each family's copula, and gives every fit its status.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// Parts are a program's own. Each that is nil stands for the one that the config names.
type Parts struct {
	Margin       framework.Margin
	Covariance   framework.Covariance
	Interpolator framework.Interpolator
}

// A Set is the models of one comparison, with their data. It keeps their plugins running, so Close it when done.
type Set struct {
	Result *result.Result
	Config config.Config
	Own    Parts
	Data   *dataset.Dataset
	// Record is the data's panel as it was before any readings were added.
	Record *framework.Panel
	fitted *dataset.Dataset
	// Training holds the stations that fitting and choosing may see, and Held the others.
	Training, Held *framework.Panel
	// Models follows the order of the result's.
	Models []*Model
	// OutsideMargin is nil if the program has a margin of its own.
	OutsideMargin *Outside[framework.Margin]
	// Inputs says where the files that the config names can be opened.
	Inputs Inputs
	Fields Fields
	Guard  Guard
}

// Inputs are the files beside the readings. One that the config does not name is empty.
type Inputs struct {
	Boundary, Grid, Regions string
	// Fields lists each one's files. A later one wins.
	Fields map[string][]string
}

// InputsOf returns a config's own.
func InputsOf(c config.Config) Inputs {
	in := Inputs{c.Path(c.Map.Boundary), c.Path(c.Map.Grid), c.Path(c.Risk.Regions), map[string][]string{}}
	for name, source := range c.Data.Fields {
		in.Fields[name] = dated.Expand(c.Path(source))
	}
	return in
}

// Read returns a set with the data that a config names, and no models yet.
func Read(cfg config.Config, own Parts) (*Set, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	data, err := dataset.Read(cfg)
	if err != nil {
		return nil, err
	}
	return Of(cfg, data, own)
}

// Of is Read for data that have been read.
func Of(cfg config.Config, data *dataset.Dataset, own Parts) (*Set, error) {
	if err := data.Modellable(); err != nil {
		return nil, err
	}
	s := NewSet(&result.Result{Format: result.Format, Data: data.Summary}, cfg, data, own)
	s.Inputs = InputsOf(cfg)
	return s, nil
}

// NewSet splits the data into the training stations and the held-out ones.
func NewSet(r *result.Result, cfg config.Config, data *dataset.Dataset, own Parts) *Set {
	var training []int
	for j := range data.Panel.Stations {
		if _, held := slices.BinarySearch(data.Holdout, j); !held {
			training = append(training, j)
		}
	}
	s := &Set{Guard: unguarded{}, Fields: noFields{}, Result: r, Config: cfg, Own: own, Data: data, Record: data.Panel, fitted: data}
	s.Training, s.Held = data.Panel.Select(training), data.Panel.Select(data.Holdout)
	if own.Margin == nil {
		s.OutsideMargin = OutsideMargin(cfg)
	}
	return s
}

// Close ends the plugins.
func (s *Set) Close() {
	for _, m := range s.Models {
		m.stop()
	}
	s.OutsideMargin.Stop()
	s.Fields.Close()
}

// Seed derives a task's seed from the config's.
func (s *Set) Seed(task string, place ...int) uint64 {
	return work.Seed(s.Config.Seed, task, place...)
}

// Warn adds a warning to the result, unless it is there already.
func (s *Set) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.Result.Warnings, text) {
		s.Result.Warnings = append(s.Result.Warnings, text)
	}
}

// Fitted returns the models that have not failed.
func (s *Set) Fitted() []*Model {
	return slices.DeleteFunc(slices.Clone(s.Models), func(m *Model) bool { return m.Row.Status == result.Failed })
}

// Model returns the running model of a name, or the selected one for an empty name.
func (s *Set) Model(ctx context.Context, name string) (*Model, error) {
	var names []string
	for _, m := range s.Fitted() {
		if m.Name == cmp.Or(name, s.Result.Selected) {
			if err := m.Wake(ctx); err != nil {
				return m, err
			}
			return m, m.CheckSites(s.Data.Panel.Stations[len(s.Record.Stations):])
		}
		names = append(names, m.Name)
	}
	choice := "choose one of " + strings.Join(names, ", ") + " with --model"
	switch row := s.Result.Model(name); {
	case name == "":
		return nil, fault.Input("no model converged, so none is selected; %s", choice)
	case row != nil:
		return nil, fault.Input("the model %s failed (%s); %s", name, row.Reason, choice)
	}
	return nil, fault.Input("the result has no model %q; %s", name, choice)
}

// ErrAllFailed comes with a result that gives each model's reason.
var ErrAllFailed = errors.New("no model could be fitted")

// EachModel runs a stage for every model that has not failed, and selects among
// those that are left. An error fails only its own model, unless the input is at fault, or the margin that all share.
func (s *Set) EachModel(ctx context.Context, stage string, task func(m *Model) error) error {
	models := s.Fitted()
	step, done := work.Track(ctx, stage, len(models))
	defer done()
	errs := make([]error, len(models))
	err := work.Each(ctx, len(models), func(i int) error {
		defer step()
		errs[i] = task(models[i])
		errs[i] = cmp.Or(models[i].OutsideCovariance.Failure(), errs[i])
		if err := s.OutsideMargin.Failure(); err != nil {
			return err
		}
		if fault.IsInput(errs[i]) {
			return fmt.Errorf("model %s: %w", models[i].Name, errs[i])
		}
		if errs[i] != nil {
			models[i].fail(errs[i])
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	s.selectModel()
	switch {
	case len(s.Fitted()) > 0:
		return nil
	case len(errs) == 0 || slices.ContainsFunc(errs, func(err error) bool { return !IsTooFew(err) && !errors.Is(err, copula.ErrNotCensorable) }):
		return ErrAllFailed
	}
	if last := len(errs) - 1; !IsTooFew(errs[last]) {
		return fault.Input("model %s: %w", models[last].Name, errs[last])
	}
	return fault.Input("%w", errs[len(errs)-1])
}

func (s *Set) selectModel() {
	s.Result.Selected = ""
	best := math.Inf(1)
	for _, m := range s.Result.Models {
		if m.Status.Trusted() && *m.BIC < best {
			s.Result.Selected, best = m.Name, *m.BIC
		}
	}
}
