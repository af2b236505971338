package analysis

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/plugins"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
)

var selectionRuns = flag.Int("selection", 0, "the number of data sets from each family on which to try the verdict, with all built-in models")

// studyData draws 20 sites on the unit square and 100 dates, with the covariance of the paper's study.
func studyData(t *testing.T, family framework.Copula, values framework.Values, seed uint64) (path string) {
	const stations, dates = 20, 100
	rng := rand.New(rand.NewPCG(seed, 8))
	m := framework.Model{Omega: framework.NewMatrix(stations, stations), Parameters: values}
	for j := range stations {
		m.Sites = append(m.Sites, framework.NewSite(geo.Frame{Planar: true}, fmt.Sprint("s", j), orb.Point{rng.Float64(), rng.Float64()}, nil))
	}
	for i := range m.Omega.Data {
		m.Omega.Data[i] = math.Exp(-math.Pow(m.Sites[i/stations].Distance(m.Sites[i%stations])/0.5, 1.5))
	}
	sample, err := family.Simulate(m)
	if err != nil {
		t.Fatal(err)
	}
	z := framework.NewMatrix(dates, stations)
	sample(rng, z)
	var table strings.Builder
	table.WriteString("station,x,y,date,value\n")
	for i, v := range z.Data {
		s := m.Sites[i%stations]
		fmt.Fprintf(&table, "%s,%v,%v,%d,%v\n", s.ID, s.X, s.Y, 1+i/stations, v)
	}
	path = filepath.Join(t.TempDir(), "readings.csv")
	if err := os.WriteFile(path, []byte(table.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// verdictOn fits a normal margin and the models, and judges them.
func verdictOn(t *testing.T, path string, models []config.Model) *result.Result {
	a, err := Fit(t.Context(), config.Config{
		Data: config.Data{Observations: []string{path}}, Margin: config.Margin{Family: "normal", AR: new(0), Trend: new(0)},
		Covariance: config.Covariance{Nugget: new(false)}, Prediction: config.Prediction{GLS: new(false)}, Models: models, Seed: 1,
	}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()
	a.assessment = &assessment{models: map[*model]*evidence{}} // the choice rests on the fits alone
	for _, m := range a.models {
		a.assessment.models[m] = new(evidence)
	}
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
				r := verdictOn(t, studyData(t, truth.family, truth.values, uint64(run)), models)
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
