package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
)

// An interval is a range of times, both ends included.
type interval struct{ first, last int }

func (v interval) holds(t int) bool { return t >= v.first && t <= v.last }

// parseInterval reads a date of the config as all the times that it covers: a day, a month or a year.
func parseInterval(step framework.Step, key, text string) (interval, error) {
	t, err := step.Parse(text)
	if err == nil {
		return interval{t, t}, nil
	}
	if step.PerYear() == 0 {
		return interval{}, fault.Input("%s: %w", key, err)
	}
	var months interval
	if day, err := framework.Day.Parse(text); err == nil {
		months = interval{monthOf(day), monthOf(day)}
	} else if month, err := framework.Month.Parse(text); err == nil {
		months = interval{month, month}
	} else if january, err := framework.Month.Parse(text + "-01"); err == nil {
		months = interval{january, january + 11}
	} else {
		return interval{}, fault.Input("%s: %q is not a date; write it like 2001-01-31, 2001-01 or 2001", key, text)
	}
	if step == framework.Month {
		return months, nil
	}
	return interval{firstDay(months.first), firstDay(months.last+1) - 1}, nil
}

// parseRange reads two ends, of which either may be open.
func parseRange(step framework.Step, key, from, to string) (interval, error) {
	whole := interval{math.MinInt, math.MaxInt}
	if from != "" {
		start, err := parseInterval(step, key+".from", from)
		if err != nil {
			return whole, err
		}
		whole.first = start.first
	}
	if to != "" {
		end, err := parseInterval(step, key+".to", to)
		if err != nil {
			return whole, err
		}
		whole.last = end.last
	}
	if whole.first > whole.last {
		return whole, fault.Input("%s.from is %s, which is after %s.to, %s; swap them", key, from, key, to)
	}
	return whole, nil
}

// A selection is the config's choice of readings, by the index of their id.
type selection struct {
	period   interval
	excluded [][]interval
	shift    []int
}

func (r *reader) newSelection(step framework.Step, ids []string) (*selection, error) {
	period, err := parseRange(step, "data", r.data.From, r.data.To)
	if err != nil {
		return nil, err
	}
	s := &selection{period: period, excluded: make([][]interval, len(ids)), shift: make([]int, len(ids))}
	for i, e := range r.data.Exclude {
		key := fmt.Sprintf("data.exclude.%d", i)
		whole, err := parseRange(step, key, e.From, e.To)
		if err != nil {
			return nil, err
		}
		var intervals []interval
		if e.From+e.To != "" || len(e.Dates) == 0 {
			intervals = append(intervals, whole)
		}
		for _, date := range e.Dates {
			one, err := parseInterval(step, key+".dates", date)
			if err != nil {
				return nil, err
			}
			intervals = append(intervals, one)
		}
		if err := r.checkID(key, e.Station, ids); err != nil {
			return nil, err
		}
		for j, id := range ids {
			if e.Station == "" || e.Station == id || e.Station == r.readings.ids[j] {
				s.excluded[j] = append(s.excluded[j], intervals...)
			}
		}
	}
	for _, id := range sortedKeys(r.data.Shift) {
		if err := r.checkID("data.shift", id, ids); err != nil {
			return nil, err
		}
		if j := max(slices.Index(ids, id), slices.Index(r.readings.ids, id)); j >= 0 {
			s.shift[j], r.shifts[ids[j]] = r.data.Shift[id], r.data.Shift[id]
			r.log.note("the dates of station %s are moved by %+d (data.shift)", ids[j], s.shift[j])
		}
	}
	return s, nil
}

// checkID refuses an id that no file has. With data.keep it may be in a row that was passed over.
func (r *reader) checkID(key, id string, ids []string) error {
	if id == "" || r.knows(id) || r.earlier != nil {
		return nil
	}
	if len(r.data.Keep) > 0 {
		r.log.warn("%s names station %q, which the kept rows do not have", key, id)
		return nil
	}
	return fault.Input("%s: there is no station %q%s; ids are text, so leading zeros count", key, id, suggestID(id, ids))
}

func (r *reader) knows(id string) bool {
	_, read := r.readings.idIndex[id]
	return read || r.readings.silent[id] || r.stations.lists(id)
}

func suggestID(id string, ids []string) string {
	if j := slices.IndexFunc(ids, func(other string) bool { return unpad(other) == unpad(id) }); j >= 0 {
		return fmt.Sprintf(" (did you mean %q?)", ids[j])
	}
	return words.Hint(id, ids)
}

// apply returns a reading's time after any shift, and the reason to leave it out if there is one.
func (s *selection) apply(station, t int) (shifted int, reason string) {
	for _, v := range s.excluded[station] {
		if v.holds(t) {
			return t, "named in data.exclude"
		}
	}
	if t += s.shift[station]; !s.period.holds(t) {
		return t, "outside data.from and data.to"
	}
	return t, ""
}
