package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A system is universal kriging from a set of stations with correlations C and
// regressors X. Everything follows from Q = C⁻¹, G = (XᵀQX)⁻¹ and
//
//	P = Q − QX G XᵀQ
//
// A gap is one more regressor, which is 1 at its station alone. So for a set M
// of gaps only the small matrix P_MM has to be inverted, as a [gauss.Block].
type system struct {
	q, qx, g, p framework.Matrix
	logDet      float64 // log|C| + log|XᵀQX|
}

func product(a, b framework.Matrix) framework.Matrix { return linalg.Mul(linalg.Of(a), linalg.Of(b)) }

func newSystem(c, x framework.Matrix) (s system, ok bool) {
	var ofC, ofX float64
	if s.q, ofC, ok = linalg.Inverse(c); !ok {
		return s, false
	}
	s.qx = product(s.q, x)
	if s.g, ofX, ok = linalg.Inverse(linalg.Mul(linalg.Of(x).T(), linalg.Of(s.qx))); !ok {
		return s, false
	}
	s.p, s.logDet = s.q.Select(nil, nil), ofC+ofX
	linalg.AddSymmetric(s.p, -1, linalg.Of(product(s.qx, s.g)), linalg.Of(s.qx).T())
	return s, true
}

// weights returns a row of kriging weights per site, and the sites' variances in
// units of the sill. k holds their correlations with the stations, x their regressors.
func (s system) weights(k, x framework.Matrix) (w framework.Matrix, variance []float64) {
	w, variance = product(k, s.q), make([]float64, k.Rows)
	rest := x.Select(nil, nil)
	linalg.AddMul(linalg.Of(rest), -1, linalg.Of(k), linalg.Of(s.qx))
	scaled := product(rest, s.g)
	for i := range variance {
		variance[i] = 1 - linalg.Dot(w.Row(i), k.Row(i)) + linalg.Dot(scaled.Row(i), rest.Row(i))
	}
	linalg.AddMul(linalg.Of(w), 1, linalg.Of(scaled), linalg.Of(s.qx).T())
	return w, variance
}

// A batch is rows that share a system: a subset of the stations, and of the regressors.
type batch struct {
	stations, regressors []int
	rows                 []int
	// y has a row per row, centred on its mean, with zeros in the gaps.
	y    framework.Matrix
	mean []float64
	// groups number the stations and the rows by their places in the batch.
	groups []gauss.Group
}

// minForSlope is the number of readings that a row needs for a slope of its own.
const minForSlope = 5

// batches puts the rows that have most stations into one batch, and the other
// rows into a batch per set of stations. Rows without readings are in none.
func batches(values, x framework.Matrix) []*batch {
	var out []*batch
	var most *batch
	usable := independent(x)
	for _, group := range gauss.GroupByGaps(values) {
		present := group.Present(values.Cols)
		if len(present) == 0 {
			continue
		}
		regressors := independent(x.Select(present, nil))
		if 2*len(present) <= values.Cols || !slices.Equal(regressors, usable) {
			out = append(out, &batch{stations: present, regressors: regressors, rows: group.Rows})
			continue
		}
		if most == nil {
			most = &batch{stations: evenly(values.Cols, values.Cols), regressors: regressors}
			out = append(out, most)
		}
		most.rows = append(most.rows, group.Rows...)
	}
	for _, b := range out {
		b.load(values)
	}
	return out
}

func (b *batch) load(values framework.Matrix) {
	slices.Sort(b.rows)
	b.y, b.mean = values.Select(b.rows, b.stations), make([]float64, len(b.rows))
	b.groups = gauss.GroupByGaps(b.y)
	for _, group := range b.groups {
		present := group.Present(b.y.Cols)
		for _, i := range group.Rows {
			y := b.y.Row(i)
			for _, j := range present {
				b.mean[i] += y[j] / float64(len(present))
			}
			for _, j := range present {
				y[j] -= b.mean[i]
			}
			for _, j := range group.Missing {
				y[j] = 0
			}
		}
	}
}

func (b *batch) system(c, x framework.Matrix) (system, bool) {
	return newSystem(c.Select(b.stations, b.stations), x.Select(b.stations, b.regressors))
}

// independent picks the ones, and each further column that those before it do not explain, while the rows are enough.
func independent(x framework.Matrix) []int {
	picked, basis := []int{0}, [][]float64{ones(x.Rows).Data}
	for k := 1; k < x.Cols && x.Rows >= minForSlope+len(picked)-1; k++ {
		rest := x.Select(nil, []int{k}).Data
		for _, b := range basis {
			floats.AddScaled(rest, -floats.Dot(rest, b)/floats.Dot(b, b), b)
		}
		if varies(rest) {
			picked, basis = append(picked, k), append(basis, rest)
		}
	}
	return picked
}

func varies(x []float64) bool {
	for _, v := range x {
		if math.Abs(v-x[0]) > 1e-3 {
			return true
		}
	}
	return false
}

// evenly picks at most limit of n places, evenly spread.
func evenly(n, limit int) []int {
	picks := make([]int, min(n, limit))
	for i := range picks {
		picks[i] = i * n / len(picks)
	}
	return picks
}
