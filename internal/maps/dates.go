package maps

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/fault"
	"github.com/tailfield/tailfield/internal/score"
)

// Rows returns in order the rows of some dates, of ranges written FROM..TO, and of
// the words lowest, highest, latest and all. No dates stand for the first three words.
func Rows(p *framework.Panel, dates []string) ([]int, error) {
	if len(dates) == 0 {
		dates = []string{"lowest", "highest", "latest"}
	}
	byLevel, last := score.ByLevel(p), len(p.Calendar.Times)-1
	words := map[string][2]int{
		"lowest": {byLevel[0], byLevel[0]}, "highest": {byLevel[len(byLevel)-1], byLevel[len(byLevel)-1]},
		"latest": {last, last}, "all": {0, last},
	}
	var rows []int
	for _, date := range dates {
		ends, known := words[date]
		if !known {
			var err error
			if ends, err = rowsBetween(p.Calendar, date); err != nil {
				return nil, err
			}
		}
		for row := ends[0]; row <= ends[1]; row++ {
			rows = append(rows, row)
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows), nil
}

// rowsBetween returns the first and the last row of a date or a range.
func rowsBetween(c framework.Calendar, text string) (ends [2]int, err error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	begin, errFrom := c.Step.Parse(from)
	end, errTo := c.Step.Parse(to)
	if err := cmp.Or(errFrom, errTo); err != nil {
		return ends, fault.Input("map.dates: %w, or give a range FROM..TO, or lowest, highest, latest or all", err)
	}
	first, _ := c.Row(begin)
	after, _ := c.Row(end + 1)
	if after <= first {
		return ends, fault.Input("map.dates: no station has a reading on %s; choose a date of the record, which runs from %s to %s", text, c.Label(0), c.Label(len(c.Times)-1))
	}
	return [2]int{first, after - 1}, nil
}
