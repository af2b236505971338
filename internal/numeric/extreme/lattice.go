package extreme

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// leastSpread stands in for a standard deviation of zero, which turns Φ into a step.
const leastSpread = 1e-12

// mixedOrthant returns P(G ≤ limits(U, V)), where G is a centred Gaussian vector and
// U and V are uniform. It follows Genz's separation of variables on a Kronecker lattice,
// which has fewer points the longer G is.
func mixedOrthant(covariance framework.Matrix, limits func(u, v float64, into []float64)) float64 {
	n := covariance.Rows
	upper, normals := make([]float64, n), make([]float64, n)
	limits(0.5, 0.5, upper)
	order := tightestFirst(covariance, upper)
	root, steps := cholesky(covariance.Select(order, order)), latticeSteps(n)
	points, sum := max(1<<8, min(1<<14, 1<<23/(n*n))), 0.0
	for k := range points {
		// Folding the lattice makes the integrand periodic.
		uniform := func(r int) float64 {
			_, phase := math.Modf((float64(k) + 0.5) * steps[r])
			return math.Abs(2*phase - 1)
		}
		// Nothing depends on the last normal, so its coordinate is free for V.
		limits((float64(k)+0.5)/float64(points), uniform(n-1), upper)
		chance := 1.0
		for r := 0; r < n && chance > 1e-12; r++ {
			share := special.CDF((upper[order[r]] - floats.Dot(root.Row(r)[:r], normals[:r])) / max(leastSpread, root.At(r, r)))
			normals[r] = max(-9, min(9, special.Quantile(share*uniform(r))))
			chance *= share
		}
		sum += chance
	}
	return sum / float64(points)
}

// tightestFirst orders the variables so that the first ones decide the most.
func tightestFirst(covariance framework.Matrix, upper []float64) []int {
	order, slack := make([]int, len(upper)), make([]float64, len(upper))
	for r := range order {
		order[r], slack[r] = r, upper[r]/max(leastSpread, math.Sqrt(max(0, covariance.At(r, r))))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(slack[a], slack[b]) })
	return order
}

// cholesky factorises a matrix that may be singular: a variable that the earlier ones determine gets a column of zeros.
func cholesky(covariance framework.Matrix) framework.Matrix {
	root := framework.NewMatrix(covariance.Rows, covariance.Cols)
	for i := range root.Rows {
		row := root.Row(i)
		for k := range i {
			if pivot := root.At(k, k); pivot > 0 {
				row[k] = (covariance.At(i, k) - floats.Dot(row[:k], root.Row(k)[:k])) / pivot
			}
		}
		if rest := covariance.At(i, i) - floats.Dot(row[:i], row[:i]); rest > 1e-12*math.Abs(covariance.At(i, i)) {
			row[i] = math.Sqrt(rest)
		}
	}
	return root
}

// latticeSteps returns the square roots of the first n primes.
func latticeSteps(n int) (steps []float64) {
	for p := int64(2); len(steps) < n; p++ {
		if big.NewInt(p).ProbablyPrime(0) { // exact below 2⁶⁴
			steps = append(steps, math.Sqrt(float64(p)))
		}
	}
	return steps
}
