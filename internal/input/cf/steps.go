package cf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// Group returns, for each time of a record with that step, the places of the times that make it up.
// A day or a month that they cover only in part is left out. Longer steps than the record's are refused.
func (t *Times) Group(step framework.Step) (map[int][]int, error) {
	sorted, gaps := t.gaps()
	switch {
	case len(sorted) < len(t.values):
		return nil, errors.New("some of its times are missing or come twice; remove those steps")
	case step == framework.Undated && len(t.values) == 1:
		return map[int][]int{0: {0}}, nil
	case step == framework.Undated:
		return nil, errors.New("it has several times, but the samples have no dates; give a field with one time, or give the samples their date")
	case t.Plain && step != framework.Integer:
		return nil, errors.New(`its times are plain numbers, but the readings have dates; give them units such as "days since 2001-01-31"`)
	case t.Plain:
		return t.byNumber()
	case step == framework.Integer:
		return nil, errors.New("it has dates, but the readings' steps are plain numbers; give the readings dates too")
	case step == framework.Day && t.monthly():
		return nil, errors.New("it has a step for each month, but the readings are daily; give a daily field, or set data.average: month")
	}
	if longest := map[framework.Step]float64{framework.Day: 1.5, framework.Month: 31.5}[step]; t.span > longest*secondsPerDay {
		return nil, fmt.Errorf("its steps last %.0f days, longer than the readings' %s; give a field with shorter ones", t.span/secondsPerDay, step)
	}
	groups := map[int][]int{}
	if lone := len(t.values) == 1 && t.span == 0; step == framework.Month && (lone || t.monthly()) {
		for i, v := range t.values {
			groups[t.date(v).Months()] = append(groups[t.date(v).Months()], i)
		}
		return groups, nil
	}
	perDay := math.Round(secondsPerDay / cmp.Or(median(gaps), t.span, secondsPerDay))
	days := t.wholeDays(int(perDay))
	if step == framework.Month {
		return t.wholeMonths(days), nil
	}
	for date, places := range days {
		if day, exists := date.Days(); exists {
			groups[day] = places
		}
	}
	return groups, nil
}

func (t *Times) byNumber() (map[int][]int, error) {
	groups := map[int][]int{}
	for i, v := range t.values {
		if v != math.Floor(v) || math.Abs(v) > 1e15 {
			return nil, fmt.Errorf("its time %g is not a whole number, as the readings' steps are; number them alike", v)
		}
		groups[int(v)] = []int{i}
	}
	return groups, nil
}

func (t *Times) wholeDays(perDay int) map[Date][]int {
	days := map[Date][]int{}
	for i, v := range t.values {
		date := t.date(v)
		days[date] = append(days[date], i)
	}
	for date, places := range days {
		if len(places) < perDay {
			delete(days, date)
		}
	}
	return days
}

func (t *Times) wholeMonths(days map[Date][]int) map[int][]int {
	months, counts := map[int][]int{}, map[int]int{}
	for date, places := range days {
		months[date.Months()] = append(months[date.Months()], places...)
		counts[date.Months()]++
	}
	for month, places := range months {
		slices.Sort(places) // sums run in a fixed order
		if counts[month] < t.calendar.monthLength(month) {
			delete(months, month)
		}
	}
	return months
}
