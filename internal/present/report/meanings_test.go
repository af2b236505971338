package report

import (
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

func TestAMarginsParametersSayWhatTheyMean(t *testing.T) {
	builtIn, plugin := &result.Margin{}, &result.Margin{}
	builtIn.Family, plugin.Family, plugin.SHA256 = "skew-t", "skew-t", "a digest"
	for name, want := range map[string]string{
		"ar_2": "weight of lag 2", "cos_1": "level, cosine of annual wave 1", "slope_elevation": "level, slope along elevation",
		"log_scale_sin_2": "logarithm: spread, sine of annual wave 2", "wetness_trend_1": "normal score of the chance of rain, trend of degree 1",
		"shock_scale": "after the lags, spread",
	} {
		if got := marginMeaning(builtIn, name); got != want {
			t.Errorf("%s means %q, want %q", name, got, want)
		}
		if got := marginMeaning(plugin, name); got != "" {
			t.Errorf("a plugin's %s is said to mean %q", name, got)
		}
	}
}

func TestAPluginIsNotDescribedAsTheBuiltInOfItsName(t *testing.T) {
	in := network(6, 30)
	in.Models[0].Family, in.Models[0].SHA256, in.Fitted[0].Summary = "m1", "a plugin", "joins the lows"
	if page := written(t, in)("report.html"); !strings.Contains(page, "A plugin: joins the lows.") || strings.Contains(page, families["m1"]) {
		t.Error("the page does not give the plugin's own summary, or gives M1's")
	}
	for name, want := range map[string]string{"alpha_l": "", "b_0": "logarithm", "b_1": "slope of log b along x", "range": ofCovariances["range"]} {
		if got := meaning(in.Fitted[0], name); got != want {
			t.Errorf("%s means %q, want %q", name, got, want)
		}
	}
}
