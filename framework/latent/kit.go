package latent

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// chain turns the derivatives by each site's knobs into those by the parameters.
// It differences the author's own function, which is cheap and smooth.
func chain(m framework.Model, byKnobs []tabulate.Knobs, knobs func(framework.Values, framework.Site) tabulate.Knobs) []float64 {
	gradient := make([]float64, len(m.Parameters.Numbers))
	moved := framework.Values{Names: m.Parameters.Names, Numbers: slices.Clone(m.Parameters.Numbers)}
	base := make([]tabulate.Knobs, len(m.Sites))
	for i, s := range m.Sites {
		base[i] = knobs(m.Parameters, s)
	}
	for j, value := range m.Parameters.Numbers {
		// A parameter's unit is unknown, and a slope per metre is tiny: shrink the step until the knobs move little.
		step := 1e-7 * max(1, math.Abs(value))
		for range 4 {
			moved.Numbers[j] = value + step
			sum, largest := 0.0, 0.0
			for i, s := range m.Sites {
				for k, v := range knobs(moved, s) {
					if change := v - base[i][k]; change != 0 {
						sum += byKnobs[i][k] * change
						largest = max(largest, math.Abs(change)/max(1e-3, math.Abs(base[i][k])))
					}
				}
			}
			gradient[j] = sum / (moved.Numbers[j] - value)
			if largest < 2e-4 {
				break
			}
			step *= max(1e-5, 1e-5/largest)
		}
		moved.Numbers[j] = value
	}
	return gradient
}

// reach is how far a table for new sites must go: past all but the rarest draws, and past the data.
func reach(z []float64) float64 {
	far := 5.0
	for _, v := range z {
		if math.Abs(v) > far {
			far = math.Abs(v)
		}
	}
	return math.Ceil(far) + 2
}

// finite refuses a point at which the arithmetic broke down.
func finite(values ...[]float64) error {
	for _, list := range values {
		for _, v := range list {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("%w: the density is not finite", framework.ErrDomain)
			}
		}
	}
	return nil
}

// nearlyNormal says that the Cornish–Fisher expansion of a law is right to about a thousandth of its spread.
func nearlyNormal(skew, excess float64) bool {
	return math.Abs(skew) < 0.04 && math.Abs(excess) < 0.025
}

func someRows(m framework.Matrix, from, to int) framework.Matrix {
	return framework.Matrix{Rows: to - from, Cols: m.Cols, Data: m.Data[from*m.Cols : to*m.Cols]}
}
