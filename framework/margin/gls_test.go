package margin

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

func TestGeneraliseCountsAClusterOnce(t *testing.T) {
	// Ten copies of the first station must weigh no more than the station itself.
	single := simulate(1, 8, 40, func(rng *rand.Rand, s framework.Site, _ int, _ float64) float64 {
		return 3*s.X + math.Sin(40*s.Y) + 0.3*rng.NormFloat64()
	})
	single.Values.Set(5, 3, math.NaN())
	columns := append(make([]int, 9), firstIndices(8)...)
	omega := framework.NewMatrix(len(columns), len(columns))
	for i, a := range columns {
		for j, b := range columns {
			if a == b {
				omega.Set(i, j, 1-1e-7)
			}
		}
		omega.Set(i, i, 1)
	}
	c := config.Margin{Family: "normal", Trend: new(1), Covariates: []string{"elevation"}, Seasonal: []string{"x"}}
	plain := fit(t, c, single.Select(columns))
	general, err := Generalise(plain, omega)
	if err != nil {
		t.Fatal(err)
	}
	want := fit(t, c, single).Summary().Parameters
	for _, name := range []string{"slope_x", "slope_y", "slope_elevation", "slope_x_trend_1"} {
		near(t, name, general.Summary().Parameters[name], want[name], 1e-5*math.Abs(want[name]))
		if math.Abs(plain.Summary().Parameters[name]/want[name]-1) < 1e-3 {
			t.Errorf("the cluster does not pull %s, so the test shows nothing", name)
		}
	}
	var mean, square float64
	scores := present(Scores(general, single.Select(columns)).Data)
	for _, z := range scores {
		mean, square = mean+z/float64(len(scores)), square+z*z/float64(len(scores))
	}
	near(t, "the scores' mean", mean, 0, 1e-4)
	near(t, "the scores' mean square", square, 1, 1e-4)
}
