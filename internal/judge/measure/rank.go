package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A ranking orders the rows that a column has.
type ranking struct {
	order []int32 // the rows, by increasing value
	// centred is n·(2u − 1) by row, a whole number also for ties, and 0 in the gaps.
	centred []int32
	squares float64 // of centred
	has     []uint8 // by row: 1, or 0 in a gap
	gaps    []int32
	tied    bool
}

func rank(z framework.Matrix, j int) *ranking {
	values := make([]float64, z.Rows)
	r := &ranking{centred: make([]int32, z.Rows), has: make([]uint8, z.Rows), order: make([]int32, 0, z.Rows)}
	for row := range values {
		if values[row] = z.At(row, j); math.IsNaN(values[row]) {
			r.gaps = append(r.gaps, int32(row))
		} else {
			r.order, r.has[row] = append(r.order, int32(row)), 1
		}
	}
	sortByValue(r.order, values)
	setRanks(r, values)
	return r
}

// sortByValue deals the rows into buckets first. Normal scores spread evenly
// enough for that to leave almost nothing to sort.
func sortByValue(rows []int32, values []float64) {
	n := len(rows)
	bucket := func(row int32) int { return int((max(-4, min(4, values[row])) + 4) / 8 * float64(n)) }
	ends := make([]int32, n+2)
	for _, row := range rows {
		ends[bucket(row)+1]++
	}
	for b := range n {
		ends[b+1] += ends[b]
	}
	for _, row := range slices.Clone(rows) {
		b := bucket(row)
		rows[ends[b]] = row
		ends[b]++
	}
	start := int32(0)
	for _, end := range ends[:n+1] {
		if end-start > 1 {
			slices.SortFunc(rows[start:end], func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
		}
		start = end
	}
}

// setRanks gives the ordered rows their ranks, and rows with equal keys their mid-rank.
func setRanks[T comparable](r *ranking, key []T) {
	n := len(r.order)
	r.squares, r.tied = 0, false
	for first, end := 0, 0; first < n; first = end {
		for end++; end < n && key[r.order[end]] == key[r.order[first]]; end++ {
			r.tied = true
		}
		c := first + end - n
		for _, row := range r.order[first:end] {
			r.centred[row] = int32(c)
		}
		r.squares += float64(c*c) * float64(end-first)
	}
}

// within ranks the column again over the rows that another has too, without sorting. It may use spare.
func (r *ranking) within(other, spare *ranking) *ranking {
	if !slices.ContainsFunc(other.gaps, func(row int32) bool { return r.has[row] == 1 }) {
		return r
	}
	if spare.centred == nil {
		spare.centred, spare.order = make([]int32, len(r.has)), make([]int32, len(r.has))
	}
	clear(spare.centred)
	order, n := spare.order[:len(r.order)], 0
	for _, row := range r.order {
		order[n] = row
		n += int(other.has[row])
	}
	spare.order = order[:n]
	if r.tied {
		setRanks(spare, r.centred)
		return spare
	}
	for i, row := range spare.order {
		spare.centred[row] = int32(2*i + 1 - n)
	}
	spare.squares = float64(n) * float64(n*n-1) / 3
	return spare
}

// tiedEnds returns the shares of the scores that tie for the lowest and for the highest, as censored ones do. No quantile lies among them.
func tiedEnds(z []float64) (shares [2]float64) {
	ends, count := [2]float64{math.Inf(1), math.Inf(1)}, 0.0
	for _, v := range z {
		if math.IsNaN(v) {
			continue
		}
		count++
		for tail, v := range [2]float64{v, -v} {
			if v < ends[tail] {
				ends[tail], shares[tail] = v, 0
			} else if v == ends[tail] {
				shares[tail]++
			}
		}
	}
	return [2]float64{shares[0] / count, shares[1] / count}
}
