package analysis

import (
	"cmp"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// colorado fits one Gaussian copula to the example, and maps it coarsely.
func colorado(t *testing.T) config.Config {
	t.Helper()
	cfg, err := config.Load("../../examples/colorado/config.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	cfg.Models, cfg.Map.Dates = []config.Model{{Family: "gaussian"}}, []string{"latest"}
	return cfg
}

func fitted(t *testing.T, cfg config.Config, o Options) *Analysis {
	t.Helper()
	a, err := Fit(t.Context(), cfg, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(a.Close)
	return a
}

func predictions(t *testing.T, a *Analysis) string {
	t.Helper()
	site := framework.NewSite(a.Panel().Frame, "new", orb.Point{-105.2, 39.4}, map[string]float64{"elevation": 2100})
	var out strings.Builder
	if _, err := a.WritePredictions(t.Context(), &out, PredictionQuery{Sites: []framework.Site{site}}, Layers{}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestBuiltInPartsPredictTheSameAsAProgramsOwn(t *testing.T) {
	cfg := colorado(t)
	usual := fitted(t, cfg, Options{})
	m, errMargin := margin.New(usual.Result.Config.Margin)
	c, errCovariance := covariance.New(usual.Result.Config.Covariance)
	if err := cmp.Or(errMargin, errCovariance); err != nil {
		t.Fatal(err)
	}
	o, dir := Options{Margin: m, Covariance: c}, t.TempDir()
	if err := fitted(t, cfg, o).Save(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	own, err := Open(dir, o)
	if err != nil {
		t.Fatal(err)
	}
	defer own.Close()
	if predictions(t, own) != predictions(t, usual) {
		t.Error("the same parts predict differently when they are passed in Options")
	}
}

// silent is a covariance whose kernels do not say which covariates they read.
type silent struct{ framework.Covariance }

func (s silent) For(stations []framework.Site) (framework.Kernel, error) {
	kernel, err := s.Covariance.For(stations)
	return struct{ framework.Kernel }{kernel}, err
}

func TestAnOwnCovarianceGetsTheCovariatesThatItReads(t *testing.T) {
	cfg := colorado(t)
	cfg.Margin.Covariates = []string{}
	c, err := covariance.New(config.Covariance{Nugget: new(true), Vertical: "elevation"})
	if err != nil {
		t.Fatal(err)
	}
	a := fitted(t, cfg, Options{Covariance: silent{c}})
	if _, err := a.Map(t.Context(), t.TempDir(), "", a.MapSettings()); err != nil {
		t.Errorf("the map failed: %v", err)
	}
	flat := PredictionQuery{Sites: []framework.Site{framework.NewSite(a.Panel().Frame, "flat", orb.Point{-105, 39}, nil)}}
	if _, err := a.WritePredictions(t.Context(), io.Discard, flat, Layers{}); !fault.IsInput(err) || !strings.Contains(err.Error(), "elevation") {
		t.Errorf("a site without a height gave %v", err)
	}
}

// drifting is a normal margin whose mean is the number of times that it has been fitted.
type drifting struct{ fits *int }

func (d drifting) Fit(*framework.Panel) (framework.FittedMargin, error) {
	*d.fits++
	return level{float64(*d.fits)}, nil
}

// restorable is drifting as a framework.Restorer.
type restorable struct{ drifting }

func (restorable) Restore(state json.RawMessage, _ *framework.Panel) (framework.FittedMargin, error) {
	var l level
	err := json.Unmarshal(state, &l)
	return l, err
}

type level struct{ Mean float64 }

func (l level) At(framework.Site, int) framework.Law { return l }
func (l level) Value(z float64) float64              { return l.Mean + 2*z }
func (l level) Score(y float64) float64              { return (y - l.Mean) / 2 }

func (l level) Summary() framework.MarginSummary {
	return framework.MarginSummary{Family: "level", Parameters: map[string]float64{"mean": l.Mean}}
}

func TestAnOwnMarginIsOpenedAsItWasOrNotAtAll(t *testing.T) {
	reopen := func(m framework.Margin) (before, after *Analysis) {
		before, dir := fitted(t, quickConfig(t), Options{Margin: m}), t.TempDir()
		err := before.Save(t.Context(), dir)
		if err == nil {
			after, err = Open(dir, Options{Margin: m})
		}
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(after.Close)
		return before, after
	}
	kept := restorable{drifting{new(int)}}
	if before, after := reopen(kept); predictions(t, before) != predictions(t, after) || *kept.fits != 1 {
		t.Errorf("a margin that can be restored predicts differently, or was fitted again: %d fits", *kept.fits)
	}
	_, changed := reopen(drifting{new(int)})
	_, err := changed.WritePredictions(t.Context(), io.Discard, PredictionQuery{Sites: changed.Panel().Stations}, Layers{})
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "mean = 2") {
		t.Errorf("a margin that came out differently gave %v", err)
	}
}
