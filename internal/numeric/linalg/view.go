// Package linalg is the dense algebra that fits spend their time in: products
// and inverses, on one core, with AVX-512 or AVX2 kernels where the processor has them.
package linalg

import "github.com/tailfield/tailfield/framework"

// A View is a part of a matrix, or its transpose. It shares the matrix's data.
type View struct {
	rows, cols   int
	down, across int // the steps in data to the next row and the next column
	data         []float64
}

// Of views a whole matrix.
func Of(m framework.Matrix) View { return View{m.Rows, m.Cols, m.Cols, 1, m.Data} }

// T views the transpose.
func (v View) T() View { return View{v.cols, v.rows, v.across, v.down, v.data} }

// Part views the rows from i0 up to i1 and the columns from j0 up to j1.
func (v View) Part(i0, i1, j0, j1 int) View {
	if i0 == i1 || j0 == j1 {
		return View{rows: i1 - i0, cols: j1 - j0}
	}
	return View{i1 - i0, j1 - j0, v.down, v.across, v.data[i0*v.down+j0*v.across:]}
}

// row returns a row of a view that is not transposed.
func (v View) row(i int) []float64 { return v.data[i*v.down:][:v.cols] }
