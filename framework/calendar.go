package framework

import (
	"fmt"
	"slices"
	"strconv"
	"time"
)

// A Step is the unit in which a calendar counts.
type Step string

// The time steps. A time is a number of days since 1970-01-01, a number of
// months since January of the year 0, or an integer that means nothing more.
const (
	Day     Step = "day"
	Month   Step = "month"
	Integer Step = "integer"
	// Undated is the step of samples without dates. Their calendar has the one time 0.
	Undated Step = "none"
)

const secondsPerDay = 24 * 60 * 60

// Format writes a time as 2001-01-31, 2001-01 or 31, and an undated one as nothing.
func (s Step) Format(t int) string {
	switch s {
	case Day:
		return time.Unix(int64(t)*secondsPerDay, 0).UTC().Format(time.DateOnly)
	case Month:
		return fmt.Sprintf("%04d-%02d", t/12, t%12+1)
	case Undated:
		return ""
	}
	return strconv.Itoa(t)
}

// Parse reads a time as Format writes it.
func (s Step) Parse(text string) (int, error) {
	switch s {
	case Day:
		if t, err := time.Parse(time.DateOnly, text); err == nil {
			return int(t.Unix() / secondsPerDay), nil
		}
	case Month:
		if t, err := time.Parse("2006-01", text); err == nil {
			return t.Year()*12 + int(t.Month()) - 1, nil
		}
	case Undated:
		if text == "" {
			return 0, nil
		}
		return 0, fmt.Errorf("%q is not a date of this record, whose samples have no dates; leave the date out", text)
	default:
		if t, err := strconv.Atoi(text); err == nil {
			return t, nil
		}
	}
	example := map[Step]string{Day: "2001-01-31", Month: "2001-01", Integer: "31"}[s]
	return 0, fmt.Errorf("%q is not a date of this record, whose step is the %s; write it like %s", text, s, example)
}

// PerYear is the number of steps in a year, and 0 for plain integers and without dates.
func (s Step) PerYear() float64 {
	switch s {
	case Day:
		return 365.2425
	case Month:
		return 12
	}
	return 0
}

// A Calendar lists the times of a panel's rows. A date without any reading has no row.
type Calendar struct {
	Step  Step
	Times []int // increasing
}

// Label returns the date of a row.
func (c Calendar) Label(row int) string { return c.Step.Format(c.Times[row]) }

// Row returns the row of a time, and whether the calendar has it.
func (c Calendar) Row(t int) (int, bool) { return slices.BinarySearch(c.Times, t) }

// Lag returns the row that lies k steps before a row, and whether the calendar has it.
func (c Calendar) Lag(row, k int) (int, bool) {
	if k >= 0 && row >= k && c.Times[row-k] == c.Times[row]-k {
		return row - k, true
	}
	return c.Row(c.Times[row] - k)
}
