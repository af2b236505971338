// Package period takes a statistic, such as a mean or a count, over the dates of a month or a year, and gives its law.
package period

import (
	"fmt"
	"strconv"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

// A Period is the chosen dates within a month, a year, one time step or the whole record.
type Period struct {
	Label string
	// Rows are those of the calendar, in order.
	Rows []int
	// First and Last are the times of the whole period's ends.
	First, Last int
}

// Partial reports whether some of its time steps are left out, or have no reading at any station.
func (p Period) Partial() bool { return len(p.Rows) <= p.Last-p.First }

// Split sorts some dates into periods. No dates stand for all.
func Split(p *framework.Panel, dates []string, by string) (periods []Period, err error) {
	if dataset.IsSnapshot(p) {
		return nil, fault.Input("a snapshot has no periods to aggregate over; use predict, or map without --by, or risk for the share of a region")
	}
	rows, err := dataset.RowsInOrder(p, dates, "all")
	if err != nil {
		return nil, err
	}
	c := p.Calendar
	around, err := ruleFor(c, rows, by)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if periods == nil || c.Times[row] > periods[len(periods)-1].Last {
			periods = append(periods, around(c.Times[row]))
		}
		latest := &periods[len(periods)-1]
		latest.Rows = append(latest.Rows, row)
	}
	return periods, nil
}

// ruleFor returns the function that gives the period around a time.
func ruleFor(c framework.Calendar, rows []int, by string) (func(t int) Period, error) {
	switch {
	case by == "all":
		return func(int) Period { return Period{Label: by, First: c.Times[rows[0]], Last: c.Times[rows[len(rows)-1]]} }, nil
	case by == "step", by == "month" && c.Step == framework.Month:
		return func(t int) Period { return Period{Label: c.Step.Format(t), First: t, Last: t} }, nil
	case by != "month" && by != "year":
		return nil, fault.Input("%q is no period to aggregate by; give --by step, month, year or all", by)
	case c.Step == framework.Integer:
		return nil, fault.Input("the record's times are plain integers, which fall in no %s; give --by step or all, with a range in --date", by)
	case c.Step == framework.Month:
		return func(t int) Period { return Period{Label: strconv.Itoa(t / 12), First: t - t%12, Last: t - t%12 + 11} }, nil
	}
	return func(t int) Period { return daysAround(t, by == "year") }, nil
}

func daysAround(day int, wholeYear bool) Period {
	const secondsPerDay = 24 * 60 * 60
	year, month, _ := time.Unix(int64(day)*secondsPerDay, 0).UTC().Date()
	months, layout := 1, "2006-01"
	if wholeYear {
		month, months, layout = time.January, 12, "2006"
	}
	first := time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
	next := first.AddDate(0, months, 0)
	return Period{Label: first.Format(layout), First: int(first.Unix() / secondsPerDay), Last: int(next.Unix()/secondsPerDay) - 1}
}

// Rows lists those of all the periods.
func Rows(periods []Period) (rows []int) {
	for _, p := range periods {
		rows = append(rows, p.Rows...)
	}
	return rows
}

// Doubts names the periods that are partial, if there are any.
func Doubts(periods []Period) []string {
	var partial []string
	for _, p := range periods {
		if p.Partial() {
			partial = append(partial, fmt.Sprintf("%s (%d of %d)", p.Label, len(p.Rows), p.Last-p.First+1))
		}
	}
	if partial == nil {
		return nil
	}
	return []string{fmt.Sprintf("the dates cover only a part of %s, and the statistic is of those dates alone: %s",
		words.Count(len(partial), "period"), words.List(partial, 5))}
}
