package sandwich

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// covariance sums the products of the rows' influences, weighted by Parzen's kernel
// of their distance in time. The rows of z that are all gaps take no part.
//
// The influences sum to zero by construction, which shrinks the result. It is
// scaled up by n/(n − k) for the k coordinates fitted to n rows, and likewise for the
// share of all pairs of rows that the kernel covers.
func covariance(influences, z framework.Matrix, c framework.Calendar, x []float64, states []State) (*Covariance, error) {
	var rows, times []int
	for t, time := range c.Times {
		if slices.ContainsFunc(z.Row(t), func(v float64) bool { return !math.IsNaN(v) }) {
			rows, times = append(rows, t), append(times, time)
		}
	}
	n, k := float64(len(rows)), float64(len(free(states)))
	if n < k+leastSpareRows {
		return nil, fmt.Errorf("%.0f dates are too few for %.0f parameters", n, k)
	}
	h := influences.Select(rows, nil)
	if !finite(h.Data) {
		return nil, errors.New("the likelihood is not finite beside the estimate")
	}
	smoothed, pairs := smooth(h, times, bandwidth(h, times))
	out := &Covariance{Matrix: framework.NewMatrix(h.Cols, h.Cols), X: x, States: states}
	out.Dense().Mul(h.Dense().T(), smoothed.Dense())
	floats.Scale(n/(n-k)/(1-pairs/(n*n)), out.Data)
	return out, nil
}

// leastSpareRows is how many more rows than coordinates it takes to estimate a spread at all.
const leastSpareRows = 5

// smooth returns each row plus its weighted neighbours in time, and the sum of all the neighbours' weights.
func smooth(h framework.Matrix, times []int, width float64) (smoothed framework.Matrix, pairs float64) {
	smoothed = h.Select(nil, nil)
	for t, time := range times {
		for s := t - 1; s >= 0 && float64(time-times[s]) < width; s-- {
			weight := parzen(float64(time-times[s]) / width)
			floats.AddScaled(smoothed.Row(t), weight, h.Row(s))
			floats.AddScaled(smoothed.Row(s), weight, h.Row(t))
			pairs += 2 * weight
		}
	}
	return smoothed, pairs
}

func parzen(x float64) float64 {
	if x < 0.5 {
		return 1 - 6*x*x*(1-x)
	}
	return 2 * (1 - x) * (1 - x) * (1 - x)
}

// bandwidth is Andrews' rule for Parzen's kernel, from an AR(1) fitted to each column.
// It fits at the record's usual spacing, so that weekly readings count as consecutive.
func bandwidth(h framework.Matrix, times []int) float64 {
	spacings := make([]int, len(times)-1)
	for t := range spacings {
		spacings[t] = times[t+1] - times[t]
	}
	usual := slices.Sorted(slices.Values(spacings))[len(spacings)/2]
	var curvature, level float64
	for k := range h.Cols {
		var products, squares float64
		for t, spacing := range spacings {
			if a, b := h.At(t, k), h.At(t+1, k); spacing == usual {
				products, squares = products+a*b, squares+(a*a+b*b)/2
			}
		}
		if squares > 0 {
			rho := min(0.97, products/squares)
			curvature, level = curvature+4*rho*rho/math.Pow(1-rho, 8), level+1/math.Pow(1-rho, 4)
		}
	}
	if level == 0 {
		return 0
	}
	n := float64(len(times))
	return float64(usual) * min(n/3, 2.6614*math.Pow(curvature/level*n, 0.2))
}
