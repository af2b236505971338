package fit

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/plugins"
)

// chooseMargin fills in the config's margin from the training data, unless it is the program's own or a plugin.
func (f *Fitting) chooseMargin(ctx context.Context) (err error) {
	if err := f.OutsideMargin.Find(); err != nil {
		return err
	}
	if f.Own.Margin == nil && !f.OutsideMargin.Named() {
		var reasons []string
		f.expandLevels()
		f.chooseFields()
		f.keepZerosExact(ctx)
		f.Config.Margin, reasons = margin.Defaults(f.Config.Margin, f.usable())
		f.Result.Defaults = append(reasons, f.Result.Defaults...)
	}
	f.family, err = f.marginFamily(ctx)
	return err
}

// chooseModels fills in the models, their covariance, and how they are fitted and used.
func (f *Fitting) chooseModels() {
	c := &f.Config
	if f.Own.Covariance == nil && c.Covariance.Plugin == "" {
		c.Covariance = f.defaultCovariance(c.Covariance, f.usable().Stations)
	}
	c.Estimator = cmp.Or(c.Estimator, "ifm")
	c.Interpolator = cmp.Or(c.Interpolator, "distribution")
	c.Models = c.NamedModels()
	if len(c.Models) == 0 {
		c.Models = plugins.DefaultModels()
	}
	// Beside a plugin, a model with a built-in covariance has no section to take its other keys from.
	for i, m := range c.Models {
		if c.Covariance.Plugin != "" && m.Covariance.Plugin == "" && m.Covariance != (config.Covariance{}) {
			c.Models[i].Covariance = f.defaultCovariance(m.Covariance, f.usable().Stations)
		}
	}
}

// chose records a default, with its reason.
func (f *Fitting) chose(line string) {
	if !slices.Contains(f.Result.Defaults, line) {
		f.Result.Defaults = append(f.Result.Defaults, line)
	}
}

// withPaper fills in the paper's choices, to the letter.
func withPaper(cfg config.Config) config.Config {
	m := &cfg.Margin
	if m.Plugin == "" {
		m.Family = cmp.Or(m.Family, "skew-t")
	}
	if m.Family == "skew-t" || m.Family == "normal" {
		m.Transform, m.Climate = cmp.Or(m.Transform, "none"), cmp.Or(m.Climate, "shared")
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

// merged takes the keys that c leaves unset from base. A plugin mixes with no other keys.
func merged(c, base config.Covariance) config.Covariance {
	if c.Plugin != "" || base.Plugin != "" {
		return cmp.Or(c, base)
	}
	c.Family, c.Nugget, c.Vertical = cmp.Or(c.Family, base.Family), cmp.Or(c.Nugget, base.Nugget), cmp.Or(c.Vertical, base.Vertical)
	c.Anisotropy, c.Nested = cmp.Or(c.Anisotropy, base.Anisotropy), cmp.Or(c.Nested, base.Nested)
	return c
}

func (f *Fitting) defaultCovariance(c config.Covariance, stations []framework.Site) config.Covariance {
	const leastForVertical = 8
	c.Family = cmp.Or(c.Family, "powered-exponential")
	if c.Nugget == nil {
		c.Nugget = new(true)
		f.chose("covariance.nugget: true, as two instruments at one place seldom agree")
	}
	if c.Nested == nil && f.IsSnapshot() && len(stations) >= manySamples {
		c.Nested = new(true)
		f.chose("covariance.nested: true, as with so many samples the nearest pairs would decide a single range, and leave wide gaps to the mean")
	}
	if c.Vertical == "" {
		first, known := stations[0].Covariates["elevation"]
		c.Vertical = "none"
		if known && len(stations) >= leastForVertical && slices.ContainsFunc(stations, func(s framework.Site) bool { return s.Covariates["elevation"] != first }) {
			c.Vertical = "elevation"
			f.chose("covariance.vertical: elevation, as every station has one")
		}
	}
	return c
}

// usable returns the training stations without the covariates that some station lacks, since a default must serve held-out stations too.
func (f *Fitting) usable() *framework.Panel {
	p, all := f.Training, f.Data.Panel.Stations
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
