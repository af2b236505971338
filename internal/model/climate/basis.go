package climate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// A basis is functions of time that are uncorrelated over the record, each with a
// mean square of 1. So their coefficients can be taken one at a time.
type basis struct {
	// Functions are the given ones that it is made of, and Mix has a row of weights for each of its own.
	Functions []int       `json:"functions"`
	Mix       [][]float64 `json:"mix"`
}

// newBasis is Gram and Schmidt's method. It leaves out a function that the ones before it nearly span.
func newBasis(values framework.Matrix, functions []int) basis {
	const leastNew = 1e-3
	b, rows := basis{Functions: functions}, float64(values.Rows)
	var columns [][]float64
	for i, function := range functions {
		column, mix := values.Select(nil, []int{function}).Data, make([]float64, len(functions))
		mix[i] = 1
		for k, earlier := range columns {
			share := floats.Dot(column, earlier) / rows
			floats.AddScaled(column, -share, earlier)
			floats.AddScaled(mix, -share, b.Mix[k])
		}
		size := math.Sqrt(floats.Dot(column, column) / rows)
		if size > leastNew {
			floats.Scale(1/size, column)
			floats.Scale(1/size, mix)
			columns, b.Mix = append(columns, column), append(b.Mix, mix)
		}
	}
	return b
}

// at is given the values of all functions at one time.
func (b basis) at(functions []float64) []float64 {
	values := make([]float64, len(b.Mix))
	for k, mix := range b.Mix {
		for i, weight := range mix {
			values[k] += weight * functions[b.Functions[i]]
		}
	}
	return values
}

// over is at for each row.
func (b basis) over(functions framework.Matrix) framework.Matrix {
	values := framework.NewMatrix(functions.Rows, len(b.Mix))
	for row := range values.Rows {
		copy(values.Row(row), b.at(functions.Row(row)))
	}
	return values
}

func (b basis) sound() bool {
	return len(b.Mix) > 0 && !slices.ContainsFunc(b.Mix, func(mix []float64) bool { return len(mix) != len(b.Functions) })
}

// Uses reports whether all the functions of time that the state uses are among the first so many.
func (s *State) Uses(functions int) bool {
	return !slices.ContainsFunc(slices.Concat(s.Mean.Functions, s.Spread.Functions), func(f int) bool { return f < 0 || f >= functions })
}
