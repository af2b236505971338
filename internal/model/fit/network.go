package fit

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// Add gives the set more readings, in place of any that were added before. The fits stay as they are.
func (s *Set) Add(more dataset.More) error {
	data, err := s.fitted.With(s.Config, more)
	if err == nil {
		s.Data = data
	}
	return err
}

// Including returns a margin that knows all the stations of a panel, if it has terms for each station.
func Including(m framework.FittedMargin, p *framework.Panel) (framework.FittedMargin, error) {
	if local, ok := m.(framework.Local); ok {
		return local.Including(p)
	}
	return m, nil
}

// ForRecord returns a fit's margin for the stations of the record that it was fitted to, held-out ones too.
func (s *Set) ForRecord(f *Fit) (framework.FittedMargin, error) {
	if len(s.Held.Stations) == 0 {
		return f.Margin, nil
	}
	return Including(f.Margin, s.Record)
}

// ForNetwork is ForRecord with the stations that were added since. Readings that were added to the others do not move their terms.
func (s *Set) ForNetwork(f *Fit) (framework.FittedMargin, error) {
	m, err := s.ForRecord(f)
	if err != nil || len(s.Data.Panel.Stations) == len(s.Record.Stations) {
		return m, err
	}
	return Including(m, s.Data.Panel)
}

// Records returns the fit with which a model simulates whole records.
//
// Its margin is the comparison's, as only that has the lags that make an episode last. Where they act on the normal
// scores, its copula is that of the scores themselves: weather that lasts is also wide, so the shocks' is too weak.
func (s *Set) Records(m *Model) (_ *Fit, err error) {
	f := *m.Comparison
	if _, ok := f.Margin.(framework.Persistent); ok {
		f.Model = m.Prediction.Model
	}
	f.Margin, err = s.ForNetwork(&f)
	return &f, err
}

// Errors sums up those with which the stations of the fitted record predict one another.
func (s *Set) Errors(ctx context.Context, f *Fit) (*calibrate.Summary, error) {
	if f.errors != nil {
		return f.errors, nil
	}
	m, err := s.ForRecord(f)
	if err != nil {
		return nil, err
	}
	z := ScoresOf(m, s.Record)
	if err := coarse.Failure(m); err != nil {
		return nil, err
	}
	network := f.Network(s.Record.Stations)
	errors, err := network.Errors(ctx, z.Matrix, z.Sides, s.Record.Calendar.Times)
	if err != nil {
		return nil, err
	}
	return network.Summarise(ctx, errors, z.Sides, s.Record.Calendar)
}

// keepErrors sums them up once, so that a prediction needs only its own dates.
func (f *Fitting) keepErrors(ctx context.Context) error {
	models := f.Fitted()
	return work.Each(ctx, len(models), func(i int) error {
		fitted := models[i].Prediction
		fitted.errors, _ = f.Errors(ctx, fitted) // what fails here fails again, and is reported, when the model predicts
		return nil
	})
}
