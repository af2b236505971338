package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

var calendarRoles = []role{roleYear, roleMonth, roleDay, roleDayOfYear, roleHour}

// isDate reports whether a text is unmistakably a date, and not just a number.
func isDate(text string) bool {
	_, ok := stepOf(text)
	return ok
}

func stepOf(text string) (framework.Step, bool) {
	if !strings.ContainsAny(text, "0123456789") {
		return "", false
	}
	s, ok := spell(text)
	if _, number := table.Point.Parse(text); !ok || number && (len(text) != 8 || s.dotted) {
		return "", false
	}
	for _, order := range []string{"dmy", "mdy"} {
		if m, ok := s.read(order); ok {
			return m.step, true
		}
	}
	return "", false
}

func isWhole(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// findDate settles on one column, on those of the parts of a date, or on none.
func (l *layout) findDate(head [][]string, named config.Columns) error {
	holdsDates := func(c int) bool { return len(head) > 0 && isDate(head[0][c]) }
	if isDate(l.table.Header[0]) || slices.ContainsFunc(l.table.Header, isDate) && !l.has(roleDate) {
		return noHeader(l.table, "data.header")
	}
	if l.has(roleDate) && l.placed() && named.Date == "" && !l.has(roleYear) && len(head) > 0 && allBlank(head, l.columns[roleDate]) {
		l.undated = true // as in the tables that are written for a snapshot
		return nil
	}
	inParts := named.Year+named.Month != "" && l.has(roleYear, roleMonth)
	if named.Date != "" || !inParts && l.has(roleDate) && (holdsDates(l.columns[roleDate]) || l.isMonthWithDay(head)) {
		l.addsDay = l.isMonthWithDay(head)
		return nil
	}
	for _, r := range []role{roleDay, roleMonth} {
		if l.has(r) && holdsDates(l.columns[r]) {
			l.columns[roleDate] = l.columns[r]
			l.addsDay = r == roleMonth && l.isMonthWithDay(head)
			return nil
		}
	}
	if l.has(roleYear, roleMonth) {
		l.findDay(head)
		delete(l.columns, roleDate)
		return nil
	}
	for c := range l.table.Header {
		if !l.uses(c) && holdsDates(c) && (!l.has(roleDate) || !isWhole(head[0][l.columns[roleDate]])) {
			l.columns[roleDate] = c
			return nil
		}
	}
	if !l.has(roleDate) && l.findPartsByContents(head) {
		return nil
	}
	if l.lacksYear(head) {
		return fault.Input("%s has columns for the month and the day, and none that is known as the year among %s; name it in data.columns.year, or add one",
			l.table.Name, words.List(l.table.Header, 30))
	}
	if l.has(roleYear, roleDay) && slices.ContainsFunc(head, func(cells []string) bool { return atoi(cells[l.columns[roleDay]]) > 31 }) {
		l.columns[roleDayOfYear] = l.columns[roleDay]
		delete(l.columns, roleDay)
	}
	if l.has(roleYear, roleDayOfYear) {
		delete(l.columns, roleDate)
		return nil
	}
	for _, r := range []role{roleDate, roleDay, roleDayOfYear, roleMonth, roleYear, roleHour} {
		if l.has(r) && (r == roleDate || r == roleYear || !l.has(roleYear)) && (r != roleYear || !l.has(roleDay)) {
			l.columns[roleDate] = l.columns[r]
			return nil
		}
	}
	l.undated = true
	return nil
}

func allBlank(head [][]string, column int) bool {
	return !slices.ContainsFunc(head, func(cells []string) bool { return cells[column] != "" })
}

// within reports whether a column holds only whole numbers of a range.
func within(head [][]string, column, least, most int) bool {
	return len(head) > 0 && !slices.ContainsFunc(head, func(cells []string) bool {
		n := atoi(strings.TrimSuffix(cells[column], ".0"))
		return n < least || n > most
	})
}

// findPartsByContents looks for a column of years, which has a named month and day or else is followed by them.
func (l *layout) findPartsByContents(head [][]string) bool {
	if !l.has(roleX) {
		delete(l.columns, roleY) // as in Y, M, D
	}
	mayBe := func(r role, column, least, most int) bool {
		free := l.has(r) && l.columns[r] == column || !l.has(r) && !l.uses(column)
		return free && column < len(l.table.Header) && within(head, column, least, most)
	}
	for year := range l.table.Header {
		month, day := year+1, year+2
		if l.has(roleMonth, roleDay) {
			month, day = l.columns[roleMonth], l.columns[roleDay]
		}
		if mayBe(roleYear, year, firstYear, lastYear) && mayBe(roleMonth, month, 1, 12) && mayBe(roleDay, day, 1, 31) {
			l.columns[roleYear], l.columns[roleMonth], l.columns[roleDay] = year, month, day
			l.notes = append(l.notes, fmt.Sprintf("the columns %s are the year, the month and the day, to judge by their numbers; data.columns names others",
				join(l.table.Header, []int{year, month, day}, ", ")))
			return true
		}
	}
	return false
}

// lacksYear reports whether the only dates are days of several months, which as plain steps would fall together.
func (l *layout) lacksYear(head [][]string) bool {
	if l.has(roleDate) || l.has(roleYear) || !l.has(roleMonth, roleDay) || !within(head, l.columns[roleDay], 1, 31) {
		return false
	}
	month := l.columns[roleMonth]
	return within(head, month, 1, 12) && slices.ContainsFunc(head, func(cells []string) bool { return cells[month] != head[0][month] })
}

// isMonthWithDay reports whether the dates are months, such as 202103, and another column has their days.
func (l *layout) isMonthWithDay(head [][]string) bool {
	if len(head) == 0 || !l.has(roleDate, roleDay) || !isWhole(head[0][l.columns[roleDay]]) {
		return false
	}
	s, _ := spell(head[0][l.columns[roleDate]])
	m, ok := s.read("ymd")
	return ok && m.step == framework.Month
}

// findDay looks for the day that goes with a year and a month, where no usual name shows it.
func (l *layout) findDay(head [][]string) {
	if l.has(roleDay) {
		return
	}
	if l.has(roleDate) && simplify(l.table.Header[l.columns[roleDate]]) == "date" {
		l.columns[roleDay] = l.columns[roleDate]
		return
	}
	beside := 2*l.columns[roleMonth] - l.columns[roleYear]
	if beside >= 0 && beside < len(l.table.Header) && !l.uses(beside) && l.countsDays(head, beside) {
		l.columns[roleDay] = beside
		l.notes = append(l.notes, fmt.Sprintf("the column %q counts the days of each month, so it is the day; data.columns.day names another", l.table.Header[beside]))
	}
}

// countsDays reports whether a column holds only 1 to 31, and several of them within one station's month.
func (l *layout) countsDays(head [][]string, column int) bool {
	const several = 5
	days, most, id := map[string][]int{}, 0, l.id()
	for _, cells := range head {
		day, month := atoi(cells[column]), id(cells)+" "+l.date(cells)
		if day < 1 || day > 31 {
			return false
		}
		if !slices.Contains(days[month], day) {
			days[month] = append(days[month], day)
		}
		most = max(most, len(days[month]))
	}
	return most >= several
}

// lacksDay reports whether the dates are made of a year and a month alone.
func (l *layout) lacksDay() bool {
	return l.shape != byDate && !l.undated && !l.has(roleDate) && !l.has(roleDay) && !l.has(roleDayOfYear)
}

// date returns the text of a row's date.
func (l *layout) date(cells []string) string {
	if l.undated {
		return noDate
	}
	// A column of whole numbers with a gap leaves pandas as 3.0.
	part := func(r role) string { return strings.TrimSuffix(cells[l.columns[r]], ".0") }
	if c, ok := l.columns[roleDate]; ok {
		if !l.addsDay {
			return cells[c]
		}
		s, _ := spell(cells[c])
		if m, ok := s.read("ymd"); ok {
			return m.step.Format(m.time) + "-" + part(roleDay)
		}
		return cells[c]
	}
	year := part(roleYear)
	if len(year) <= 2 && isWhole(year) {
		year = strconv.Itoa(fullYear(atoi(year)))
	}
	switch {
	case l.has(roleMonth, roleDay):
		return year + "-" + part(roleMonth) + "-" + part(roleDay)
	case l.has(roleDayOfYear):
		return dayOfYear(year, part(roleDayOfYear))
	}
	return year + "-" + part(roleMonth)
}

func dayOfYear(year, day string) string {
	m, ok := ordinal(year, day, 0)
	if !ok {
		return "day " + day + " of " + year
	}
	return m.step.Format(m.time)
}
