package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

// wantStdErrors checks that a free parameter has a standard error, or else a note that names it.
func wantStdErrors(t *testing.T, m result.Model) {
	t.Helper()
	for name := range m.Parameters {
		e, has := m.StdErrors[name]
		noted := strings.Contains(strings.Join(m.Notes, " "), name)
		if slices.Contains(m.Free, name) != (has != noted) || has && (e <= 0 || slices.Contains(m.AtBound, name)) {
			t.Errorf("%s: %s has the standard error %v, with the notes %q", m.Name, name, e, m.Notes)
		}
	}
	if len(m.StdErrors) < 2 {
		t.Errorf("%s has only the standard errors %v", m.Name, m.StdErrors)
	}
}

func TestTheFullLikelihoodIsNeverBelowIFM(t *testing.T) {
	config := smallNetwork(t, 8, 80, `margin: {family: normal, ar: 1, trend: 0}
covariance: {vertical: none}
models: [{family: gaussian}, {family: factor}, {family: student-t}]
`)
	dir := t.TempDir()
	succeed(t, "run", config, "--out", filepath.Join(dir, "ifm"))
	succeed(t, "run", config, "--out", filepath.Join(dir, "full"), "--set", "estimator=full")
	ifm, full := readResult(t, filepath.Join(dir, "ifm")), readResult(t, filepath.Join(dir, "full"))
	for k, m := range full.Models {
		if sum := *ifm.Margin.LogLikelihood + *ifm.Models[k].LogLikelihood; !m.Status.Trusted() || *m.TotalLogLikelihood < sum {
			t.Errorf("%s is %s at %v, and IFM reached %v", m.Name, m.Status, *m.TotalLogLikelihood, sum)
		}
		wantStdErrors(t, m)
		wantStdErrors(t, ifm.Models[k])
		if got := m.Margin.StdErrors; len(got) != len(m.Margin.Parameters) || got["ar_1"] >= ifm.Margin.StdErrors["ar_1"] {
			t.Errorf("%s: the margin has the standard errors %v, and under IFM %v", m.Name, got, ifm.Margin.StdErrors)
		}
	}
}

// The network's covariance is exponential, which is the Matérn of smoothness ½.
func TestEachMarginWithAMaternCovariance(t *testing.T) {
	config := smallNetwork(t, 14, 200, "covariance: {family: matern, vertical: none}\nmodels: [{family: gaussian}]\n")
	sites := writeFile(t, t.TempDir(), "sites.csv", "station,lon,lat,elevation\nmiddle,11,46,500\n")
	for _, family := range []string{"normal", "ranks"} {
		dir := filepath.Join(t.TempDir(), "out")
		succeed(t, "run", config, "--out", dir, "--set", "margin.family="+family)
		r := readResult(t, dir)
		m := r.Models[0]
		wantStdErrors(t, m)
		if got, e := m.Parameters["smoothness"], m.StdErrors["smoothness"]; r.Margin.Family != family || !(math.Abs(got-0.5) < 3.5*e && e < 0.25) {
			t.Errorf("%s margin: the smoothness is %.3f ± %.3f", r.Margin.Family, got, e)
		}
		var mean float64
		for _, row := range parseCSV(t, succeed(t, "predict", dir, "--at", sites)) {
			mean += row.number(t, "estimate") / 200
		}
		if math.Abs(mean-2) > 1.5 {
			t.Errorf("%s margin: the mean prediction at 500 m is %.2f, want about 2", family, mean)
		}
	}
}
