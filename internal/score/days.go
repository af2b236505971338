package score

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/fault"
)

// Days are the sets of rows that get scores of their own. The zero value has none.
type Days struct {
	lowest, highest map[int]bool
	periods         []period
}

type period struct {
	config.Period
	first, end int // rows
}

// NewDays finds the lowest and highest 5% of the scored rows of a whole network, and the rows of the named periods.
func NewDays(all *framework.Panel, periods []config.Period) (Days, error) {
	d := Days{lowest: map[int]bool{}, highest: map[int]bool{}}
	rows := slices.DeleteFunc(ByLevel(all), func(row int) bool { return row < Skipped })
	for i := range (len(rows) + 19) / 20 {
		d.lowest[rows[i]], d.highest[rows[len(rows)-1-i]] = true, true
	}
	c := all.Calendar
	for _, p := range periods {
		from, errFrom := c.Step.Parse(p.From)
		to, errTo := c.Step.Parse(p.To)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return d, fault.Input("scores.periods, %q: %w", p.Name, err)
		}
		if to < from {
			return d, fault.Input("scores.periods, %q: it ends on %s, before it begins on %s; swap from and to", p.Name, p.To, p.From)
		}
		first, _ := c.Row(from)
		end, _ := c.Row(to + 1)
		if end <= max(first, Skipped) {
			return d, fault.Input("scores.periods, %q: no scored date lies in %s to %s; the record runs from %s to %s, and its first %d steps are not scored",
				p.Name, p.From, p.To, c.Label(0), c.Label(len(c.Times)-1), Skipped)
		}
		d.periods = append(d.periods, period{p, first, end})
	}
	return d, nil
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
