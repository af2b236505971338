package dataset

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/table"
)

const secondsPerHour = 60 * 60

// readIntegers takes a column of whole numbers as plain steps or Unix times, unless most are dates such as 20010131.
func (c dateColumn) readIntegers() ([]moment, bool) {
	numbers, dates := make([]int, len(c.texts)), 0
	for i, text := range c.texts {
		var ok bool
		if numbers[i], ok = parseWhole(text); !ok {
			return nil, false
		}
		s := spelled{numbers: []string{strconv.Itoa(numbers[i])}}
		_, dayFirst := s.read("dmy")
		_, monthFirst := s.read("mdy")
		if dayFirst || monthFirst {
			dates++
		}
	}
	if 2*dates > len(numbers) || c.hasPaddedDates() {
		return nil, false
	}
	moments := make([]moment, len(numbers))
	seconds, isUnix := unixSeconds(numbers)
	for i, n := range numbers {
		switch {
		case isUnix:
			moments[i] = momentAt(time.Unix(int64(seconds[i]), 0).UTC())
		case n > 1<<44 || n < -1<<31:
			return nil, false
		default:
			moments[i] = moment{step: framework.Integer, time: n}
		}
	}
	return moments, true
}

// hasPaddedDates reports whether the numbers are dates such as 01022003, which need their leading zero.
func (c dateColumn) hasPaddedDates() bool {
	return !slices.ContainsFunc(c.texts, func(text string) bool { return !isDate(text) })
}

// parseWhole also reads 17.0, and the 1.5778368e+09 that R and spreadsheets write.
func parseWhole(text string) (int, bool) {
	if n, err := strconv.Atoi(strings.TrimSuffix(text, ".0")); err == nil {
		return n, true
	}
	v, ok := table.Point.Parse(text)
	large := math.Abs(v) >= 1e7 && math.Abs(v) < 9e18
	return int(v), ok && (large && v == math.Trunc(v) || v >= 1e8 && v < 5e9)
}

// unixSeconds returns the seconds from 1970 that some numbers are, in whichever unit from seconds
// to nanoseconds. Near 1970 they are as small as plain steps, and only their spacing tells.
func unixSeconds(numbers []int) ([]int, bool) {
	const year1973, year2128, fewest = 1e8, 5e9, 3
	seconds := slices.Clone(numbers)
	for i := range seconds {
		for seconds[i] >= year2128 {
			seconds[i] /= 1000
		}
	}
	if slices.Min(seconds) >= year1973 {
		return seconds, true
	}
	spacing, size := 0, 0.0
	for _, n := range numbers {
		spacing, size = gcd(spacing, n-numbers[0]), max(size, math.Abs(float64(n)))
	}
	unit := 1
	for unit < 1e9 && (size/float64(unit) >= 2*year2128 || len(numbers) >= fewest && spacing/unit%(1000*secondsPerHour) == 0) {
		unit *= 1000
	}
	for i, n := range numbers {
		seconds[i] = n / unit
	}
	spacing, size = spacing/unit, size/float64(unit)
	const twelveDays = 1e6
	daily := spacing > 0 && spacing%secondsPerDay == 0
	return seconds, daily || spacing > 0 && spacing%60 == 0 && size > twelveDays || slices.Max(seconds) <= -year1973
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// momentAt returns the day and the clock that a time shows in its own zone.
func momentAt(t time.Time) moment {
	_, offset := t.Zone()
	local := int(t.Unix()) + offset
	clock := (local%secondsPerDay + secondsPerDay) % secondsPerDay
	return moment{framework.Day, (local - clock) / secondsPerDay, clock, zone{true, offset}}
}

// moveToZone applies data.time_zone to the times that have a zone of their own.
func (r *reader) moveToZone(moments []moment) error {
	if r.data.TimeZone == "" {
		return nil
	}
	to, err := table.Zone(r.data.TimeZone)
	if err != nil {
		return fault.Input("data.time_zone: %w", err)
	}
	for i, m := range moments {
		if m.zone.known {
			moments[i] = momentAt(time.Unix(int64(m.time*secondsPerDay+m.clock-m.zone.offset), 0).In(to))
			r.log.note("times are moved to the zone %s (data.time_zone)", to)
		} else {
			r.log.warn("data.time_zone does not move the dates that name no zone of their own")
		}
	}
	return nil
}

// warnOfMidnights points out times in UTC that are the start of the next day where the stations stand.
func (r *reader) warnOfMidnights(moments []moment, p *framework.Panel) {
	const secondsPerDegree, slack = 240, 3 * secondsPerHour
	ahead := 0
	if !p.Frame.Planar {
		ahead = int(p.Frame.Centre.Lon() * secondsPerDegree)
	}
	isOther := func(m moment) bool {
		return m.zone != zone{known: true} || m.clock%(secondsPerHour/4) != 0 || ahead < -secondsPerHour ||
			m.clock+ahead < secondsPerDay-slack || m.clock+ahead > secondsPerDay+slack/2
	}
	if r.data.TimeZone == "" && !slices.ContainsFunc(moments, isOther) {
		r.log.warn("times such as %s are in UTC, and near the next midnight where the stations are; if they stand for that next day, set data.time_zone, such as Europe/Berlin",
			r.readings.dates.texts[0])
	}
}
