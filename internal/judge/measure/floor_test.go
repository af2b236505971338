package measure

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

func TestTheNoiseFloorIsTheMeanDeltaOfFreshData(t *testing.T) {
	const stations, dates, runs = 12, 200, 60
	rng, pairs := rand.New(rand.NewPCG(5, 6)), Pairs(stations, 2000, 1)
	draw := func(rows int, gaps bool) framework.Matrix {
		z := framework.NewMatrix(rows, stations)
		for t := range rows {
			common := rng.NormFloat64()
			for j := range stations {
				if z.Set(t, j, 0.6*common+0.8*rng.NormFloat64()); gaps && (t+j)%3 == 0 {
					z.Set(t, j, math.NaN())
				}
			}
		}
		return z
	}
	// With few draws, a floor that forgot that they contain its stretches would be 40% too low.
	for _, rows := range []int{2 * dates, 40 * dates} {
		var floor, fresh [2]float64
		for range runs * 2 * dates / min(rows, 8*dates) {
			draws := draw(rows, false)
			model, data := Of(draws, pairs), draw(dates, rows > 2*dates)
			f, d := NoiseFloor(data, draws, pairs, model), Delta(Of(data, pairs), model)
			floor[0], floor[1], fresh[0], fresh[1] = floor[0]+f.Rho, floor[1]+f.Upper, fresh[0]+d.Rho, fresh[1]+d.Upper
		}
		for k := range floor {
			if ratio := floor[k] / fresh[k]; math.Abs(ratio-1) > 0.12 {
				t.Errorf("with %d draws, floor %d is %.2f of the mean Δ of fresh data", rows, k, ratio)
			}
		}
	}
}
