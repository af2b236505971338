package special

import "gonum.org/v1/gonum/integrate/quad"

// Legendre returns the n-point Gauss rule for the interval from 0 to end. The nodes decrease.
func Legendre(n int, end float64) (nodes, weights []float64) {
	nodes, weights = make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, end)
	return nodes, weights
}
