package linalg

import (
	"math"

	"github.com/tailfield/tailfield/framework"
)

// A tiny matrix is padded with zeros to whole vectors.
type tiny [wideCols][wideCols]float64

// sweep inverts a tiny matrix by Gauss–Jordan elimination. Each day's gaps need one.
func sweep(a framework.Matrix) (logDet float64, ok bool) {
	var t tiny
	for i := range a.Rows {
		copy(t[i][:], a.Row(i))
	}
	det := 1.0
	for k := range a.Rows {
		pivot := t[k][k]
		if !(pivot > leastPivot*math.Abs(a.At(k, k))) {
			return 0, false
		}
		if det *= pivot; det > 1e100 || det < 1e-100 {
			logDet, det = logDet+math.Log(det), 1
		}
		if hasAVX512 {
			eliminateAVX512(&t, a.Rows, k, 1/pivot)
		} else {
			t.eliminate(a.Rows, k, 1/pivot)
		}
	}
	for i := range a.Rows {
		copy(a.Row(i), t[i][:])
	}
	return logDet + math.Log(det), true
}

// eliminate takes the step for column k of n, given one over its pivot.
func (t *tiny) eliminate(n, k int, by float64) {
	row := t[k][:n]
	row[k] = 1
	for j := range row {
		row[j] *= by
	}
	for i := range n {
		if other := t[i][:n]; i != k {
			share := other[k]
			other[k] = 0
			for j, v := range row {
				other[j] -= share * v
			}
		}
	}
}
