// Package extreme computes stable tail dependence functions.
//
// For X_i = Z_i·P^(1/ν_i) and Y_i = max(Z_i, 0)^ν_i, the paper's Proposition 1 reads
//
//	ℓ(w) = E max_i w_i·Y_i/E Y_i = Σ_i w_i·P_i(site i has that maximum),
//
// where P_i is the law tilted by Y_i/E Y_i. Given one mixing variable, each of
// those events is an orthant of a Gaussian vector. A pair needs at most one
// integral, and larger sets a lattice rule.
package extreme

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// A Vector is the law of Y.
type Vector interface {
	// leads returns the chance, tilted by the leader's Y, that the leader beats all its rivals.
	leads(leader int, rivals []int, w []float64) float64
}

// A Group is a set of sites whose extremes have one cause.
type Group struct {
	Sites []int
	Vector
}

// Tail returns ℓ at one vector of weights. The extremes of different groups are
// independent, and so are those of a site in no group.
func Tail(groups []Group, w []float64) float64 {
	total := floats.Sum(w)
	for _, g := range groups {
		var sites []int
		var sum, largest, joint float64
		for _, i := range g.Sites {
			if w[i] > 0 {
				sites, sum, largest = append(sites, i), sum+w[i], max(largest, w[i])
			}
		}
		if len(sites) < 2 {
			continue
		}
		for k, i := range sites {
			rivals := append(append([]int{}, sites[:k]...), sites[k+1:]...)
			joint += w[i] * g.leads(i, rivals, w)
		}
		total -= sum - max(largest, min(sum, joint))
	}
	return total
}

// symmetric fills a matrix from its entries for each two of some sites.
func symmetric(sites []int, entry func(i, k int) float64) framework.Matrix {
	m := framework.NewMatrix(len(sites), len(sites))
	for a, i := range sites {
		for b, k := range sites[:a+1] {
			v := entry(i, k)
			m.Set(a, b, v)
			m.Set(b, a, v)
		}
	}
	return m
}

// givenLeader returns the covariance of the rivals' Z given the leader's.
func givenLeader(omega framework.Matrix, leader int, rivals []int) framework.Matrix {
	return symmetric(rivals, func(j, k int) float64 { return omega.At(j, k) - omega.At(leader, j)*omega.At(leader, k) })
}
