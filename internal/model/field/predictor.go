// Package field puts a fit to use: it predicts sites given the stations, draws
// them jointly, simulates whole records, and says where the model extrapolates.
package field

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// A Predictor is a fit, conditioned on the readings of some stations. Close it when done.
type Predictor struct {
	*copula.Conditional
	field        framework.Field
	interpolator framework.Interpolator
	// stations is nil unless the margin is Local.
	stations *stations
}

// NewPredictor conditions one of a set's fits on a panel.
func NewPredictor(ctx context.Context, s *fit.Set, f *fit.Fit, given *framework.Panel) (p *Predictor, err error) {
	p = &Predictor{interpolator: interpolatorOf(s)}
	m, err := fit.Including(f.Margin, given)
	if err != nil {
		return nil, err
	}
	scores := fit.ScoresOf(m, given)
	p.field = framework.Field{Panel: given, Margin: m, Scores: scores.Matrix}
	if err := coarse.Failure(m); err != nil {
		return nil, err
	}
	if p.Conditional, err = f.Given(ctx, given.Stations, scores); err != nil {
		return nil, err
	}
	if calibrate := s.Config.Prediction.Calibrate; calibrate != nil && *calibrate && !f.Fixed {
		if err := p.Calibrate(); err != nil {
			p.Close()
			return nil, err
		}
	}
	p.field.Conditional = p.Laws
	if _, ok := m.(framework.Local); ok {
		p.field.Conditional, p.stations = p.widenedLaws, newStations(given, f.Model)
	}
	return p, nil
}

func interpolatorOf(s *fit.Set) framework.Interpolator {
	switch {
	case s.Own.Interpolator != nil:
		return s.Own.Interpolator
	case PointsOnly(s):
		return interpolate.Paper{}
	}
	return interpolate.Distribution{}
}

// PointsOnly reports whether a set predicts with the paper's interpolator, which gives no law.
func PointsOnly(s *fit.Set) bool {
	return s.Own.Interpolator == nil && s.Config.Interpolator == "paper"
}

// Predict calls emit for each site in turn. It may be called from several goroutines at once.
func (p *Predictor) Predict(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error {
	return p.interpolator.Interpolate(ctx, p.field, p.stations.identify(sites), rows, func(site int, predictions []framework.Prediction) error {
		if err := coarse.Failure(p.field.Margin); err != nil {
			return err
		}
		return emit(site, predictions)
	})
}

// Margin returns the fit's.
func (p *Predictor) Margin() framework.FittedMargin { return p.field.Margin }
