package cf

import (
	"slices"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// A Date is a day of some calendar. That of a model may have a 30 February.
type Date struct{ Year, Month, Day int }

// Days returns the days since 1970-01-01 of the real date that is written alike, and whether there is one.
func (d Date) Days() (int, bool) {
	t := time.Date(d.Year, time.Month(d.Month), d.Day, 0, 0, 0, 0, time.UTC)
	return int(t.Unix() / secondsPerDay), t.Day() == d.Day
}

// Months returns the months since January of the year 0.
func (d Date) Months() int { return 12*d.Year + d.Month - 1 }

func firstOf(months int) Date {
	return Date{floorDiv(months, 12), months - 12*floorDiv(months, 12) + 1, 1}
}

func floorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// A calendar numbers the days, from wherever it likes.
type calendar func(Date) int

var calendars = map[string]calendar{
	"": standard, "standard": standard, "gregorian": standard, "proleptic_gregorian": proleptic, "julian": julian,
	"noleap": noLeap, "no_leap": noLeap, "365_day": noLeap, "all_leap": allLeap, "366_day": allLeap, "360_day": evenMonths,
}

func proleptic(d Date) int {
	days, _ := d.Days()
	return days
}

func noLeap(d Date) int {
	return 365*d.Year + [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334}[d.Month-1] + d.Day - 1
}

// lastFebruary is the year of the last February that is over.
func lastFebruary(d Date) int {
	if d.Month > 2 {
		return d.Year
	}
	return d.Year - 1
}

func allLeap(d Date) int { return noLeap(d) + lastFebruary(d) }

func julian(d Date) int { return noLeap(d) + floorDiv(lastFebruary(d), 4) }

func evenMonths(d Date) int { return 30*d.Months() + d.Day - 1 }

// standard is Julian until the reform, which matters to the files that count from the year 1.
func standard(d Date) int {
	lastJulian, firstGregorian := Date{1582, 10, 4}, Date{1582, 10, 15}
	if slices.Compare([]int{d.Months(), d.Day}, []int{firstGregorian.Months(), firstGregorian.Day}) >= 0 {
		return proleptic(d)
	}
	return julian(d) - julian(lastJulian) + proleptic(firstGregorian) - 1
}

// date is the inverse of the calendar.
func (c calendar) date(day int) Date {
	const cycle = 400 * 12 // months, after which every calendar repeats
	start := c(firstOf(0))
	months := floorDiv((day-start)*cycle, c(firstOf(cycle))-start)
	for c(firstOf(months)) > day {
		months--
	}
	for c(firstOf(months+1)) <= day {
		months++
	}
	d := firstOf(months)
	d.Day += day - c(d)
	if c.monthLength(months) < 28 && d.Day > 4 {
		d.Day += 10 // the days that the reform left out
	}
	return d
}

func (c calendar) monthLength(months int) int { return c(firstOf(months+1)) - c(firstOf(months)) }
