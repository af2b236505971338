package framework

import "gonum.org/v1/gonum/mat"

// A Matrix is dense and stored row by row. Copies share their data.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

// At returns the entry in row i and column j.
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Cols+j] }

// Set writes the entry in row i and column j.
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Cols+j] = v }

// Row returns row i, sharing its data.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols : (i+1)*m.Cols] }

// Select copies the given rows and columns. Nil stands for all of them.
func (m Matrix) Select(rows, cols []int) Matrix {
	out := Matrix{Rows: len(rows), Cols: len(cols)}
	if rows == nil {
		out.Rows = m.Rows
	}
	if cols == nil {
		out.Cols = m.Cols
	}
	out.Data = make([]float64, 0, out.Rows*out.Cols)
	for i := range out.Rows {
		if rows != nil {
			i = rows[i]
		}
		row := m.Row(i)
		if cols == nil {
			out.Data = append(out.Data, row...)
		}
		for _, j := range cols {
			out.Data = append(out.Data, row[j])
		}
	}
	return out
}

// Dense returns m as a gonum matrix that shares its data.
func (m Matrix) Dense() *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Data) }
