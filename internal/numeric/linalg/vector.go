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

// AddRows adds some rows of m to y, each times its weight. Nil stands for the first rows.
func AddRows(y, weights []float64, m framework.Matrix, rows []int) {
	if rows == nil && len(weights) <= len(firstRows) {
		rows = firstRows[:len(weights)]
	}
	if !hasAVX512 || len(rows) == 0 || m.Cols == 0 {
		for i, weight := range weights {
			if rows != nil {
				i = rows[i]
			}
			AddScaled(y, weight, m.Row(i))
		}
		return
	}
	// The kernel checks no bounds.
	_, _, _ = y[m.Cols-1], weights[len(rows)-1], m.Data[m.Rows*m.Cols-1]
	for _, i := range rows {
		if uint(i) >= uint(m.Rows) {
			panic("linalg: no such row")
		}
	}
	addRowsAVX512(&y[0], m.Cols, &weights[0], &m.Data[0], &rows[0], len(rows))
}

var firstRows = func() (rows [64]int) {
	for i := range rows {
		rows[i] = i
	}
	return rows
}()
