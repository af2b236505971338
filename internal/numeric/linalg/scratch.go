package linalg

import (
	"math/bits"
	"sync"

	"github.com/tailfield/tailfield/framework"
)

// A Scratch lends matrices for the length of one computation. A fit repeats that many times,
// and memory that comes back is still in the cache, where new memory must be fetched and collected.
// The zero Scratch is ready for use by one goroutine, and a nil one allocates.
type Scratch struct{ lent []*[]float64 }

// shelves hold slices by the logarithm of their capacity. A larger matrix is not worth keeping.
var shelves [22]sync.Pool

// Matrix returns one of zeros.
func (s *Scratch) Matrix(rows, cols int) framework.Matrix {
	size := rows * cols
	class := bits.Len(uint(max(size, 1) - 1))
	if s == nil || class >= len(shelves) {
		return framework.NewMatrix(rows, cols)
	}
	data, used := shelves[class].Get().(*[]float64)
	if used {
		clear((*data)[:size])
	} else {
		data = new(make([]float64, 1<<class))
	}
	s.lent = append(s.lent, data)
	return framework.Matrix{Rows: rows, Cols: cols, Data: (*data)[:size:size]}
}

// Copy returns a copy of m.
func (s *Scratch) Copy(m framework.Matrix) framework.Matrix {
	c := s.Matrix(m.Rows, m.Cols)
	copy(c.Data, m.Data)
	return c
}

// Release takes back every matrix. None may be used again.
func (s *Scratch) Release() {
	for _, data := range s.lent {
		shelves[bits.Len(uint(len(*data)-1))].Put(data)
	}
	s.lent = nil
}
