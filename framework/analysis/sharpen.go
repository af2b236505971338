package analysis

import (
	"context"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// A network smaller than this says too little about its own errors to sharpen a prediction.
const (
	leastStationsToSharpen = 10
	leastDatesToSharpen    = 30
)

// resolvePrediction decides on the two steps that serve prediction alone. The
// rest of the config is resolved, and lagsGiven says whether the user set margin.ar.
func (a *Analysis) resolvePrediction(lagsGiven bool) error {
	c := &a.config
	regression := a.options.Margin == nil && (c.Margin.Family == "skew-t" || c.Margin.Family == "normal")
	suits := c.Preset == "" && c.Interpolator == "distribution" &&
		len(a.training.Stations) >= leastStationsToSharpen && len(a.training.Calendar.Times) >= leastDatesToSharpen
	if c.Prediction.GLS == nil {
		if c.Prediction.GLS = new(suits && regression && !lagsGiven && c.Estimator == "ifm"); *c.Prediction.GLS {
			a.chose("prediction.gls: true, as correlated stations should not count as independent in the margin's slopes")
		}
	}
	if c.Prediction.Calibrate == nil {
		if c.Prediction.Calibrate = new(suits && c.Margin.Family != "uniform"); *c.Prediction.Calibrate {
			a.chose("prediction.calibrate: true, as the stations are enough to show where and when the field is rough")
		}
	}
	if !*c.Prediction.GLS {
		return nil
	}
	if !regression {
		return fault.Input("prediction.gls fits the slopes of a skew-t or normal margin, and this margin is neither; set it to false")
	}
	if a.prediction == a.comparison {
		a.prediction = &fittedMargin{config: c.Margin}
	}
	return nil
}

func isOn(key *bool) bool { return key != nil && *key }

// predictionMargin fits the margin that the models predict with to a panel.
func (a *Analysis) predictionMargin(ctx context.Context, p *framework.Panel) (*fittedMargin, error) {
	f, err := a.prediction.on(p)
	if err != nil || !isOn(a.config.Prediction.GLS) {
		return f, err
	}
	general, err := a.generalise(ctx, f)
	if err != nil {
		// The first fit is sound. If the data are at fault, the models will say how.
		f.plainSlopes = err
		return f, ctx.Err()
	}
	f.FittedMargin, f.scores = general, margin.Scores(general, p)
	return f, nil
}

// generalise takes the stations' correlations from a Gaussian copula, so that one margin serves every family.
func (a *Analysis) generalise(ctx context.Context, f *fittedMargin) (_ framework.FittedMargin, err error) {
	working := &model{covariance: a.options.Covariance}
	if working.covariance == nil {
		// A nugget keeps Ω regular, whatever the models have.
		if working.covariance, err = covariance.New(merged(config.Covariance{Nugget: new(true)}, a.config.Covariance)); err != nil {
			return nil, err
		}
	}
	if working.family, err = copula.Open(ctx, driver.Local(gaussian.Family), nil, false); err != nil {
		return nil, err
	}
	l, err := working.likelihood(ctx, f)
	if err != nil {
		return nil, err
	}
	defer l.Close()
	if err := checkNetwork(l); err != nil {
		return nil, err
	}
	e, err := estimate.IFM(ctx, l)
	if err != nil {
		return nil, err
	}
	return margin.Generalise(f.FittedMargin, e.Model.Omega(f.panel.Stations))
}
