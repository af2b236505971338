package relation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// closest is how many of a station's neighbours it may lean on more, or less, than a blend says.
const closest = 8

// habits returns the part of each error, and of each gap, that two kinds of habit explain. A blend shrinks all relations
// alike, but those to the closest stations matter most. And a station that is read in the morning runs behind the others.
//
// Suggested is what the others say of each station and date. No error has a say in its own part.
func habits(c framework.Calendar, omega, z, suggested, errors framework.Matrix) framework.Matrix {
	explained, x := framework.NewMatrix(z.Rows, z.Cols), framework.NewMatrix(z.Rows, z.Cols)
	explainBy := func(other func(row, station int) float64) {
		for row := range x.Rows {
			for j, own := range suggested.Row(row) {
				if x.Set(row, j, other(row, j)-own); math.IsNaN(x.At(row, j)) {
					x.Set(row, j, 0)
				}
			}
		}
		addRegression(explained, x, errors)
	}
	for _, lag := range []int{1, -1} {
		explainBy(func(row, station int) float64 {
			if other, ok := c.Lag(row, lag); ok {
				return suggested.At(other, station)
			}
			return math.NaN()
		})
	}
	near := nearest(omega)
	for k := range min(closest, z.Cols-1) {
		explainBy(func(row, station int) float64 { return z.At(row, near[station][k]) })
	}
	return explained
}

// nearest orders each station's others by their correlation with it.
func nearest(omega framework.Matrix) [][]int {
	near := make([][]int, omega.Rows)
	for j := range near {
		distances, order := floats.ScaleTo(make([]float64, omega.Cols), -1, omega.Row(j)), make([]int, omega.Cols)
		distances[j] = math.Inf(1)
		floats.ArgsortStable(distances, order)
		near[j] = slices.Clone(order[:min(closest, len(order))])
	}
	return near
}

// addRegression fits what is left of each column of y to that of x. The slopes are shrunk towards 0 as far as all columns suggest.
func addRegression(fitted, x, y framework.Matrix) {
	xx, xy, noise := make([]float64, y.Cols), make([]float64, y.Cols), make([]float64, y.Cols)
	for row := range y.Rows {
		for j, u := range x.Row(row) {
			if product := u * (y.At(row, j) - fitted.At(row, j)); !math.IsNaN(product) {
				xx[j] += u * u
				xy[j] += product
				noise[j] += product * product
			}
		}
	}
	// xy has the variance noise + xx²·prior, where prior is that of the slopes. The blend has taken some of the noise already.
	const taken = 0.2
	var excess, size float64
	for j := range xx {
		if noise[j] > 0 {
			excess += xy[j]*xy[j]/noise[j] - 1 + taken
			size += xx[j] * xx[j] / noise[j]
		}
	}
	for row := 0; row < y.Rows && excess > 0; row++ {
		for j, u := range x.Row(row) {
			if noise[j] == 0 {
				continue
			}
			cross, squares := xy[j], xx[j]+noise[j]/xx[j]*size/excess
			if left := y.At(row, j) - fitted.At(row, j); !math.IsNaN(left) {
				cross, squares = cross-u*left, squares-u*u
			}
			fitted.Row(row)[j] += u * cross / squares
		}
	}
}
