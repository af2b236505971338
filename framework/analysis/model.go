package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// A model is one row of the comparison, with its plugin and its fits.
type model struct {
	config.Model
	row        *result.Model
	source     host.Source
	covariance framework.Covariance

	// stored is what a result folder holds of the model, if it came from one.
	stored storedModel

	process *host.Process
	family  *copula.Family
	// prediction is comparison itself, unless the model was fitted again to predict.
	comparison, prediction *fit
}

// A fit is a copula and a margin, fitted to some stations.
type fit struct {
	copula.Model
	margin framework.FittedMargin
	// fixed is true if the user gave every parameter, and so wants just that law.
	fixed bool
	// estimate is nil for a fit that was read from a folder.
	estimate *estimate.Estimate
	// uncertainty is nil unless this is a comparison fit that was assessed, and has standard errors.
	uncertainty *uncertainty
}

// addModels makes a model, and a row of the result, for each model of the resolved config.
func (a *Analysis) addModels() error {
	a.Result.Models = make([]result.Model, len(a.config.Models))
	for i := range a.config.Models {
		c := &a.config.Models[i]
		c.Name = cmp.Or(c.Name, c.Family, filepath.Base(c.Plugin))
		if a.Result.Model(c.Name) != nil {
			return fault.Input("two models are called %q; give each its own name", c.Name)
		}
		a.Result.Models[i] = result.Model{Name: c.Name, Family: c.Family, Reflect: c.Reflect}
		m, err := a.newModel(i)
		if err == nil {
			err = host.Find(m.source)
		}
		if err != nil {
			return fmt.Errorf("model %s: %w", c.Name, err)
		}
		a.models = append(a.models, m)
	}
	return nil
}

func (a *Analysis) newModel(i int) (m *model, err error) {
	m = &model{Model: a.config.Models[i], row: &a.Result.Models[i], covariance: a.options.Covariance}
	m.source = host.Source{Family: m.Family, SHA256: m.SHA256, Timeout: time.Duration(a.config.Plugins.Timeout * float64(time.Second))}
	if m.Plugin != "" {
		m.source.Path = a.config.Path(m.Plugin)
	}
	for _, folder := range a.config.Plugins.Folders {
		m.source.Folders = append(m.source.Folders, a.config.Path(folder))
	}
	if m.covariance == nil {
		m.Covariance = merged(m.Covariance, a.config.Covariance)
		m.covariance, err = covariance.New(m.Covariance)
	}
	return m, err
}

// start runs the model's plugin, unless it is running.
func (m *model) start(ctx context.Context) (err error) {
	if m.family != nil {
		return nil
	}
	if m.process, err = host.Start(ctx, m.source); err != nil {
		// A plugin that will not start costs its own model, whoever is at fault.
		return errors.New(err.Error())
	}
	m.row.SHA256 = m.process.SHA256
	if m.family, err = copula.Open(ctx, m.process, m.Options, m.Reflect); err != nil {
		m.stop()
		return err
	}
	m.row.Family = m.family.Name
	return nil
}

func (m *model) stop() {
	if m.process != nil {
		_ = m.process.Close() // it is gone either way
	}
	m.process, m.family = nil, nil
}

func (m *model) choices() space.Choices {
	return space.Choices{Fixed: m.Fixed, Start: m.Start, Free: m.Free}
}

// fail marks the model as failed, and forgets all that it had given.
func (m *model) fail(err error) {
	*m.row = result.Model{
		Name: m.Name, Family: m.row.Family, Reflect: m.Reflect, SHA256: m.row.SHA256,
		Fit: result.Fit{Status: result.Failed, Reason: err.Error()},
	}
	m.comparison, m.prediction = nil, nil
	m.stop()
}

// A modelFailure is an error of one model in use, and not of the input or the disk.
type modelFailure struct{ error }

func (e modelFailure) Unwrap() error { return e.error }

// blameModel marks an error from a model's computation as its failure, unless the input, a file or an interruption caused it.
func blameModel(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || fault.IsInput(err) || errors.As(err, new(*fs.PathError)) {
		return err
	}
	return modelFailure{err}
}

// fitted returns the models that have not failed.
func (a *Analysis) fitted() []*model {
	return slices.DeleteFunc(slices.Clone(a.models), func(m *model) bool { return m.row.Status == result.Failed })
}

// model returns the running model of a name, or the selected one for an empty name.
func (a *Analysis) model(ctx context.Context, name string) (*model, error) {
	var names []string
	for _, m := range a.fitted() {
		if names = append(names, m.Name); m.Name == cmp.Or(name, a.Result.Selected) {
			return m, a.restore(ctx, m)
		}
	}
	choice := "choose one of " + strings.Join(names, ", ") + " with --model"
	switch row := a.Result.Model(name); {
	case name == "":
		return nil, fault.Input("no model converged, so none is selected; %s", choice)
	case row != nil:
		return nil, fault.Input("the model %s failed (%s); %s", name, row.Reason, choice)
	}
	return nil, fault.Input("the result has no model %q; %s", name, choice)
}

// covariates lists those that a site must have for the model to predict there.
func (m *model) covariates() []string {
	names := slices.Clone(m.prediction.margin.Summary().Covariates)
	if v := m.Covariance.Vertical; v != "" && v != "none" {
		names = append(names, v)
	}
	for _, p := range m.prediction.Parameters() {
		if p.Along != "" && p.Along != "x" && p.Along != "y" {
			names = append(names, p.Along)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// checkSites refuses sites that lack a covariate of the model.
func (m *model) checkSites(sites []framework.Site) error {
	for _, name := range m.covariates() {
		for _, s := range sites {
			if _, ok := s.Covariates[name]; !ok {
				return fault.Input("the model %s uses %s, which the site %q lacks; give every site a value in a column of that name, or fit without it", m.Name, name, s.ID)
			}
		}
	}
	return nil
}
