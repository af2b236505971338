package score

import (
	"cmp"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dataset"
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
	c, skipped := all.Calendar, Skipped(all.Calendar)
	if dataset.IsSnapshot(all) {
		if len(periods) > 0 {
			return d, fault.Input("scores.periods, %q: a snapshot has no periods; remove the key", periods[0].Name)
		}
		return d, nil
	}
	rows := slices.DeleteFunc(dataset.ByLevel(all), func(row int) bool { return row < skipped })
	for i := range (len(rows) + 19) / 20 {
		d.lowest[rows[i]], d.highest[rows[len(rows)-1-i]] = true, true
	}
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
		if end <= max(first, skipped) {
			return d, fault.Input("scores.periods, %q: no scored date lies in %s to %s; the record runs from %s to %s, and its first %d steps are not scored",
				p.Name, p.From, p.To, c.Label(0), c.Label(len(c.Times)-1), skipped)
		}
		d.periods = append(d.periods, period{p, first, end})
	}
	return d, nil
}
