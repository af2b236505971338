package cf

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// Times are the values of a variable of time.
type Times struct {
	// Plain is true for steps that are only numbered.
	Plain bool
	// values are those numbers, or else seconds of the calendar in the zone of the units. What is missing is NaN.
	values []float64
	// span is the usual length of a step in seconds, if bounds or the units tell it.
	span     float64
	calendar calendar
	zone     string
}

// A clock turns the numbers of a variable into seconds.
type clock struct {
	calendar calendar
	start    Date
	second   float64 // of the start's day
	// One unit is so many seconds, or else so many months.
	seconds, months float64
	zone            string
}

var timeUnits = regexp.MustCompile(`(?i)^(\w+)\s+since\s+(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?` +
	`(?:[T\s]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?\s*(?:Z|UTC|GMT)?\s*(?:([+-]?)(\d\d?):?(\d\d)?)?$`)

var secondsIn = map[string]float64{
	"week": 7 * secondsPerDay, "day": secondsPerDay, "d": secondsPerDay, "hour": 3600, "hr": 3600, "h": 3600, "minute": 60, "min": 60,
	"second": 1, "sec": 1, "": 1, "millisecond": 1e-3, "msec": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9,
}

func hasDates(v *netcdf.Variable) bool {
	return strings.Contains(strings.ToLower(v.Text("units")), " since ")
}

func newClock(v *netcdf.Variable) (clock, error) {
	c := clock{calendar: calendars[strings.ToLower(v.Text("calendar"))]}
	if c.calendar == nil {
		return c, fmt.Errorf("has the calendar %q; use standard, proleptic_gregorian, julian, noleap, all_leap or 360_day", v.Text("calendar"))
	}
	unknown := fmt.Errorf("has the units %q; write them like \"days since 2001-01-31 00:00:00\"", v.Text("units"))
	parts := timeUnits.FindStringSubmatch(v.Text("units"))
	if parts == nil {
		return c, unknown
	}
	number := func(part int, absent string) float64 {
		n, _ := strconv.ParseFloat(cmp.Or(parts[part], absent), 64) // the pattern lets only numbers through
		return n
	}
	unit := strings.TrimSuffix(strings.ToLower(parts[1]), "s")
	c.seconds, c.months = secondsIn[unit], map[string]float64{"month": 1, "year": 12}[unit]
	c.start = Date{int(number(2, "")), int(number(3, "1")), int(number(4, "1"))}
	c.second = 3600*number(5, "0") + 60*number(6, "0") + number(7, "0")
	c.zone = fmt.Sprintf("%s%02.0f:%02.0f", cmp.Or(parts[8], "+"), number(9, "0"), number(10, "0"))
	if c.seconds+c.months == 0 || c.start.Month < 1 || c.start.Month > 12 || c.calendar.date(c.calendar(c.start)) != c.start {
		return c, unknown
	}
	return c, nil
}

// at returns the second of a number, and false if that is far outside any record.
func (c clock) at(v float64) (float64, bool) {
	const mostYears = 20_000
	if math.Abs(v)*(c.months/12+c.seconds/(365*secondsPerDay)) > mostYears {
		return 0, false
	}
	if c.months == 0 || math.IsNaN(v) {
		return math.Round(float64(c.calendar(c.start))*secondsPerDay + c.second + v*c.seconds), true
	}
	// Months are the calendar's, which is what writers mean, and not a twelfth of a year.
	whole := math.Floor(v*c.months + 1e-4)
	months := c.start.Months() + int(whole)
	length := float64(c.calendar.monthLength(months))
	day := min(float64(c.start.Day-1), length-1) + max(0, v*c.months-whole)*length
	return math.Round((float64(c.calendar(firstOf(months)))+day)*secondsPerDay + c.second), true
}

func readTimes(f *netcdf.File, v *netcdf.Variable) (*Times, error) {
	values, err := readCoordinates(v)
	if err != nil {
		return nil, err
	}
	if units := strings.ToLower(v.Text("units")); slices.Contains([]string{"", "1", "step", "steps"}, units) {
		return &Times{Plain: true, values: values}, nil
	}
	c, err := newClock(v)
	if err != nil {
		return nil, fault.Input("%s: the time %q %w", f.Name, v.Name, err)
	}
	var bounds []float64
	if b := f.Variable(v.Text("bounds")); b != nil && b.Len() == 2*v.Len() {
		if bounds, err = readCoordinates(b); err != nil {
			return nil, err
		}
	}
	for _, numbers := range [][]float64{values, bounds} {
		for i, number := range numbers {
			var ok bool
			if numbers[i], ok = c.at(number); !ok {
				return nil, fault.Input("%s: the time %g in %q is no date; check the units of %q", f.Name, number, v.Text("units"), v.Name)
			}
		}
	}
	t := &Times{values: values, calendar: c.calendar, zone: c.zone, span: c.months * 30 * secondsPerDay}
	t.confine(bounds)
	return t, nil
}

// confine moves a time that is at the end of its period, or outside it, to the middle.
func (t *Times) confine(bounds []float64) {
	var spans []float64
	for i := range len(bounds) / 2 {
		from, to := min(bounds[2*i], bounds[2*i+1]), max(bounds[2*i], bounds[2*i+1])
		if !(to > from) {
			continue
		}
		if t.values[i] < from || t.values[i] >= to {
			t.values[i] = math.Floor((from + to) / 2)
		}
		spans = append(spans, to-from)
	}
	t.span = cmp.Or(median(spans), t.span)
}

// median sorts its argument, and is 0 for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// Len is the number of times.
func (t *Times) Len() int { return len(t.values) }

func (t *Times) date(second float64) Date {
	return t.calendar.date(int(math.Floor(second / secondsPerDay)))
}

// gaps returns the distinct times in order, and the distances between them.
func (t *Times) gaps() (sorted, gaps []float64) {
	sorted = slices.DeleteFunc(slices.Clone(t.values), math.IsNaN)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	for i := 1; i < len(sorted); i++ {
		gaps = append(gaps, sorted[i]-sorted[i-1])
	}
	return sorted, gaps
}

// monthly reports whether each step stands for a month. Without bounds, they must lie a month apart, or whole months.
func (t *Times) monthly() bool {
	const shortest, longest = 27.5 * secondsPerDay, 31.5 * secondsPerDay
	if t.span > 0 {
		return shortest < t.span && t.span < longest
	}
	sorted, gaps := t.gaps()
	for i, gap := range gaps {
		months := float64(t.date(sorted[i+1]).Months() - t.date(sorted[i]).Months())
		if gap < months*shortest || gap > months*longest {
			return false
		}
	}
	return len(gaps) > 0 && slices.Min(gaps) < longest
}

// Labels writes the times as a table would have them. A time that is missing has no label.
// Nor has a date that only a model's calendar knows, and those are counted.
func (t *Times) Labels() (labels []string, unreal int) {
	labels = make([]string, len(t.values))
	monthly := !t.Plain && t.monthly()
	timed := slices.ContainsFunc(t.values, func(v float64) bool { return math.Abs(math.Mod(v, secondsPerDay)) > 0 })
	for i, v := range t.values {
		if math.IsNaN(v) {
			continue
		}
		if t.Plain {
			labels[i] = strconv.FormatFloat(v, 'f', -1, 64)
			continue
		}
		d := t.date(v)
		day, second := fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day), int(v)-secondsPerDay*floorDiv(int(v), secondsPerDay)
		switch _, exists := d.Days(); {
		case monthly:
			labels[i] = day[:len(day)-len("-31")]
		case !exists:
			unreal++
		case timed:
			labels[i] = fmt.Sprintf("%sT%02d:%02d:%02d%s", day, second/3600, second/60%60, second%60, t.zone)
		default:
			labels[i] = day
		}
	}
	return labels, unreal
}
