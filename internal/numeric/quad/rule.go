// Package quad integrates and inverts one-dimensional densities that are known
// by their logarithm, however narrow they are and wherever they lie.
package quad

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Rule approximates ∫f by Σ Weights[i]·f(Nodes[i]).
type Rule struct{ Nodes, Weights []float64 }

// Legendre returns the n-point Gauss rule for the interval from 0 to 1. Its nodes increase.
func Legendre(n int) Rule {
	nodes, weights := special.Legendre(n, 1)
	slices.Reverse(nodes) // the weights are symmetric
	return Rule{nodes, weights}
}

// Laguerre returns the n-point Gauss rule for the weight exp(−x) on x > 0.
func Laguerre(n int) Rule {
	return jacobi(n, func(k float64) (float64, float64) { return 2*k - 1, k })
}

// jacobi returns the Gauss rule of a probability law from the k-th diagonal and
// off-diagonal entries of its Jacobi matrix, counted from 1 (Golub and Welsch).
func jacobi(n int, entries func(k float64) (diagonal, off float64)) Rule {
	j := mat.NewSymDense(n, nil)
	for k := range n {
		diagonal, off := entries(float64(k + 1))
		j.SetSym(k, k, diagonal)
		if k+1 < n {
			j.SetSym(k, k+1, off)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(j, true) {
		panic("quad: a Jacobi matrix has no eigenvalues")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	r := Rule{Nodes: eigen.Values(nil), Weights: make([]float64, n)}
	for k := range n {
		r.Weights[k] = vectors.At(0, k) * vectors.At(0, k)
	}
	return r
}

// Spread returns the mean and standard deviation of a rule whose weights sum to 1.
func (r Rule) Spread() (mean, sd float64) {
	for i, x := range r.Nodes {
		mean += r.Weights[i] * x
	}
	for i, x := range r.Nodes {
		sd += r.Weights[i] * (x - mean) * (x - mean)
	}
	return mean, math.Sqrt(sd)
}

// Shorten returns the n-point Gauss rule of the law that a longer rule describes.
// The weights must sum to 1. It follows Stieltjes' recurrence for orthonormal polynomials.
func (r Rule) Shorten(n int) Rule {
	previous, current := make([]float64, len(r.Nodes)), make([]float64, len(r.Nodes))
	for i, w := range r.Weights {
		current[i] = math.Sqrt(w)
	}
	off := 0.0
	return jacobi(n, func(float64) (float64, float64) {
		diagonal, square := 0.0, 0.0
		for i, x := range r.Nodes {
			diagonal += x * current[i] * current[i]
		}
		for i, x := range r.Nodes {
			previous[i] = (x-diagonal)*current[i] - off*previous[i]
			square += previous[i] * previous[i]
		}
		off = math.Sqrt(square)
		for i := range previous {
			previous[i] /= off
		}
		previous, current = current, previous
		return diagonal, off
	})
}

// Lobatto holds Chebyshev points between two ends, to interpolate smooth functions.
type Lobatto []float64

// NewLobatto returns n ≥ 2 increasing points from lo to hi.
func NewLobatto(lo, hi float64, n int) Lobatto {
	points := make(Lobatto, n)
	for j := range points {
		points[j] = (lo+hi)/2 - (hi-lo)/2*math.Cos(math.Pi*float64(j)/float64(n-1))
	}
	points[0], points[n-1] = lo, hi // without rounding, so that neighbouring ranges meet
	return points
}

// Weights fills in the weights of the values at the points that interpolate at x.
func (l Lobatto) Weights(x float64, weights []float64) {
	sum, sign := 0.0, 1.0
	for j, point := range l {
		if x == point {
			clear(weights)
			weights[j] = 1
			return
		}
		w := sign / (x - point)
		if j == 0 || j == len(l)-1 {
			w /= 2
		}
		weights[j], sum, sign = w, sum+w, -sign
	}
	sum = 1 / sum
	for j := range l {
		weights[j] *= sum
	}
}

// LastTerm returns the size of the highest Chebyshev term of the polynomial through some
// values at Lobatto points. If the terms fall, it is more than the error of interpolation.
func LastTerm(values []float64) float64 {
	last := len(values) - 1
	sum, sign := values[0]/2, -1.0
	for _, v := range values[1:last] {
		sum += sign * v
		sign = -sign
	}
	return math.Abs(sum+sign*values[last]/2) / float64(last)
}
