// Package sandwich gives the covariance of a fit's estimates.
//
// An estimate solves Σ_t ψ_t = 0, where ψ_t stacks the scores of row t. With A the
// negated Jacobian of that sum, the estimate's error is about the sum of the rows'
// influences A⁻¹ψ_t, and its covariance is their long-run one. So it needs neither
// a model that is right, nor rows that are independent.
package sandwich

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
)

// step is the change of a coordinate in a difference. One that is nearer than this to a bound counts as on it.
const step = 1e-3

// A State says whether a coordinate has a standard error, or why not.
type State int

// The errors of the Free coordinates are conditional on the others.
const (
	Free State = iota
	OnBound
	Flat // the likelihood does not curve down along it, alone or together with others
)

// A Covariance is that of the coordinates X. It has zeros for those that are not Free.
type Covariance struct {
	framework.Matrix
	X      []float64
	States []State
}

// StdError returns the standard error of a function of the coordinates that has the gradient g.
func (c *Covariance) StdError(g []float64) float64 {
	v := mat.NewVecDense(len(g), g)
	return math.Sqrt(max(0, mat.Inner(v, c.Dense(), v)))
}

func statesAt(x, lower, upper []float64) []State {
	states := make([]State, len(x))
	for k := range x {
		if x[k]-step < lower[k] || x[k]+step > upper[k] {
			states[k] = OnBound
		}
	}
	return states
}

func free(states []State) []int {
	places := []int{}
	for k, s := range states {
		if s == Free {
			places = append(places, k)
		}
	}
	return places
}

func moved(x []float64, k int, by float64) []float64 {
	x = slices.Clone(x)
	x[k] += by
	return x
}

// influence returns A⁻¹ψ_t for each row of scores, where A is the information. It
// first marks as Flat the coordinates that keep A from being positive definite.
func influence(information, scores framework.Matrix, states []State) framework.Matrix {
	out := framework.NewMatrix(scores.Rows, scores.Cols)
	for {
		places := free(states)
		if len(places) == 0 {
			return out
		}
		inverse, flat := invert(information.Select(places, places))
		for _, k := range flat {
			states[places[k]] = Flat
		}
		if len(flat) > 0 {
			continue
		}
		var solved mat.Dense
		solved.Mul(scores.Select(nil, places).Dense(), inverse)
		for t := range out.Rows {
			for k, place := range places {
				out.Set(t, place, solved.At(t, k))
			}
		}
		return out
	}
}

// invert returns the inverse of a's symmetric part, or else the coordinates that
// take part in its flat directions. A coordinate's unit is large, so a curvature
// of 0.01, or a standard error of 10, is as good as none.
func invert(a framework.Matrix) (inverse *mat.Dense, flat []int) {
	n := a.Rows
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for k := range i + 1 {
			symmetric.SetSym(i, k, (a.At(i, k)+a.At(k, i))/2)
		}
	}
	var eigen mat.EigenSym
	if !finite(a.Data) || !eigen.Factorize(symmetric, true) {
		return nil, free(make([]State, n))
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, shares := eigen.Values(nil), make([]float64, n)
	inverse = mat.NewDense(n, n, nil)
	for j, value := range values {
		if v := vectors.ColView(j); value > max(0.01, 1e-10*values[n-1]) {
			inverse.RankOne(inverse, 1/value, v, v)
			continue
		}
		for k := range shares {
			shares[k] += vectors.At(k, j) * vectors.At(k, j)
		}
	}
	largest := slices.Max(shares)
	for k, share := range shares {
		if share > 0.02*largest {
			flat = append(flat, k)
		}
	}
	return inverse, flat
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// beside joins two matrices of as many rows.
func beside(left, right framework.Matrix) framework.Matrix {
	out := framework.NewMatrix(left.Rows, left.Cols+right.Cols)
	for t := range out.Rows {
		copy(out.Row(t)[copy(out.Row(t), left.Row(t)):], right.Row(t))
	}
	return out
}
