package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

// networkWithZeros lowers the readings of a small network, and writes those that end below 0 as 0.
func networkWithZeros(t *testing.T, lower float64) (config string) {
	config = smallNetwork(t, 8, 60, "")
	dir, text := filepath.Dir(config), "station,date,value\n"
	for _, r := range parseCSV(t, readFile(t, dir, "observations.csv")) {
		text += fmt.Sprintf("%s,%s,%.3f\n", r["station"], r["date"], max(0, r.number(t, "value")-lower))
	}
	writeFile(t, dir, "observations.csv", text)
	return config
}

func TestAFewZerosStayExactWhereNothingCouldTakeThemAsCensored(t *testing.T) {
	plain := fmt.Sprintf("{name: plain, plugin: %q}", filepath.Join(pythonExample(t), "gaussian.py"))
	few, most := networkWithZeros(t, -1), networkWithZeros(t, 5)
	for refusal, keys := range map[string][]string{
		"cannot take censored readings": {"--set", "models=[" + plain + "]"},
		"use estimator: ifm":            {"--set", "models=[gaussian]", "--set", "estimator=full"},
	} {
		out := t.TempDir()
		succeed(t, append([]string{"fit", few, "--out", out}, keys...)...)
		r := readResult(t, out)
		if wantPhrases(t, strings.Join(r.Warnings, "\n"), "are fitted as exact ones"); r.Margin.Family != "skew-t" || r.Selected == "" {
			t.Errorf("%q: the margin is %s, and %q is selected", keys, r.Margin.Family, r.Selected)
		}
		refuse(t, append([]string{"fit", most, "--out", out}, keys...), refusal)
	}
	out := t.TempDir()
	succeed(t, "fit", few, "--out", out, "--set", "models=["+plain+", gaussian]")
	if r := readResult(t, out); r.Margin.Family != "rain" || r.Model("plain").Status != result.Failed {
		t.Errorf("beside a family that takes them, the margin is %s and the plugin has %+v", r.Margin.Family, r.Model("plain").Fit)
	}
}
