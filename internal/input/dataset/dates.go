package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

const secondsPerDay = 24 * 60 * 60

// Only between these years is a bare number taken for a date.
const firstYear, lastYear = 1650, 2300

// A moment is a date as read: a time in its step, and the seconds into that day.
type moment struct {
	step        framework.Step
	time, clock int
	zone        zone
}

// A zone is the seconds by which a clock is ahead of UTC, if that is known.
type zone struct {
	known  bool
	offset int
}

// A spelled date is split into its numbers, whose order may still be open.
type spelled struct {
	numbers []string
	month   int // from a month's name, or 0
	clock   int
	zone    zone
	dotted  bool
}

var (
	clockPattern = regexp.MustCompile(`(?i)(?:T|[\s,_]+)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(\d\d)(\d\d)?Z)\s*([ap]\.?m\.?)?\s*(Z|[A-Z]{3,4})?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?$`)
	hourPattern  = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[T ](\d\d)$|^(\d{10}):(\d\d)$`)
	datePiece    = regexp.MustCompile(`\d+|\pL+`)
)

// monthNames are in English, German, Dutch, French and Spanish. Three letters or more of one are enough.
var monthNames = [12]string{
	"january januar januari janvier enero jänner", "february februar februari février febrero", "march märz mrz maart mrt mars marzo",
	"april avril abril", "may mai mei mayo", "june juni juin junio", "july juli juillet julio", "august augustus août agosto",
	"september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre", "december dezember décembre diciembre",
}

const weekdays = "monday tuesday wednesday thursday friday saturday sunday"

func startsWord(list, word string) bool {
	return len(word) >= 3 && strings.Contains(" "+list, " "+word)
}

// spell splits a date, and reports whether it has the look of one.
func spell(text string) (s spelled, ok bool) {
	if len(text) > 64 {
		return s, false
	}
	if m := hourPattern.FindStringSubmatch(text); m != nil {
		if text = m[3] + m[4]; text == "" {
			text = m[1] + " " + m[2] + ":00"
		}
	}
	if m := clockPattern.FindStringSubmatch(text); m != nil {
		hour, minute := atoi(m[1]), atoi(m[2]+m[4])
		if hour > 24 || minute > 59 {
			return s, false
		}
		if m[6] != "" {
			if hour %= 12; strings.EqualFold(m[6][:1], "p") {
				hour += 12
			}
		}
		s.clock, text = hour*3600+minute*60+atoi(m[3]+m[5]), text[:len(text)-len(m[0])]
		s.zone = readZone(m[7], m[8], m[9], m[10])
		s.zone.known = s.zone.known || m[4] != "" // as in T1200Z
	}
	s.dotted = strings.Contains(text, ".")
	for _, piece := range datePiece.FindAllString(strings.ToLower(text), -1) {
		month := slices.IndexFunc(monthNames[:], func(names string) bool { return startsWord(names, piece) })
		switch {
		case piece[0] >= '0' && piece[0] <= '9':
			s.numbers = append(s.numbers, piece)
		case month >= 0 && s.month == 0 && piece != "jui":
			s.month = month + 1
		case !startsWord(weekdays, piece) && !slices.Contains([]string{"st", "nd", "rd", "th", "of", "de", "m", "z", "年", "月", "日"}, piece):
			return s, false
		}
	}
	return s, len(s.numbers) > 0
}

func readZone(name, sign, hours, minutes string) zone {
	offset := atoi(hours)*secondsPerHour + atoi(minutes)*60
	if sign == "-" {
		offset = -offset
	}
	return zone{sign != "" || hasFolded([]string{"Z", "UTC", "GMT"}, name), offset}
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // Nothing counts as 0, and too much as the largest int.
	return n
}

// read gives the numbers their meaning. Order is dmy, mdy or ymd, and matters only where the spelling leaves it open.
func (s spelled) read(order string) (moment, bool) {
	n, month := s.numbers, strconv.Itoa(s.month)
	switch {
	case s.month == 0 && len(n) == 1:
		return s.readCompact(n[0], order)
	case s.month == 0 && len(n) == 2 && len(n[0]) == 4 && len(n[1]) == 3 && !s.dotted:
		return s.readCompact(n[0]+n[1], order)
	case s.month == 0 && len(n) == 2 && len(n[0]) == 4:
		return civil(n[0], n[1], "", s.clock)
	case s.month == 0 && len(n) == 2 && len(n[1]) == 4:
		return civil(n[1], n[0], "", s.clock)
	case s.month == 0 && len(n) == 3 && (len(n[0]) == 4 || order == "ymd"):
		return civil(n[0], n[1], n[2], s.clock)
	case s.month == 0 && len(n) == 3 && order == "dmy":
		return civil(n[2], n[1], n[0], s.clock)
	case s.month == 0 && len(n) == 3:
		return civil(n[2], n[0], n[1], s.clock)
	case s.month > 0 && len(n) == 1:
		return civil(n[0], month, "", s.clock)
	case s.month > 0 && len(n) == 2 && (len(n[0]) == 4 || order == "ymd" && len(n[1]) < 4):
		return civil(n[0], month, n[1], s.clock)
	case s.month > 0 && len(n) == 2:
		return civil(n[1], month, n[0], s.clock)
	}
	return moment{}, false
}

// readCompact reads YYYYMM, YYYYDDD and YYYYMMDD[hh[mm[ss]]], or else DDMMYYYY or MMDDYYYY.
func (s spelled) readCompact(digits, order string) (moment, bool) {
	year := atoi(digits[:min(len(digits), 4)])
	switch recent := year >= firstYear && year <= lastYear; {
	case recent && len(digits) == 6:
		return civil(digits[:4], digits[4:], "", 0)
	case recent && len(digits) == 7:
		return ordinal(digits[:4], digits[4:], s.clock)
	case len(digits) == 8:
		if m, ok := civil(digits[:4], digits[4:6], digits[6:], s.clock); ok && recent {
			return m, true
		}
		if year = atoi(digits[4:]); year >= firstYear && year <= lastYear && order != "ymd" {
			return spelled{numbers: []string{digits[:2], digits[2:4], digits[4:]}, clock: s.clock}.read(order)
		}
	case recent && len(digits)%2 == 0 && len(digits) >= 10 && len(digits) <= 14:
		clock := digits[8:] + "0000"
		if hour, minute := atoi(clock[:2]), atoi(clock[2:4]); hour <= 24 && minute < 60 {
			return civil(digits[:4], digits[4:6], digits[6:8], hour*3600+minute*60+atoi(clock[4:6]))
		}
	}
	return moment{}, false
}

// civil makes a day, or a month if day is empty.
func civil(year, month, day string, clock int) (moment, bool) {
	y, m, d := atoi(year), atoi(month), atoi(day)
	if len(year) == 2 {
		y = fullYear(y)
	}
	if len(year) != 2 && len(year) != 4 || y < 1 || m < 1 || m > 12 || len(month) > 2 || len(day) > 2 {
		return moment{}, false
	}
	if day == "" {
		return moment{step: framework.Month, time: 12*y + m - 1}, true
	}
	date := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	return moment{step: framework.Day, time: int(date.Unix() / secondsPerDay), clock: clock}, date.Day() == d
}

// ordinal makes a day from its number in the year.
func ordinal(year, day string, clock int) (moment, bool) {
	date := time.Date(atoi(year), 1, atoi(day), 0, 0, 0, 0, time.UTC)
	return moment{step: framework.Day, time: int(date.Unix() / secondsPerDay), clock: clock}, isWhole(year) && date.Year() == atoi(year)
}

// fullYear takes two digits as a year from 1950 to 2049.
func fullYear(short int) int { return 1950 + (short+50)%100 }

func dateOf(day int) time.Time { return time.Unix(int64(day)*secondsPerDay, 0).UTC() }

func monthOf(day int) int {
	year, month, _ := dateOf(day).Date()
	return 12*year + int(month) - 1
}

// A dateColumn is the distinct dates of all files, each with the place where it first stands.
type dateColumn struct {
	texts  []string
	places []string
}

// read decides from the whole column what its dates mean. It returns the order that it had to choose, if any.
func (c dateColumn) read(order string) (moments []moment, chosen string, err error) {
	if moments, ok := c.readIntegers(); ok {
		return moments, "", nil
	}
	spellings := make([]spelled, len(c.texts))
	for i, text := range c.texts {
		var ok bool
		if spellings[i], ok = spell(text); !ok {
			return nil, "", c.notADate(i)
		}
	}
	orders := []string{"dmy", "mdy", "ymd"}
	if order != "" {
		orders = []string{order}
	}
	readings, furthest := map[string][]moment{}, 0
	for _, order := range orders {
		moments := readAll(spellings, order)
		if len(moments) == len(spellings) {
			readings[order] = moments
		} else {
			furthest = max(furthest, len(moments))
		}
	}
	if len(readings) == 0 {
		return nil, "", c.notADate(furthest)
	}
	if chosen, err = c.choose(readings, spellings); err != nil {
		return nil, "", err
	}
	moments = readings[chosen]
	if i := slices.IndexFunc(moments, func(m moment) bool { return m.step != moments[0].step }); i >= 0 {
		return nil, "", fault.Input("%s: %q is a %s, but %q (%s) is a %s; give all dates in one step",
			c.places[i], c.texts[i], moments[i].step, c.texts[0], c.places[0], moments[0].step)
	}
	if len(readings) == 3 && slices.Equal(readings["dmy"], readings["ymd"]) {
		chosen = ""
	}
	return moments, chosen, nil
}

// readAll stops at the first date that an order cannot read.
func readAll(spellings []spelled, order string) []moment {
	moments := make([]moment, 0, len(spellings))
	for _, s := range spellings {
		m, ok := s.read(order)
		if !ok {
			break
		}
		m.zone = s.zone
		moments = append(moments, m)
	}
	return moments
}

// choose picks among the orders that read every date, or says that it cannot.
func (c dateColumn) choose(readings map[string][]moment, spellings []spelled) (string, error) {
	if readings["dmy"] != nil && !slices.ContainsFunc(spellings, func(s spelled) bool { return !s.dotted }) {
		delete(readings, "mdy") // Those who write 01.02.2003 put the day first.
	}
	var orders []string
	for _, order := range []string{"dmy", "mdy", "ymd"} {
		// A short year is rarely first, so that is an option only if it makes the record shorter.
		if readings[order] != nil && (order != "ymd" || orders == nil || span(readings[order]) < span(readings[orders[0]])) {
			orders = append(orders, order)
		}
	}
	for _, other := range orders[1:] {
		for i, m := range readings[orders[0]] {
			if rival := readings[other][i]; rival != m {
				return "", fault.Input("%s: %q may be %s or %s, and no other date settles it; write dates like 2001-01-31, or set data.date_order to %s or %s",
					c.places[i], c.texts[i], m.step.Format(m.time), rival.step.Format(rival.time), orders[0], other)
			}
		}
	}
	return orders[0], nil
}

func span(moments []moment) int {
	byTime := func(a, b moment) int { return a.time - b.time }
	return slices.MaxFunc(moments, byTime).time - slices.MinFunc(moments, byTime).time
}

func (c dateColumn) notADate(i int) error {
	return fault.Input("%s: %q is not a date, or not in the order of the others; write it like 2001-01-31, or check data.columns.date and data.date_order", c.places[i], c.texts[i])
}

// isMonthly reports whether days stand for months: all are the same day of their month, the middle, or its last.
func isMonthly(moments []moment) bool {
	dayOf := map[int]int{}
	same, middle, last := true, true, true
	for _, m := range moments {
		if other, ok := dayOf[monthOf(m.time)]; ok && other != m.time {
			return false
		}
		dayOf[monthOf(m.time)] = m.time
		day := dateOf(m.time).Day()
		same, middle = same && day == dateOf(moments[0].time).Day(), middle && day >= 14 && day <= 17
		last = last && dateOf(m.time+1).Day() == 1
	}
	return len(dayOf) > 1 && (same || middle || last)
}

func firstDay(month int) int {
	return int(time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}
