package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// A Model is one row of the comparison, with its plugin and its fits.
type Model struct {
	config.Model
	Row    *result.Model
	Source host.Source
	// Program is the path of an outside plugin that was started, and empty for a built-in family.
	Program string
	// OutsideCovariance is nil unless the covariance is a plugin.
	OutsideCovariance *Outside[framework.Covariance]
	// Prediction is Comparison itself, unless the model was fitted again to predict.
	Comparison, Prediction *Fit
	// Covariates are those that a site must have for the model to predict there. It also needs
	// the Supplied ones, which change by date or come from grids.
	Covariates, Supplied []string

	covariance framework.Covariance
	process    *host.Process
	family     *copula.Family
	// wake makes the fields above ready. A model from a folder starts its plugin only when it is used.
	wake func(ctx context.Context) error
}

// addModels makes a model, and a row of the result, for each model of the config.
func (s *Set) addModels() error {
	s.Result.Models = make([]result.Model, len(s.Config.Models))
	for i, c := range s.Config.Models {
		s.Result.Models[i] = result.Model{Name: c.Name, Family: c.Family, Reflect: c.Reflect}
		m, err := s.newModel(i)
		if err == nil {
			err = cmp.Or(host.Find(m.Source), m.OutsideCovariance.Find())
		}
		if err != nil {
			return fmt.Errorf("model %s: %w", c.Name, err)
		}
		s.Models = append(s.Models, m)
	}
	return nil
}

func (s *Set) newModel(i int) (*Model, error) {
	m := &Model{Model: s.Config.Models[i], Row: &s.Result.Models[i], wake: func(context.Context) error { return nil }}
	m.Source = SourceOf(s.Config, m.Model)
	return m, s.chooseCovariance(m, m.Covariance)
}

// SourceOf says where to find the family of a config's model.
func SourceOf(cfg config.Config, m config.Model) host.Source {
	source := host.Source{
		Family: m.Family, Path: cfg.Path(m.Plugin), SHA256: m.SHA256,
		Timeout: time.Duration(cfg.Plugins.Timeout * float64(time.Second)),
	}
	for _, folder := range cfg.Plugins.Folders {
		source.Folders = append(source.Folders, cfg.Path(folder))
	}
	return source
}

// chooseCovariance gives a model the program's own, or else the config's with some keys overridden.
// Each model runs a plugin for itself, so that a crash costs no other.
func (s *Set) chooseCovariance(m *Model, keys config.Covariance) (err error) {
	keys = merged(keys, s.Config.Covariance)
	switch {
	case s.Own.Covariance != nil:
		m.covariance = s.Own.Covariance
	case keys.Plugin != "":
		m.OutsideCovariance = OutsideCovariance(s.Config, keys)
	default:
		m.covariance, err = covariance.New(keys)
	}
	return err
}

// Wake makes the model ready for use, if it is not.
func (m *Model) Wake(ctx context.Context) error { return m.wake(ctx) }

// start runs the model's plugins, unless they are running.
func (m *Model) start(ctx context.Context) (err error) {
	if m.family != nil {
		return nil
	}
	if m.process, err = host.Start(ctx, m.Source); err != nil {
		// A plugin that will not start costs its own model, whoever is at fault.
		return errors.New(err.Error())
	}
	m.Program, m.Row.SHA256 = m.process.Path, m.process.SHA256
	if m.family, err = copula.Open(ctx, m.process, m.Options, m.Reflect); err != nil {
		m.stop()
		return err
	}
	m.Row.Family = m.family.Name
	if m.covariance, err = m.OutsideCovariance.Start(ctx, m.covariance); err != nil {
		m.stop()
		return err
	}
	if m.OutsideCovariance.Named() {
		m.Row.CovarianceSHA256 = m.OutsideCovariance.SHA256
	}
	return nil
}

func (m *Model) stop() {
	if m.process != nil {
		_ = m.process.Close() // it is gone either way
	}
	m.process, m.family = nil, nil
	m.OutsideCovariance.Stop()
}

// fail marks the model as failed, and forgets all that it had given.
func (m *Model) fail(err error) {
	*m.Row = result.Model{
		Name: m.Name, Family: m.Row.Family, Reflect: m.Reflect, SHA256: m.Row.SHA256, CovarianceSHA256: m.Row.CovarianceSHA256,
		Fit: result.Fit{Status: result.Failed, Reason: err.Error()},
	}
	m.Comparison, m.Prediction = nil, nil
	m.stop()
}

func (m *Model) choices() space.Choices {
	return space.Choices{Fixed: m.Fixed, Start: m.Start, Free: m.Free}
}

// Likelihood returns a model's copula likelihood on some stations' scores. Close it when done.
func (s *Set) Likelihood(ctx context.Context, m *Model, stations []framework.Site, scores copula.Scores) (*copula.Likelihood, error) {
	kernel, err := m.covariance.For(stations)
	if err != nil {
		return nil, err
	}
	return copula.NewLikelihood(ctx, copula.Model{Family: m.family, Kernel: kernel, Local: s.IsLocal()}, stations, scores, m.choices())
}

// PredictionRow returns the fit that the model predicts with, as the result gives it.
func (m *Model) PredictionRow() *result.Fit {
	if m.Row.Prediction != nil {
		return m.Row.Prediction
	}
	return &m.Row.Fit
}

func (s *Set) findCovariates(m *Model) {
	names := slices.Concat(m.Prediction.Margin.Summary().Covariates, m.Prediction.Covariates(s.Training.Stations))
	slices.Sort(names)
	m.Covariates, m.Supplied = nil, nil
	for _, name := range slices.Compact(names) {
		if s.Config.Data.Fields[name] != "" || slices.Contains(s.Result.Data.Dated, name) {
			m.Supplied = append(m.Supplied, name)
		} else {
			m.Covariates = append(m.Covariates, name)
		}
	}
}

// CheckSites refuses sites that lack a covariate of the model.
func (m *Model) CheckSites(sites []framework.Site) error {
	for _, name := range m.Covariates {
		for _, s := range sites {
			if _, ok := s.Covariates[name]; !ok {
				return fault.Input("the model %s uses %s, which the site %q lacks; give every site a value in a column of that name, or fit without it", m.Name, name, s.ID)
			}
		}
	}
	return nil
}
