package fit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// unresolved returns a fitting whose network is just large enough for both steps of prediction.
func unresolved() *Fitting {
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Integer}, Values: framework.NewMatrix(30, 10)}
	rng := rand.New(rand.NewPCG(1, 1))
	for j := range p.Values.Cols {
		p.Stations = append(p.Stations, framework.NewSite(geo.Frame{Planar: true}, fmt.Sprint(j), orb.Point{rng.Float64(), rng.Float64()}, nil))
	}
	for i := range p.Values.Data {
		p.Values.Data[i] = 0.1 + 0.8*rng.Float64()
	}
	for time := range p.Values.Rows {
		p.Calendar.Times = append(p.Calendar.Times, time)
	}
	cfg := config.Config{Margin: config.Margin{Family: "skew-t"}, Estimator: "ifm", Interpolator: "distribution"}
	return &Fitting{Set: &Set{Result: new(result.Result), Config: cfg, Training: p}}
}

func sharpen(t *testing.T, f *Fitting, lagsGiven bool) error {
	t.Helper()
	var err error
	if f.family, err = f.marginFamily(t.Context()); err == nil {
		f.Comparison, err = f.fitMargin(f.Training)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f.chooseSharpening(lagsGiven)
}

// bare hides all of a margin's optional abilities.
type bare struct{ framework.Margin }

func (b bare) Fit(p *framework.Panel) (framework.FittedMargin, error) {
	fitted, err := b.Margin.Fit(p)
	return struct{ framework.FittedMargin }{fitted}, err
}

func TestPredictionDefaults(t *testing.T) {
	for name, c := range map[string]struct {
		change                    func(f *Fitting)
		lagsGiven, gls, calibrate bool
	}{
		"nothing given":        {change: func(*Fitting) {}, gls: true, calibrate: true},
		"normal margin":        {change: func(f *Fitting) { f.Config.Margin.Family = "normal" }, gls: true, calibrate: true},
		"lags given":           {change: func(*Fitting) {}, lagsGiven: true, calibrate: true},
		"full likelihood":      {change: func(f *Fitting) { f.Config.Estimator = "full" }, calibrate: true},
		"ranks":                {change: func(f *Fitting) { f.Config.Margin.Family = "ranks" }, calibrate: true},
		"a built-in as own":    {change: func(f *Fitting) { f.Own.Margin = margin.Plain() }, gls: true, calibrate: true},
		"a program's margin":   {change: func(f *Fitting) { f.Own.Margin = bare{margin.Plain()} }, calibrate: true},
		"uniform":              {change: func(f *Fitting) { f.Config.Margin.Family = "uniform" }},
		"paper's preset":       {change: func(f *Fitting) { f.Config.Preset = "paper" }},
		"paper's interpolator": {change: func(f *Fitting) { f.Config.Interpolator = "paper" }},
		"9 stations":           {change: func(f *Fitting) { f.Training = f.Training.Select([]int{0, 1, 2, 3, 4, 5, 6, 7, 8}) }},
		"29 dates": {change: func(f *Fitting) {
			p := f.Training
			p.Calendar.Times, p.Values = p.Calendar.Times[:29], framework.Matrix{Rows: 29, Cols: 10, Data: p.Values.Data[:290]}
		}},
	} {
		f := unresolved()
		c.change(f)
		if err := sharpen(t, f, c.lagsGiven); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		said := func(key string) bool {
			return slices.ContainsFunc(f.Result.Defaults, func(line string) bool { return strings.HasPrefix(line, key+": true") })
		}
		p := f.Config.Prediction
		if *p.GLS != c.gls || *p.Calibrate != c.calibrate || said("prediction.gls") != c.gls || said("prediction.calibrate") != c.calibrate {
			t.Errorf("%s: gls is %v and calibrate %v, with the reasons %q; want %v and %v", name, *p.GLS, *p.Calibrate, f.Result.Defaults, c.gls, c.calibrate)
		}
		m, err := f.forPrediction(t.Context(), f.Comparison)
		if err != nil || (m != f.Comparison) != c.gls {
			t.Errorf("%s: prediction must get a margin of its own just when its slopes are fitted again; the error is %v", name, err)
		}
	}
}

func TestGivenPredictionKeysBeatTheDefaults(t *testing.T) {
	for _, given := range []bool{false, true} {
		f := unresolved()
		f.Config.Prediction = config.Prediction{GLS: new(given), Calibrate: new(given)}
		if given {
			f.Config.Preset = "paper"
		}
		err := sharpen(t, f, false)
		if p := f.Config.Prediction; err != nil || *p.GLS != given || *p.Calibrate != given || f.Result.Defaults != nil {
			t.Errorf("given %v: gls is %v and calibrate %v, with the reasons %q and the error %v", given, *p.GLS, *p.Calibrate, f.Result.Defaults, err)
		}
	}
	f := unresolved()
	f.Config.Margin.Family, f.Config.Prediction.GLS = "ranks", new(true)
	if err := sharpen(t, f, false); !fault.IsInput(err) {
		t.Errorf("ranks have no slopes to fit, but the error is %v", err)
	}
}
