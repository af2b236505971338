package measure

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

// A noise floor is a mean over pairs and over stretches of a simulation, so a part of each serves.
const floorPairs, floorStretches = 120, 32

// NoiseFloor is the Δ that a model would get on average if it were true: that of
// its own draws, cut into stretches with the data's length and gaps. The draws
// must have more rows than the data, and model must be their measures.
func NoiseFloor(data, draws framework.Matrix, pairs []Pair, model []Measures) result.Delta {
	mask := usedRows(data).Data
	var some []Pair
	var truth []Measures
	for i, n := 0, min(floorPairs, len(pairs)); i < n; i++ {
		some, truth = append(some, pairs[i*len(pairs)/n]), append(truth, model[i*len(pairs)/n])
	}
	stretch := framework.NewMatrix(len(mask)/data.Cols, data.Cols)
	deltas := make([]result.Delta, min(floorStretches, draws.Rows/max(1, stretch.Rows)))
	for r := range deltas {
		for i, z := range mask {
			if stretch.Data[i] = z; !math.IsNaN(z) {
				stretch.Data[i] = draws.Data[r*len(mask)+i]
			}
		}
		deltas[r] = Delta(Of(stretch, some), truth)
	}
	// A stretch of n rows is part of the N that it is compared with, which gives
	// their difference a variance ∝ 1/n − 1/N. That of the data is ∝ 1/n + 1/N.
	overlap := math.Sqrt(float64(draws.Rows+stretch.Rows) / float64(draws.Rows-stretch.Rows))
	average := func(of func(result.Delta) float64) float64 {
		return overlap * mean(len(deltas), func(r int) float64 { return of(deltas[r]) })
	}
	return result.Delta{
		Rho:   average(func(d result.Delta) float64 { return d.Rho }),
		Lower: average(func(d result.Delta) float64 { return d.Lower }),
		Upper: average(func(d result.Delta) float64 { return d.Upper }),
		Skew:  average(func(d result.Delta) float64 { return d.Skew }),
	}
}
