package dataset

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// Rows returns, in the order given, the rows of some dates, of ranges written
// FROM..TO, and of the words lowest, highest, latest and all.
func Rows(p *framework.Panel, texts []string) (rows []int, err error) {
	byLevel, last := sync.OnceValue(func() []int { return ByLevel(p) }), len(p.Calendar.Times)-1
	for _, text := range texts {
		ends := [2]int{0, last}
		switch text {
		case "all":
		case "latest":
			ends[0] = last
		case "lowest":
			ends[0] = byLevel()[0]
			ends[1] = ends[0]
		case "highest":
			ends[0] = byLevel()[len(byLevel())-1]
			ends[1] = ends[0]
		default:
			if ends, err = rowsBetween(p.Calendar, text); err != nil {
				return nil, err
			}
		}
		for row := ends[0]; row <= ends[1]; row++ {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// RowsInOrder is Rows in the calendar's order, and each once. The usual texts stand in for none.
func RowsInOrder(p *framework.Panel, texts []string, usual ...string) ([]int, error) {
	if len(texts) == 0 {
		texts = usual
	}
	rows, err := Rows(p, texts)
	slices.Sort(rows)
	return slices.Compact(rows), err
}

// rowsBetween returns the first and the last row of a date or a range.
func rowsBetween(c framework.Calendar, text string) (ends [2]int, err error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	begin, errFrom := c.Step.Parse(from)
	end, errTo := c.Step.Parse(to)
	if err := cmp.Or(errFrom, errTo); err != nil && c.Step == framework.Undated {
		return ends, fault.Input("%w", err)
	} else if err != nil {
		return ends, fault.Input("%w, or give a range FROM..TO, or lowest, highest, latest or all", err)
	}
	first, _ := c.Row(begin)
	after, _ := c.Row(end + 1)
	if after <= first {
		return ends, fault.Input("no station has a reading on %s; choose a date of the record, which runs from %s to %s", text, c.Label(0), c.Label(len(c.Times)-1))
	}
	return [2]int{first, after - 1}, nil
}

// ByLevel orders the rows from the lowest to the highest, by the mean difference
// between the readings and their stations' own means, so that a gap at a cold
// station does not make a day warm. It leaves out the rows with under a quarter
// of the usual number of readings.
func ByLevel(p *framework.Panel) []int {
	v := p.Values
	sums, counts := make([]float64, v.Cols), make([]float64, v.Cols)
	for i, y := range v.Data {
		if !math.IsNaN(y) {
			sums[i%v.Cols] += y
			counts[i%v.Cols]++
		}
	}
	level, read := make([]float64, v.Rows), make([]int, v.Rows)
	for i, y := range v.Data {
		if !math.IsNaN(y) {
			level[i/v.Cols] += y - sums[i%v.Cols]/counts[i%v.Cols]
			read[i/v.Cols]++
		}
	}
	sorted := slices.Sorted(slices.Values(read))
	var rows []int
	for row, n := range read {
		if n > 0 && 4*n >= sorted[len(sorted)/2] {
			level[row] /= float64(n)
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(level[a], level[b]) })
	return rows
}
