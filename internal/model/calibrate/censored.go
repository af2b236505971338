package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/censor"
)

// Completed replaces each limit by a draw from the Gaussian law given its row, so that
// the exact scores can be predicted from all the others. A row's time is its seed.
func Completed(omega, z, sides framework.Matrix, times []int) (framework.Matrix, error) {
	const candidates = 32
	if sides.Rows == 0 {
		return z, nil
	}
	row, err := censor.New(omega)
	if err != nil {
		return z, err
	}
	z = z.Select(nil, nil)
	ones := framework.Matrix{Rows: candidates, Cols: 1, Data: slices.Repeat([]float64{1}, candidates)}
	weights := slices.Repeat([]float64{1.0 / candidates}, candidates)
	var g censor.Vector
	for t := range z.Rows {
		limits := slices.Clone(z.Row(t))
		for i, v := range limits {
			if math.IsNaN(v) {
				limits[i] = 0
			}
		}
		row.Begin(z.Row(t), sides.Row(t))
		row.Set(&g, limits)
		if _, _, err := row.Propagate(censor.Known(&g)); err != nil {
			return z, err
		}
		law, err := row.Loosen(censor.Known(&g))
		if err != nil {
			return z, err
		}
		rng := rand.New(rand.NewPCG(uint64(times[t]), 0))
		draws, err := row.Draw(rng, law, ones, weights)
		if err != nil {
			return z, err
		}
		draws.AddSlacks(z.Row(t), draws.Pick(rng))
	}
	return z, nil
}
