// Package field puts a fit to use: it predicts sites given the stations, draws
// them jointly, simulates whole records, and says where the model extrapolates.
package field

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Predictor is a fit, conditioned on the readings of some stations. Close it when done.
type Predictor struct {
	*copula.Conditional
	field        framework.Field
	interpolator framework.Interpolator
}

// NewPredictor conditions one of a set's fits on a panel.
func NewPredictor(ctx context.Context, s *fit.Set, f *fit.Fit, given *framework.Panel) (p *Predictor, err error) {
	p = &Predictor{interpolator: interpolatorOf(s)}
	p.field = framework.Field{Panel: given, Margin: f.Margin, Scores: margin.Scores(f.Margin, given)}
	if p.Conditional, err = f.Given(ctx, given.Stations, p.field.Scores); err != nil {
		return nil, err
	}
	if calibrate := s.Config.Prediction.Calibrate; calibrate != nil && *calibrate && !f.Fixed {
		if err := p.Calibrate(); err != nil {
			p.Close()
			return nil, err
		}
	}
	p.field.Conditional = p.Laws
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
	return p.interpolator.Interpolate(ctx, p.field, sites, rows, emit)
}

// Margin returns the fit's.
func (p *Predictor) Margin() framework.FittedMargin { return p.field.Margin }
