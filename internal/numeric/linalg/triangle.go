package linalg

import "github.com/tailfield/tailfield/framework"

// bandOf is the width of the strips in which a product skips one half of a matrix of order n.
// Narrow ones skip more, but read the other factor more often.
func bandOf(n int) int {
	if n <= cached {
		return wideCols
	}
	return 6 * wideCols
}

// AddSymmetric adds alpha·a·b to the symmetric c, for a product that is known to be symmetric too.
func AddSymmetric(c framework.Matrix, alpha float64, a, b View) {
	AddLower(Of(c), alpha, a, b)
	Mirror(c)
}

// AddLower is AddMul for the lower triangle of c. It spoils the rest.
func AddLower(c View, alpha float64, a, b View) {
	for j, band := 0, bandOf(c.cols); j < c.cols && a.cols > 0; j += band {
		end := min(j+band, c.cols)
		AddMul(c.Part(j, c.rows, j, end), alpha, a.Part(j, a.rows, 0, a.cols), b.Part(0, b.rows, j, end))
	}
}

// AddMulUpper is AddMul for a square b that is zero below its diagonal.
func AddMulUpper(c View, alpha float64, a, b View) {
	for j, band := 0, bandOf(b.cols); j < b.cols; j += band {
		end := min(j+band, b.cols)
		AddMul(c.Part(0, c.rows, j, end), alpha, a.Part(0, a.rows, 0, end), b.Part(0, end, j, end))
	}
}

// Mirror copies the lower triangle to the upper.
func Mirror(m framework.Matrix) {
	n, i := m.Rows, 0
	// Four rows at a time fill half a cache line of each row that they are copied to.
	for ; i+4 <= n; i += 4 {
		r0, r1, r2, r3 := m.Row(i)[:i], m.Row(i + 1)[:i], m.Row(i + 2)[:i], m.Row(i + 3)[:i]
		for j := range r0 {
			to := (*[4]float64)(m.Data[j*n+i:])
			to[0], to[1], to[2], to[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
	for row := range n {
		from := row &^ 3
		if row >= i {
			from = 0
		}
		for j := from; j < row; j++ {
			m.Data[j*n+row] = m.Data[row*n+j]
		}
	}
}
