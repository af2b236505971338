package linalg

import "github.com/tailfield/tailfield/framework"

// shortest is the length from which a vector kernel is worth its call.
const shortest = 12

// Dot returns aᵀb. b may be the longer.
func Dot(a, b []float64) (sum float64) {
	b, done := b[:len(a)], 0
	if hasAVX2 && len(a) >= shortest {
		done = len(a) &^ 3
		sum = dotAVX2(&a[0], &b[0], done)
	}
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// AddScaled adds alpha·x to y.
func AddScaled(y []float64, alpha float64, x []float64) {
	x, done := x[:len(y)], 0
	if hasAVX2 && len(y) >= shortest {
		done = len(y) &^ 3
		addScaledAVX2(&y[0], alpha, &x[0], done)
	}
	for i := done; i < len(y); i++ {
		y[i] += alpha * x[i]
	}
}

// AddRows adds some rows of m to y, each times its weight.
func AddRows(y, weights []float64, m framework.Matrix, rows []int) {
	if !hasAVX512 || len(rows) == 0 || m.Cols == 0 {
		for k, i := range rows {
			AddScaled(y, weights[k], m.Row(i))
		}
		return
	}
	// The kernel checks no bounds.
	_, _ = y[m.Cols-1], weights[len(rows)-1]
	for _, i := range rows {
		_ = m.Row(i)
	}
	addRowsAVX512(&y[0], m.Cols, &weights[0], &m.Data[0], &rows[0], len(rows))
}
