// Package margin holds the built-in models for the readings at one site:
// regressions with skew-t or normal errors, a law for rain, ranks, and readings that are
// uniform already.
//
// A regression models an increasing function g of the readings as
//
//	g(Y_t) = Σ_k ar_k·g(Y_(t−k)) + μ(s, t) + ω(s, t)·ε,
//
// where μ and log ω are linear in position, covariates and functions of time.
// With the climate "own", each station has its own mean m and spread σ instead,
//
//	g(Y_t) = m_s(t) + σ_s(t)·A,
//
// where A is a regression on time alone, and the lags act on its normal scores.
// There m has a slope along each covariate that changes by date, too.
// Every fitted margin of this package marshals to JSON, and Restore reads it back.
package margin

import (
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// The families, the transforms, and the word for time in a list of terms.
const (
	familySkewT   = "skew-t"
	familyNormal  = "normal"
	familyRain    = "rain"
	familyRanks   = "ranks"
	familyUniform = "uniform"

	transformNone = "none"
	transformLog  = "log"
	transformSqrt = "sqrt"

	climateOwn    = "own"
	climateShared = "shared"

	season = "season"
)

// The most terms of each kind that a margin may have.
const (
	mostLags      = 60
	mostDegree    = 12
	mostHarmonics = 12
)

// New returns the margin that c describes. Unset keys mean skew-t errors and no
// such term; Defaults chooses them from the data instead.
func New(c config.Margin) (framework.Margin, error) {
	if err := validate(c); err != nil {
		return nil, err
	}
	switch c.Family {
	case familyUniform:
		return uniform{}, nil
	case familyRanks:
		return ranks{}, nil
	}
	r := regression{
		family: familySkewT, transform: transformNone,
		lags: count(c.AR), degree: count(c.Trend), harmonics: count(c.Harmonics), leanWaves: count(c.Lean),
		slopes:   distinct(append([]string{"x", "y"}, c.Covariates...)),
		seasonal: distinct(c.Seasonal), scale: distinct(c.Scale), bounds: c.Bounds,
	}
	if c.Family != "" {
		r.family = c.Family
	}
	if c.Transform != "" {
		r.transform = c.Transform
	}
	for _, name := range r.seasonal {
		if !slices.Contains(r.slopes, name) {
			return nil, fault.Input("margin.seasonal: %q has no slope that could change; use x, y or one of margin.covariates", name)
		}
	}
	if c.Family == familyRain {
		return rain{r}, nil
	}
	if c.Climate == climateOwn {
		return local{r}, nil
	}
	return r, nil
}

// Plain returns the margin that gives every site and time one skew-t law.
func Plain() framework.Margin { return regression{family: familySkewT, transform: transformNone} }

func validate(c config.Margin) error {
	if c.Plugin != "" {
		return fault.Input("margin.plugin: %s is no built-in margin; package analysis runs plugins", c.Plugin)
	}
	if !slices.Contains([]string{"", familySkewT, familyNormal, familyRain, familyRanks, familyUniform}, c.Family) {
		return fault.Input("margin.family: %q is unknown; use skew-t, normal, rain, ranks or uniform", c.Family)
	}
	if !slices.Contains([]string{"", transformNone, transformLog, transformSqrt}, c.Transform) {
		return fault.Input("margin.transform: %q is unknown; use none, log or sqrt", c.Transform)
	}
	if !slices.Contains([]string{"", climateOwn, climateShared}, c.Climate) {
		return fault.Input("margin.climate: %q is unknown; use own or shared", c.Climate)
	}
	if waves := count(c.Lean); waves < 0 || waves > count(c.Harmonics) {
		return fault.Input("margin.lean: %d is outside 0..%d, the number of margin.harmonics; lower it, or raise that", waves, count(c.Harmonics))
	}
	if count(c.Lean) > 0 && c.Family == familyNormal {
		return fault.Input("margin.lean: a normal margin has no skew that could follow the season; remove the key, or use the family skew-t")
	}
	for _, key := range []struct {
		name        string
		value, most int
	}{{"ar", count(c.AR), mostLags}, {"trend", count(c.Trend), mostDegree}, {"harmonics", count(c.Harmonics), mostHarmonics}} {
		if key.value < 0 || key.value > key.most {
			return fault.Input("margin.%s: %d is outside 0..%d", key.name, key.value, key.most)
		}
	}
	if key := firstTerm(c); key != "" && !hasTerms(c.Family) {
		return fault.Input("margin.%s: a %s margin has no lags, terms or transform; remove the key, or use the family skew-t or normal",
			key, c.Family)
	}
	if key := keyAgainstRain(c); key != "" && c.Family == familyRain {
		return fault.Input("margin.%s: a rain margin has a shape, a scale and bounds of its own, and always has own climates; remove the key, or use the family skew-t", key)
	}
	return nil
}

// keyAgainstRain returns the first key of c that a rain margin cannot honour.
func keyAgainstRain(c config.Margin) string {
	switch {
	case c.Transform != "":
		return "transform"
	case c.Climate == climateShared:
		return "climate"
	case len(c.Scale) > 0:
		return "scale"
	case count(c.Lean) > 0:
		return "lean"
	case c.Bounds.Upper != nil || c.Bounds.Lower != nil && *c.Bounds.Lower != 0:
		return "bounds"
	}
	return ""
}

func hasTerms(family string) bool { return family != familyRanks && family != familyUniform }

// firstTerm returns the first key of c that only a regression can honour.
func firstTerm(c config.Margin) string {
	switch {
	case c.Climate != "":
		return "climate"
	case count(c.AR) > 0:
		return "ar"
	case count(c.Trend) > 0:
		return "trend"
	case count(c.Harmonics) > 0:
		return "harmonics"
	case len(c.Covariates) > 0:
		return "covariates"
	case len(c.Seasonal) > 0:
		return "seasonal"
	case len(c.Scale) > 0:
		return "scale"
	case c.Transform != "" && c.Transform != transformNone:
		return "transform"
	case c.Bounds != config.Bounds{}:
		return "bounds"
	}
	return ""
}

func count(n *int) int {
	if n == nil {
		return 0
	}
	return *n
}

// distinct drops the repeats from a list, and keeps its order.
func distinct(names []string) (once []string) {
	for _, name := range names {
		if !slices.Contains(once, name) {
			once = append(once, name)
		}
	}
	return once
}
