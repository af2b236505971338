package gauss

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A Group is the rows of a table that miss the same columns.
type Group struct{ Missing, Rows []int }

// GroupByGaps sorts rows by their gaps, which are NaN. The groups come in the order of their first rows.
func GroupByGaps(z framework.Matrix) []Group {
	var groups []Group
	var key []byte
	var missing []int
	places := make(map[string]int, z.Rows)
	for t := range z.Rows {
		key, missing = key[:0], missing[:0]
		for i, v := range z.Row(t) {
			if math.IsNaN(v) {
				key = append(key, byte(i), byte(i>>8), byte(i>>16))
				missing = append(missing, i)
			}
		}
		place, seen := places[string(key)]
		if !seen {
			place = len(groups)
			places[string(key)] = place
			groups = append(groups, Group{Missing: append([]int{}, missing...)})
		}
		groups[place].Rows = append(groups[place].Rows, t)
	}
	return groups
}

// Present lists the columns, of so many, that the group does not miss.
func (g Group) Present(columns int) []int {
	present, gaps := make([]int, 0, columns-len(g.Missing)), g.Missing
	for i := range columns {
		if len(gaps) > 0 && gaps[0] == i {
			gaps = gaps[1:]
		} else {
			present = append(present, i)
		}
	}
	return present
}

// A Block is the inverse of the part A_MM of a symmetric matrix that some stations M pick out.
//
// If A is a precision and M are gaps, the precision of the other stations has the
// form aᵀAb − Form(Aa, Ab), and their covariance the log determinant LogDet − log|A|.
type Block struct {
	LogDet float64 // log|A_MM|

	at      []int
	inverse framework.Matrix
}

// NewBlock inverts a part of a, and reports whether that is safely positive definite.
func NewBlock(a framework.Matrix, at []int) (b Block, ok bool) {
	return newBlockIn(make([]float64, len(at)*len(at)), a, at)
}

// newBlockIn keeps the inverse at the start of some room.
func newBlockIn(room []float64, a framework.Matrix, at []int) (b Block, ok bool) {
	n := len(at)
	if n == 0 {
		return b, true
	}
	b.at, b.inverse = at, framework.Matrix{Rows: n, Cols: n, Data: room[:n*n]}
	for k, i := range at {
		gather(b.inverse.Row(k), a.Row(i), at)
	}
	b.LogDet, ok = linalg.Invert(b.inverse)
	return b, ok
}

// fewGaps is as many as most rows have. Their vectors need no allocation.
const fewGaps = 32

// solve returns A_MM⁻¹ x_M, in the memory of into if that is enough.
func (b *Block) solve(into, x []float64) []float64 {
	var space [fewGaps]float64
	part := gather(space[:0], x, b.at)
	into = slices.Grow(into[:0], len(part))[:len(part)]
	clear(into)
	linalg.AddRows(into, part, b.inverse, nil)
	return into
}

// Form is x_Mᵀ A_MM⁻¹ y_M.
func (b Block) Form(x, y []float64) float64 {
	sum := 0.0
	for k, i := range b.at {
		inner := 0.0
		for l, v := range b.inverse.Row(k) {
			inner += v * y[b.at[l]]
		}
		sum += x[i] * inner
	}
	return sum
}

// addTo adds weight·A_MM⁻¹ to the rows and columns M of a matrix.
func (b Block) addTo(sum framework.Matrix, weight float64) {
	for k, i := range b.at {
		row := sum.Row(i)
		for l, v := range b.inverse.Row(k) {
			row[b.at[l]] += weight * v
		}
	}
}
