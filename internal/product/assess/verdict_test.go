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
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
)

var selectionRuns = flag.Int("selection", 0, "the number of data sets from each family on which to try the verdict, with all built-in models")

// verdictOn fits a normal margin and the models, and judges them.
func verdictOn(t *testing.T, path string, models []config.Model) *result.Result {
	set, err := fit.Read(config.Config{
		Data: config.Data{Observations: []string{path}}, Margin: config.Margin{Family: "normal", AR: new(0), Trend: new(0)},
		Covariance: config.Covariance{Nugget: new(false)}, Prediction: config.Prediction{GLS: new(false)}, Models: models, Seed: 1,
	}, fit.Parts{})
	if err != nil {
		t.Fatal(err)
	}
	defer set.Close()
	f, err := fit.All(work.WithJobs(t.Context(), 0), set)
	if err != nil {
		t.Fatal(err)
	}
	a := newFindings(f) // the choice rests on the fits alone
	a.judge()
	return a.Result
}

func TestTheVerdictFindsTheTrueFamily(t *testing.T) {
	runs, models := 2, plugins.PaperModels()
	if *selectionRuns > 0 {
		runs, models = *selectionRuns, plugins.DefaultModels()
	}
	for _, truth := range []struct {
		name   string
		family framework.Copula
		values framework.Values
	}{
		{"M1", m1.Family, framework.Values{Names: []string{"alpha_l", "alpha_u", "alpha_0", "alpha_1", "alpha_2", "tau"}, Numbers: []float64{3, 2, 5, -2.5, -2.5, 0}}},
		{"M4", gaussian.Family, framework.Values{}},
	} {
		t.Run(truth.name, func(t *testing.T) {
			var selected, clearly, beaten int
			for run := range runs {
				r := verdictOn(t, networks.Square(t, truth.family, truth.values, uint64(run)), models)
				t.Logf("run %d: %s; tied: %v", run, r.Verdict.Headline, r.Verdict.Tied)
				if r.Selected == truth.name {
					if selected++; r.Verdict.Outcome == result.ClearWinner {
						clearly++
					}
				} else if !slices.Contains(r.Verdict.Tied, truth.name) {
					beaten++
				}
			}
			t.Logf("of %d runs, %s is selected in %d, clearly in %d, and is clearly beaten in %d", runs, truth.name, selected, clearly, beaten)
			if 10*beaten > runs || 10*selected < 8*runs {
				t.Error("the true family must be selected in 80% of runs, and clearly beaten in at most 10%")
			}
		})
	}
}
