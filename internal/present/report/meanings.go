package report

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

var ofCovariances = map[string]string{
	"range": "distance over which correlation fades", "nugget": "share of variance that no neighbour has",
	"smoothness": "smoothness of the field", "power": "smoothness of the field", "vertical": "distance that a rise in height counts as",
	"long_range": "reach of the far part of the correlation", "long_share": "share of that far part",
	"stretch_east": "logarithm: reach east over reach north", "stretch_northeast": "logarithm: reach north-east over north-west",
	"axis_ratio": "longest reach over the shortest", "azimuth": "direction of the longest reach, degrees from north",
}

var ofFamilies = map[string]string{
	"alpha_l": "strength of shared lows", "alpha_u": "strength of shared highs", "tau": "truncation of the skewing term",
	"nu": "degrees of freedom; fewer join the tails more", "nu_0": "degrees of freedom at the centre", "delta": "weight of the shared shock",
	"alpha_0": "weight of the shared term α at the centre", "beta_0": "weight of the shared term β at the centre",
}

// meaning says what a model's parameter is. A plugin's own are known only as slopes and logarithms.
func meaning(m Model, name string) string {
	if name, ok := strings.CutPrefix(name, "margin."); ok {
		return marginMeaning(m.Margin, name)
	}
	find := func(name string) (p framework.Parameter) {
		if i := slices.IndexFunc(m.Described, func(p framework.Parameter) bool { return p.Name == name }); i >= 0 {
			p = m.Described[i]
		}
		return p
	}
	p, text := find(name), ""
	if m.CovarianceSHA256 == "" {
		text = ofCovariances[name]
	}
	if text == "" && m.SHA256 == "" {
		text = ofFamilies[name]
	}
	switch {
	case p.Along != "" && find(p.Intercept).Logarithm:
		return "slope of log " + strings.TrimSuffix(planeName(p.Intercept), "(s)") + " along " + p.Along
	case p.Along != "":
		return "slope of " + strings.TrimSuffix(planeName(p.Intercept), "(s)") + " along " + p.Along
	case p.Logarithm:
		return strings.TrimSuffix("logarithm: "+text, ": ")
	}
	return text
}

var ofMargins = map[string]string{
	"intercept": "level, where all other terms are 0", "scale": "spread", "slant": "skew; positive is a long upper tail",
	"nu": "degrees of freedom; fewer give heavier tails", "power": "shape of the small amounts", "tail": "heaviness of the large amounts",
	"log_scale": "logarithm: spread", "wetness": "normal score of the chance of rain", "lean": "skew", "": "level",
}

// A margin's parameter is named by the part that it belongs to, what it is a slope along, and its term in time.
var marginName = regexp.MustCompile(`^(?:(log_scale|wetness|lean|slope)_)?(.*?)_?(?:(cos|sin|trend)_(\d+))?$`)

// marginMeaning says what a built-in margin's parameter is.
func marginMeaning(m *result.Margin, name string) string {
	if m == nil || !slices.Contains([]string{"skew-t", "normal", "rain"}, m.Family) || m.SHA256 != "" {
		return ""
	}
	if name, ok := strings.CutPrefix(name, "shock_"); ok {
		return "after the lags, " + marginMeaning(m, name)
	}
	if lag, ok := strings.CutPrefix(name, "ar_"); ok {
		return "weight of lag " + lag
	}
	if text := ofMargins[name]; text != "" {
		return text
	}
	match := marginName.FindStringSubmatch(name)
	if match == nil {
		return ""
	}
	part, along, term, order := match[1], match[2], match[3], match[4]
	text := ofMargins[strings.TrimPrefix(part, "slope")]
	if along != "" {
		text += ", slope along " + along
	}
	return text + map[string]string{"cos": ", cosine of annual wave ", "sin": ", sine of annual wave ", "trend": ", trend of degree "}[term] + order
}
