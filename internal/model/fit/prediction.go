package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// A network smaller than this says too little about its own errors to sharpen a prediction.
const (
	leastStationsToSharpen = 10
	leastDatesToSharpen    = 30
	// So many stations make up for few dates. A snapshot's errors at its samples' spacing say little about its gaps.
	enoughStationsToSharpen = 300
)

const choseToCalibrate = "prediction.calibrate: true, as the stations are enough to show where and when the field is rough"

// chooseLags decides whether the models are fitted again, to predict without the margin's lags.
func (f *Fitting) chooseLags(lagsGiven bool) {
	fitted := f.Comparison.FittedMargin
	_, persists := fitted.(framework.Persistent)
	_, able := fitted.(framework.Unlaggable)
	f.dropsLags = persists || able && !lagsGiven && len(Lags(fitted)) > 0
	switch {
	case persists:
		f.chose("prediction: each family is fitted again to the same margin without its lags, as a new site's past is unknown")
	case limits.Of(fitted).Sides(f.Training).Rows > 0 && SeriesOf(fitted, f.Training.Stations) != nil:
		f.chose("comparison: without the lags, which serve simulated records alone, as a censored reading cannot be a lag")
	case f.dropsLags:
		f.chose("prediction: each family is fitted again without lags, which predicts better; set margin.ar to use one margin for both")
	}
}

// chooseSharpening decides on the two steps that serve prediction alone. The rest of the config is resolved.
func (f *Fitting) chooseSharpening(lagsGiven bool) error {
	c, fitted := &f.Config, f.Comparison.FittedMargin
	_, hasSlopes := fitted.(framework.Generalisable)
	hasSlopes = hasSlopes && limits.Of(fitted).Sides(f.Training).Rows == 0
	stations, dates := len(f.Training.Stations), len(f.Training.Calendar.Times)
	large := stations >= leastStationsToSharpen && dates >= leastDatesToSharpen || stations >= enoughStationsToSharpen && !f.IsSnapshot()
	suits := large && c.Preset == "" && c.Interpolator == "distribution"
	if _, local := fitted.(framework.Local); c.Prediction.GLS == nil && local && dated.Among(c.Margin.Covariates, f.Training.Stations) != nil {
		c.Prediction.GLS = new(true)
		f.chose("prediction.gls: true, as a covariate that changes by date helps a map only as far as it tells neighbours apart")
	}
	if c.Prediction.GLS == nil {
		c.Prediction.GLS = new(suits && hasSlopes && !lagsGiven && c.Estimator == "ifm")
		if *c.Prediction.GLS {
			f.chose("prediction.gls: true, as correlated stations should not count as independent in the margin's slopes")
		}
	}
	if c.Prediction.Calibrate == nil {
		c.Prediction.Calibrate = new(suits && !IsUniform(fitted))
		if *c.Prediction.Calibrate {
			f.chose(choseToCalibrate)
		}
	}
	// A local margin's slopes allow for correlated stations as they are.
	if _, local := fitted.(framework.Local); *c.Prediction.GLS && !hasSlopes && !local {
		return fault.Input("prediction.gls fits a margin's slopes in space again, and the %s margin cannot do that on these readings; set it to false", fitted.Summary().Family)
	}
	return nil
}

// exemptFixed makes the result say that models whose parameters are all fixed are not calibrated.
func (f *Fitting) exemptFixed() {
	var fixed []string
	for _, m := range f.Fitted() {
		if m.Prediction != nil && m.Prediction.Fixed {
			fixed = append(fixed, m.Name)
		}
	}
	if fixed == nil || !*f.Config.Prediction.Calibrate {
		return
	}
	which, all := fmt.Sprintf("%s, whose parameters are all fixed", strings.Join(fixed, ", ")), len(fixed) == len(f.Fitted())
	f.Config.Prediction.Calibrate = new(!all)
	switch line := slices.Index(f.Result.Defaults, choseToCalibrate); {
	case line < 0:
		f.Warn("prediction.calibrate was left out for %s", which)
	case all:
		f.Result.Defaults = slices.Delete(f.Result.Defaults, line, line+1)
	default:
		f.Result.Defaults[line] += "; not for " + which
	}
}

// PredictionMargin fits the margin that the models predict with to other stations, such as a fold's.
func (f *Fitting) PredictionMargin(ctx context.Context, p *framework.Panel) (*Margin, error) {
	m, err := f.fitMargin(p)
	if err != nil {
		return nil, err
	}
	return f.forPrediction(ctx, m)
}

// forPrediction returns the margin to predict with, which may be m itself.
func (f *Fitting) forPrediction(ctx context.Context, m *Margin) (*Margin, error) {
	if *f.Config.Prediction.GLS {
		if sharper, err := contrasted(m.FittedMargin); err != nil {
			return nil, err
		} else if sharper != nil {
			return f.marginOn(sharper, m.Panel), nil
		}
	}
	// A fold may have lags where the whole network has none, or the reverse, as censored readings allow none.
	_, persists := m.FittedMargin.(framework.Persistent)
	if lagged, able := m.FittedMargin.(framework.Unlaggable); persists || able && f.dropsLags {
		plain, err := lagged.WithoutLags()
		if err != nil {
			return nil, err
		}
		m = f.marginOn(plain, m.Panel)
	}
	if _, able := m.FittedMargin.(framework.Generalisable); !able || !*f.Config.Prediction.GLS {
		return m, nil
	}
	general, err := f.generalise(ctx, m)
	if err != nil {
		// The first fit is sound. If the data are at fault, the models will say how.
		kept := *m
		kept.plainSlopes = err
		return &kept, ctx.Err()
	}
	return f.marginOn(general, m.Panel), nil
}

// generalise takes the stations' correlations from a Gaussian copula, so that one margin serves every family.
func (f *Fitting) generalise(ctx context.Context, m *Margin) (_ framework.FittedMargin, err error) {
	var working Model
	// A nugget keeps Ω regular, whatever the models have.
	keys := config.Covariance{Nugget: new(true)}
	if f.Config.Covariance.Plugin != "" {
		keys = f.Config.Covariance
	}
	if err := f.chooseCovariance(&working, keys); err != nil {
		return nil, err
	}
	if working.covariance, err = working.OutsideCovariance.Start(ctx, working.covariance); err != nil {
		return nil, err
	}
	defer working.OutsideCovariance.Stop()
	if working.family, err = copula.Open(ctx, driver.Local(gaussian.Family), nil, false); err != nil {
		return nil, err
	}
	l, err := f.Likelihood(ctx, &working, m.Panel.Stations, m.Data())
	if err != nil {
		return nil, err
	}
	defer l.Close()
	if err := f.checkNetwork(&working, l); err != nil {
		return nil, err
	}
	e, err := estimate.IFM(ctx, l)
	if err != nil {
		return nil, err
	}
	general, err := generaliseWith(e.Model, m)
	return general, cmp.Or(working.OutsideCovariance.Failure(), err)
}

// blockwise is a Generalisable margin that needs no matrix of all stations.
type blockwise interface {
	GeneraliseBy(blocks []vicinity.Block, omega func(stations []int) framework.Matrix) (framework.FittedMargin, error)
}

func generaliseWith(working copula.Model, m *Margin) (framework.FittedMargin, error) {
	stations := m.Panel.Stations
	if fitted, ok := m.FittedMargin.(blockwise); ok {
		return fitted.GeneraliseBy(working.Blocks(stations), func(some []int) framework.Matrix { return working.Omega(vicinity.Pick(stations, some)) })
	}
	if working.Local {
		return nil, errors.New("this margin wants the correlations of all stations at once, which only likelihood: exact has")
	}
	omega, err := working.CheckedOmega(stations)
	if err != nil {
		return nil, err
	}
	return margin.Generalise(m.FittedMargin, omega)
}
