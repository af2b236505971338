package baseline

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// The references are the scores of kriging by REML, written apart from this package with NumPy and SciPy.
func TestKrigingMatchesAnotherImplementation(t *testing.T) {
	for example, want := range map[string]struct {
		readings   int
		crps, rmse float64
	}{
		"colorado": {2913, 0.6500, 1.1543},
		"ozone":    {3069, 4.9725, 9.6205},
	} {
		t.Run(example, func(t *testing.T) {
			data := config.Data{Stations: "stations.csv", Observations: []string{"observations.csv"}, Holdout: "holdout.txt"}
			d := must.Get(dataset.Read(config.Config{Dir: filepath.Join("../../../examples", example), Data: data}))
			all := evenly(len(d.Panel.Stations), len(d.Panel.Stations))
			training := d.Panel.Select(slices.DeleteFunc(all, func(j int) bool { return slices.Contains(d.Holdout, j) }))
			held := d.Panel.Select(d.Holdout)
			predictions := must.Get(Kriging(t.Context(), training, held.Stations))
			got := score.Summarise(score.Rules{Bounds: limits.None}.Records(training, held, predictions), score.Days{})
			off := max(math.Abs(*got.CRPS/want.crps-1), math.Abs(got.RMSE/want.rmse-1))
			if got.N != want.readings || !(off <= 0.02) {
				t.Errorf("%d readings have a CRPS of %.4f and an RMSE of %.4f, want %+v", got.N, *got.CRPS, got.RMSE, want)
			}
		})
	}
}

// The reference kriges square roots and indicators with SciPy, and holds out every fourth gauge.
func TestRainKrigingMatchesAnotherImplementation(t *testing.T) {
	data := config.Data{Stations: "stations.csv", Observations: []string{"observations.csv"}}
	p := must.Get(dataset.Read(config.Config{Dir: "../../../examples/rain", Data: data})).Panel
	training, held := p.Select(slices.DeleteFunc(evenly(32, 32), func(j int) bool { return j%4 == 0 })), p.Select(evenly(32, 8))
	predictions := must.Get(RainKriging(t.Context(), training, held.Stations))
	got := score.Summarise(score.NewRules(training, limits.Rain, true).Records(training, held, predictions), score.Days{})
	if got.N != 2774 || !(math.Abs(*got.CRPS/0.9879-1) < 0.01 && math.Abs(got.Rain.BrierWet/0.0757-1) < 0.01) {
		t.Errorf("%d readings have a CRPS of %.4f and a Brier score of %.4f", got.N, *got.CRPS, got.Rain.BrierWet)
	}
}
