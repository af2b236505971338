package linalg

import (
	"math"

	"github.com/tailfield/tailfield/framework"
)

// leastPivot is the share of its variance that a variable must keep, given those
// before it. Below that, rounding would decide the likelihood.
const leastPivot = 1e-11

// Inverse returns the inverse and the log determinant of a symmetric matrix, and
// whether it is safely positive definite.
func Inverse(a framework.Matrix) (inverse framework.Matrix, logDet float64, ok bool) {
	inverse = a.Select(nil, nil)
	logDet, ok = Invert(inverse)
	return inverse, logDet, ok
}

// Invert is Inverse in place. It spoils a matrix that it refuses.
func Invert(a framework.Matrix) (logDet float64, ok bool) {
	n := a.Rows
	if n <= wideCols {
		return sweep(a)
	}
	var scratch Scratch
	defer scratch.Release()
	m, variances := scratch.Matrix(n, n), make([]float64, n)
	for i := range n {
		variances[i] = a.At(i, i)
	}
	if !factor(Of(a), Of(m)) {
		return 0, false
	}
	for i, variance := range variances {
		pivot := a.At(i, i) * a.At(i, i)
		if pivot < leastPivot*variance {
			return 0, false
		}
		logDet += math.Log(pivot)
	}
	// The inverse is MᵀM, where M = L⁻¹ is lower triangular. These bands are of rows, and hold whole tiles.
	clear(a.Data)
	for i, band := 0, bandOf(n)*3/2; i < n; i += band {
		end := min(i+band, n)
		AddMul(Of(a).Part(i, end, 0, end), 1, Of(m).Part(i, n, i, end).T(), Of(m).Part(i, n, 0, end))
	}
	Mirror(a)
	return logDet, true
}

// Root returns a lower triangular L with LLᵀ = a, for a covariance of variables
// whose variances are at most about 1. Where a is singular, as when one site
// repeats another, the least noise that mends it is added to the diagonal.
func Root(a framework.Matrix) (l framework.Matrix, ok bool) {
	m := framework.NewMatrix(a.Rows, a.Rows)
	for noise := 1e-12; noise < 1e-5; noise *= 100 {
		l = a.Select(nil, nil)
		for i := range l.Rows {
			l.Data[i*l.Cols+i] += noise
		}
		clear(m.Data)
		if factor(Of(l), Of(m)) {
			for i := range l.Rows {
				clear(l.Row(i)[i+1:])
			}
			return l, true
		}
	}
	return l, false
}

// factor turns the lower triangle of l into its Cholesky factor L, and the zeros
// of m into L⁻¹. It halves the matrix, so that nearly all the work is in products.
func factor(l, m View) bool {
	n := l.rows
	if n <= wideCols {
		return factorSmall(l, m)
	}
	h := (n/2 + wideCols - 1) / wideCols * wideCols
	l21, l22 := l.Part(h, n, 0, h), l.Part(h, n, h, n)
	m11, m21, m22 := m.Part(0, h, 0, h), m.Part(h, n, 0, h), m.Part(h, n, h, n)
	if !factor(l.Part(0, h, 0, h), m11) {
		return false
	}
	// L₂₁ = A₂₁M₁₁ᵀ, by way of the empty M₂₁.
	AddMulUpper(m21, 1, l21, m11.T())
	for i := range l21.rows {
		copy(l21.row(i), m21.row(i))
		clear(m21.row(i))
	}
	AddLower(l22, -1, l21, l21.T())
	if !factor(l22, m22) {
		return false
	}
	// M₂₁ = −M₂₂L₂₁M₁₁, its transposed half by way of L's unused upper block.
	spare := l.Part(0, h, h, n)
	for i := range h {
		clear(spare.row(i))
	}
	AddMulUpper(spare, 1, l21.T(), m22.T())
	for j, band := 0, bandOf(h); j < h; j += band {
		end := min(j+band, h)
		AddMul(m21.Part(0, n-h, j, end), -1, spare.T().Part(0, n-h, j, h), m11.Part(j, h, j, end))
	}
	return true
}

func factorSmall(l, m View) bool {
	for i := range l.rows {
		row, inverse := l.row(i), m.row(i)
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], l.row(j))) * m.row(j)[j]
			for k, v := range m.row(j)[:j+1] {
				inverse[k] -= row[j] * v
			}
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
		inverse[i] = 1 / row[i]
		for k := range i {
			inverse[k] *= inverse[i]
		}
	}
	return true
}
