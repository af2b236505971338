package analysis

import (
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// unresolved returns an analysis whose network is just large enough for both steps of prediction.
func unresolved() *Analysis {
	a := &Analysis{
		Result: new(result.Result), comparison: new(fittedMargin),
		config:   config.Config{Margin: config.Margin{Family: "skew-t"}, Estimator: "ifm", Interpolator: "distribution"},
		training: &framework.Panel{Stations: make([]framework.Site, 10), Calendar: framework.Calendar{Times: make([]int, 30)}},
	}
	a.prediction = a.comparison
	return a
}

func TestPredictionDefaults(t *testing.T) {
	for name, c := range map[string]struct {
		change                    func(a *Analysis)
		lagsGiven, gls, calibrate bool
	}{
		"nothing given":        {change: func(*Analysis) {}, gls: true, calibrate: true},
		"normal margin":        {change: func(a *Analysis) { a.config.Margin.Family = "normal" }, gls: true, calibrate: true},
		"lags given":           {change: func(*Analysis) {}, lagsGiven: true, calibrate: true},
		"full likelihood":      {change: func(a *Analysis) { a.config.Estimator = "full" }, calibrate: true},
		"ranks":                {change: func(a *Analysis) { a.config.Margin.Family = "ranks" }, calibrate: true},
		"a program's margin":   {change: func(a *Analysis) { a.options.Margin = margin.Plain() }, calibrate: true},
		"uniform":              {change: func(a *Analysis) { a.config.Margin.Family = "uniform" }},
		"paper's preset":       {change: func(a *Analysis) { a.config.Preset = "paper" }},
		"paper's interpolator": {change: func(a *Analysis) { a.config.Interpolator = "paper" }},
		"9 stations":           {change: func(a *Analysis) { a.training.Stations = a.training.Stations[1:] }},
		"29 dates":             {change: func(a *Analysis) { a.training.Calendar.Times = a.training.Calendar.Times[1:] }},
	} {
		a := unresolved()
		c.change(a)
		if err := a.resolvePrediction(c.lagsGiven); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		said := func(key string) bool {
			return slices.ContainsFunc(a.Result.Defaults, func(line string) bool { return strings.HasPrefix(line, key+": true") })
		}
		p := a.config.Prediction
		if *p.GLS != c.gls || *p.Calibrate != c.calibrate || said("prediction.gls") != c.gls || said("prediction.calibrate") != c.calibrate {
			t.Errorf("%s: gls is %v and calibrate %v, with the reasons %q; want %v and %v", name, *p.GLS, *p.Calibrate, a.Result.Defaults, c.gls, c.calibrate)
		}
		if (a.prediction != a.comparison) != c.gls {
			t.Errorf("%s: prediction must get a margin of its own just when its slopes are fitted again", name)
		}
	}
}

func TestGivenPredictionKeysBeatTheDefaults(t *testing.T) {
	for _, given := range []bool{false, true} {
		a := unresolved()
		if a.config.Prediction = (config.Prediction{GLS: new(given), Calibrate: new(given)}); given {
			a.config.Preset = "paper"
		}
		err := a.resolvePrediction(false)
		if p := a.config.Prediction; err != nil || *p.GLS != given || *p.Calibrate != given || a.Result.Defaults != nil {
			t.Errorf("given %v: gls is %v and calibrate %v, with the reasons %q and the error %v", given, *p.GLS, *p.Calibrate, a.Result.Defaults, err)
		}
	}
	a := unresolved()
	a.config.Margin.Family, a.config.Prediction.GLS = "ranks", new(true)
	if err := a.resolvePrediction(false); !fault.IsInput(err) {
		t.Errorf("ranks have no slopes to fit, but the error is %v", err)
	}
}
