package measure

import (
	"math"
	"math/bits"

	"github.com/tailfield/tailfield/framework"
)

// grades is the number of classes into which a column's ranks are dealt, so that a record's quantiles need no sort.
const grades = 1024

const mostShares = len(allShares)

// Exceedances find χ in records that take their rows from one source, and their gaps from the data.
type exceedances struct {
	*Chi
	columns []*gradedColumn // nil for a station that is in no pair
	rows    []int
}

type gradedColumn struct {
	grades []uint16 // by row of the source
	// dates lists the data's rows with a score, and has is the same as a set.
	dates []int32
	has   rowSet
	// beyond holds the record in hand's extremes, by tail and then by share.
	beyond []rowSet
}

type rowSet []uint64

func (s rowSet) add(row int32) { s[row/64] |= 1 << (row % 64) }

func (s rowSet) common(o rowSet) (n int) {
	for i, word := range s {
		n += bits.OnesCount64(word & o[i])
	}
	return n
}

func (c *Chi) newExceedances(source framework.Matrix) *exceedances {
	e := &exceedances{Chi: c, columns: make([]*gradedColumn, source.Cols), rows: make([]int, c.data.Rows)}
	for _, band := range c.Bands {
		for _, p := range band.Pairs {
			for _, j := range [2]int{p.J, p.K} {
				if e.columns[j] == nil {
					e.columns[j] = c.grade(source, j)
				}
			}
		}
	}
	return e
}

func (c *Chi) grade(source framework.Matrix, j int) *gradedColumn {
	words, r := (c.data.Rows+63)/64, rank(source, j)
	g := &gradedColumn{grades: make([]uint16, source.Rows), has: make(rowSet, words)}
	for _, row := range r.order {
		g.grades[row] = uint16((int(r.centred[row]) + len(r.order)) * grades / (2 * len(r.order)))
	}
	for row := range int32(c.data.Rows) {
		if !math.IsNaN(c.data.At(int(row), j)) {
			g.dates = append(g.dates, row)
			g.has.add(row)
		}
	}
	for range 2 * len(c.Shares) {
		g.beyond = append(g.beyond, make(rowSet, words))
	}
	return g
}

// chi returns χ in the order of the cells, for a record whose rows are those of the source that pick names.
func (e *exceedances) chi(pick func(row int) int) (cells []float64) {
	for row := range e.rows {
		e.rows[row] = pick(row)
	}
	for _, g := range e.columns {
		if g != nil {
			g.mark(e.rows, e.Shares)
		}
	}
	for set := range 2 * len(e.Shares) {
		for _, band := range e.Bands {
			var both, either int
			for _, p := range band.Pairs {
				a, b := e.columns[p.J], e.columns[p.K]
				both += a.beyond[set].common(b.beyond[set])
				either += a.beyond[set].common(b.has) + b.beyond[set].common(a.has)
			}
			cells = append(cells, 2*float64(both)/float64(either))
		}
	}
	return cells
}

// mark finds a record's extremes. A grade is beyond a quantile if its middle is.
func (g *gradedColumn) mark(rows []int, shares []float64) {
	var counts [grades]int32
	for _, date := range g.dates {
		counts[g.grades[rows[date]]]++
	}
	// A grade is entered in the last of its tail's sets that holds it, and else in a spare one.
	var sets [grades]uint8
	for grade := range sets {
		sets[grade] = uint8(len(g.beyond))
	}
	for tail, step := range [2]int{1, -1} {
		outside, level := 0.0, len(shares)
		for grade := tail * (grades - 1); grade >= 0 && grade < grades && level > 0; grade += step {
			count := float64(counts[grade])
			for level > 0 && outside+count/2 > shares[level-1]*float64(len(g.dates)) {
				level--
			}
			if level > 0 {
				sets[grade] = uint8(tail*len(shares) + level - 1)
			}
			outside += count
		}
	}
	for word, has := range g.has {
		var marks [2*mostShares + 1]uint64
		for ; has != 0; has &= has - 1 {
			marks[sets[g.grades[rows[64*word+bits.TrailingZeros64(has)]]]] |= has & -has
		}
		for tail := range 2 {
			var rarer uint64
			for set := (tail+1)*len(shares) - 1; set >= tail*len(shares); set-- {
				rarer |= marks[set]
				g.beyond[set][word] = rarer
			}
		}
	}
}
