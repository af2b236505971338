package analysis

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/plugins"
)

// resolve fills in what the config leaves open, from the preset and then from the training data.
func (a *Analysis) resolve(cfg config.Config) error {
	if cfg.Preset == "paper" {
		cfg = withPaper(cfg)
	}
	if len(a.training.Stations) < 2 {
		return fault.Input("a model of dependence needs at least 2 training stations, and there are %d; add stations, or hold out fewer", len(a.training.Stations))
	}
	if _, err := score.NewDays(a.data.Panel, cfg.Scores.Periods); err != nil {
		return err
	}
	usable := withCovariatesOfAll(a.training, a.data.Panel.Stations)
	a.comparison = &fittedMargin{family: a.options.Margin}
	a.prediction = a.comparison
	given := cfg.Margin.AR != nil
	if a.options.Margin == nil {
		cfg.Margin, a.Result.Defaults = margin.Defaults(cfg.Margin, usable)
		a.comparison.config = cfg.Margin
		if !given && cfg.Margin.AR != nil && *cfg.Margin.AR > 0 {
			a.prediction = &fittedMargin{config: cfg.Margin}
			a.prediction.config.AR = new(0)
			a.chose("prediction: each family is fitted again without lags, which predicts better; set margin.ar to use one margin for both")
		}
	}
	if a.options.Covariance == nil {
		cfg.Covariance = a.defaultCovariance(cfg.Covariance, usable.Stations)
	}
	cfg.Estimator, cfg.Interpolator = cmp.Or(cfg.Estimator, "ifm"), cmp.Or(cfg.Interpolator, "distribution")
	if cfg.Models = slices.Clone(cfg.Models); len(cfg.Models) == 0 {
		cfg.Models = plugins.DefaultModels()
	}
	a.config = cfg
	if err := a.resolvePrediction(given); err != nil {
		return err
	}
	return a.addModels()
}

// chose records a default, with its reason.
func (a *Analysis) chose(line string) { a.Result.Defaults = append(a.Result.Defaults, line) }

// withPaper fills in the paper's choices, to the letter.
func withPaper(cfg config.Config) config.Config {
	m := &cfg.Margin
	if m.Family = cmp.Or(m.Family, "skew-t"); m.Family == "skew-t" || m.Family == "normal" {
		m.Transform = cmp.Or(m.Transform, "none")
		m.AR, m.Trend, m.Harmonics = cmp.Or(m.AR, new(2)), cmp.Or(m.Trend, new(2)), cmp.Or(m.Harmonics, new(0))
		for _, terms := range []*[]string{&m.Covariates, &m.Seasonal, &m.Scale} {
			*terms = append([]string{}, *terms...)
		}
	}
	cfg.Covariance = merged(cfg.Covariance, config.Covariance{Family: "powered-exponential", Nugget: new(false), Vertical: "none"})
	cfg.Interpolator = cmp.Or(cfg.Interpolator, "paper")
	if len(cfg.Models) == 0 {
		cfg.Models = plugins.PaperModels()
	}
	return cfg
}

// merged takes the keys that c leaves unset from base.
func merged(c, base config.Covariance) config.Covariance {
	c.Family, c.Nugget, c.Vertical = cmp.Or(c.Family, base.Family), cmp.Or(c.Nugget, base.Nugget), cmp.Or(c.Vertical, base.Vertical)
	return c
}

func (a *Analysis) defaultCovariance(c config.Covariance, stations []framework.Site) config.Covariance {
	const leastForVertical = 8
	c.Family = cmp.Or(c.Family, "powered-exponential")
	if c.Nugget == nil {
		c.Nugget = new(true)
		a.chose("covariance.nugget: true, as two instruments at one place seldom agree")
	}
	if c.Vertical == "" {
		first, known := stations[0].Covariates["elevation"]
		c.Vertical = "none"
		if known && len(stations) >= leastForVertical && slices.ContainsFunc(stations, func(s framework.Site) bool { return s.Covariates["elevation"] != first }) {
			c.Vertical = "elevation"
			a.chose("covariance.vertical: elevation, as every station has one")
		}
	}
	return c
}

// withCovariatesOfAll hides the covariates that some station lacks, since a default must serve held-out stations too.
func withCovariatesOfAll(p *framework.Panel, all []framework.Site) *framework.Panel {
	common := maps.Clone(all[0].Covariates)
	for _, s := range all {
		maps.DeleteFunc(common, func(name string, _ float64) bool { _, has := s.Covariates[name]; return !has })
	}
	out := *p
	out.Stations = slices.Clone(p.Stations)
	for j, s := range p.Stations {
		out.Stations[j].Covariates = map[string]float64{}
		for name := range common {
			out.Stations[j].Covariates[name] = s.Covariates[name]
		}
	}
	return &out
}
