package fit

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// Stored is what a folder holds of a fit, beside the row of the result.
type Stored struct {
	// Margin is the state of a margin that can restore itself. Any other keeps only its Coordinates, if it has some.
	Margin      json.RawMessage    `json:"margin,omitempty"`
	Coordinates []float64          `json:"coordinates,omitempty"`
	Uncertainty *Uncertainty       `json:"uncertainty,omitempty"`
	Errors      *calibrate.Summary `json:"errors,omitempty"`
}

// Store returns what it takes to rebuild one of the set's fits.
func (s *Set) Store(ctx context.Context, f *Fit) (*Stored, error) {
	family, err := s.marginFamily(ctx)
	if err != nil {
		return nil, err
	}
	stored := &Stored{Uncertainty: f.Uncertainty, Errors: f.errors}
	if _, ok := family.(framework.Restorer); ok {
		stored.Margin, err = json.Marshal(f.Margin)
	} else if parametric, ok := f.Margin.(framework.Parametric); ok {
		stored.Coordinates, _, _ = parametric.Coordinates()
	}
	return stored, err
}

// A Keeper has a model that was fitted earlier.
type Keeper interface {
	// Source and CovarianceSource say where its plugins are now.
	Source(was host.Source) host.Source
	CovarianceSource(was host.Source) host.Source
	// Fits returns its fits. The second is nil unless it was fitted again to predict.
	Fits() (comparison, prediction *Stored)
	// Damaged words the error of a fit that cannot be rebuilt.
	Damaged(cause error) error
}

// AddKept adds the config's next model, whose fits are rebuilt when it is first used.
func (s *Set) AddKept(k Keeper) error {
	m, err := s.newModel(len(s.Models))
	if err != nil {
		return err
	}
	m.wake = func(ctx context.Context) error {
		m.Source = k.Source(m.Source)
		if m.OutsideCovariance.Named() {
			m.OutsideCovariance.Source = k.CovarianceSource(m.OutsideCovariance.Source)
		}
		if _, err := s.OutsideMargin.Start(ctx, nil); err != nil {
			return err
		}
		if err := m.start(ctx); err != nil {
			return fmt.Errorf("model %s: %w", m.Name, err)
		}
		err := s.rebuild(ctx, m, k)
		if failure := cmp.Or(s.OutsideMargin.Failure(), m.OutsideCovariance.Failure()); failure != nil {
			return fmt.Errorf("model %s: %w", m.Name, failure)
		} else if err != nil {
			return k.Damaged(fmt.Errorf("model %s: %w", m.Name, err))
		}
		m.wake = func(context.Context) error { return nil }
		return nil
	}
	s.Models = append(s.Models, m)
	return nil
}

func (s *Set) rebuild(ctx context.Context, m *Model, k Keeper) (err error) {
	comparison, prediction := k.Fits()
	if m.Comparison, err = s.rebuildFit(ctx, m, comparison, &m.Row.Fit, &s.Result.Margin); err != nil {
		return err
	}
	m.Prediction = m.Comparison
	if m.Row.Prediction != nil {
		if m.Prediction, err = s.rebuildFit(ctx, m, prediction, m.Row.Prediction, s.Result.PredictionMargin); err != nil {
			return err
		}
	}
	s.findCovariates(m)
	return nil
}

// rebuildFit is given the result's row for the fit, and its account of the margin that the fit began from.
func (s *Set) rebuildFit(ctx context.Context, m *Model, stored *Stored, row *result.Fit, was *result.Margin) (f *Fit, err error) {
	if stored == nil || was == nil {
		return nil, errors.New("its fit is missing")
	}
	f = &Fit{Model: copula.Model{Family: m.family, Local: s.IsLocal()}, Fixed: row.Status == result.Fixed, Uncertainty: stored.Uncertainty, errors: stored.Errors}
	if f.errors != nil && !f.errors.Sound() {
		return nil, errors.New("its calibration is damaged")
	}
	if f.Kernel, err = m.covariance.For(s.Training.Stations); err != nil {
		return nil, err
	}
	var missing []string
	for _, p := range f.Parameters() {
		value, ok := row.Parameters[p.Name]
		if !ok {
			missing = append(missing, p.Name)
		}
		f.Values = append(f.Values, value)
	}
	if missing != nil {
		return nil, fmt.Errorf("it has no value for %s", strings.Join(missing, ", "))
	}
	f.Margin, err = s.rebuildMargin(ctx, stored, cmp.Or(row.Margin, was))
	return f, err
}

// rebuildMargin restores a margin. One that cannot do that is fitted again, and must come out as it was.
func (s *Set) rebuildMargin(ctx context.Context, stored *Stored, was *result.Margin) (framework.FittedMargin, error) {
	family, err := s.marginFamily(ctx)
	if err != nil {
		return nil, err
	}
	if restorer, ok := family.(framework.Restorer); ok && stored.Margin != nil {
		return restorer.Restore(stored.Margin, s.Training)
	}
	fitted, err := family.Fit(s.Training)
	if err != nil {
		return nil, err
	}
	if parametric, ok := fitted.(framework.Parametric); ok && stored.Coordinates != nil {
		if x, _, _ := parametric.Coordinates(); len(x) == len(stored.Coordinates) {
			fitted = parametric.Move(stored.Coordinates)
		}
	}
	now := fitted.Summary().Parameters
	for _, name := range slices.Sorted(maps.Keys(was.Parameters)) {
		if then := was.Parameters[name]; !scalar.EqualWithinAbsOrRel(then, now[name], 1e-9, 1e-6) {
			return nil, fmt.Errorf("its margin is no framework.Restorer, and when fitted again has %s = %g where it had %g", name, now[name], then)
		}
	}
	return fitted, nil
}
