package assess

import (
	"flag"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/testkit/networks"
	"github.com/tailfield/tailfield/plugins"
	"github.com/tailfield/tailfield/plugins/factor"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/studentt"
)

var selectionRuns = flag.Int("selection", 0, "the number of data sets from each family on which to try the verdict, with all built-in models")

// verdictOn fits the models, and judges them.
func verdictOn(t *testing.T, path string, margin config.Margin, models []config.Model) *result.Result {
	set, err := fit.Read(config.Config{Data: config.Data{Observations: []string{path}}, Margin: margin, Models: models, Seed: 1}, fit.Parts{})
	if err != nil {
		t.Fatal(err)
	}
	defer set.Close()
	ctx := work.WithJobs(t.Context(), 0)
	f, err := fit.All(ctx, set)
	if err != nil {
		t.Fatal(err)
	}
	a := newFindings(f) // the choice rests on the fits alone
	shared := a.addMarginErrors()
	for _, m := range a.Fitted() {
		if err := a.addMarginEffects(ctx, m, shared); err != nil {
			t.Fatal(err)
		}
	}
	a.judge()
	return a.Result
}

func isRuledOut(r *result.Result, name string) bool {
	return r.Selected != name && !slices.Contains(r.Verdict.Tied, name)
}

var fewModels = []config.Model{{Name: "M4", Family: "gaussian"}, {Name: "M3", Family: "factor"}, {Name: "student-t", Family: "student-t"}}

func TestTheVerdictFindsTheTrueFamily(t *testing.T) {
	runs, models := 3, fewModels
	if *selectionRuns > 0 {
		runs, models = *selectionRuns, plugins.DefaultModels()
	}
	for _, truth := range []struct {
		name   string
		family framework.Copula
		values framework.Values
	}{
		{"M4", gaussian.Family, framework.Values{}},
		{"M3", factor.Family, framework.Values{Names: []string{"alpha_l", "alpha_u"}, Numbers: []float64{2, 0.3}}},
		{"student-t", studentt.Family, framework.Values{Names: []string{"nu"}, Numbers: []float64{5}}},
	} {
		t.Run(truth.name, func(t *testing.T) {
			var selected, beaten, notGaussian int
			for run := range runs {
				r := verdictOn(t, networks.Climates(t, truth.family, truth.values, uint64(run)), config.Margin{}, models)
				t.Logf("run %d: %s; tied: %v", run, r.Verdict.Headline, r.Verdict.Tied)
				selected += count(r.Selected == truth.name)
				beaten += count(isRuledOut(r, truth.name))
				notGaussian += count(isRuledOut(r, "M4"))
			}
			t.Logf("of %d runs, %s is selected in %d and ruled out in %d; M4 is ruled out in %d", runs, truth.name, selected, beaten, notGaussian)
			if 10*beaten > runs || truth.name != "M4" && 2*notGaussian < runs {
				t.Error("the true family may be ruled out in at most a tenth of the runs, and a false M4 must be in half")
			}
		})
	}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func TestOneMarginForAllStationsMisleadsTheVerdict(t *testing.T) {
	if r := verdictOn(t, networks.Climates(t, gaussian.Family, framework.Values{}, 0), config.Margin{Climate: "shared"}, fewModels); !isRuledOut(r, "M4") {
		t.Errorf("the network is too tidy to test the default margin: %+v", r.Verdict)
	}
}

func TestTheVerdictFindsSlopesInSkew(t *testing.T) {
	values := framework.Values{Names: []string{"alpha_l", "alpha_u", "alpha_0", "alpha_1", "alpha_2", "tau"}, Numbers: []float64{3, 2, 5, -2.5, -2.5, 0}}
	for run := range uint64(2) {
		margin := config.Margin{Family: "normal", AR: new(0), Trend: new(0)}
		if r := verdictOn(t, networks.Square(t, m1.Family, values, run), margin, plugins.PaperModels()); r.Selected != "M1" {
			t.Errorf("run %d: %+v", run, r.Verdict)
		}
	}
}
