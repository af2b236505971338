package dated

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
)

// A Lack is where and when a covariate has no value. The zero value lacks nothing.
type Lack struct {
	Name  string
	Count int

	sites int
	// first names the first few of those sites.
	first []string
	times map[int]bool
}

const named = 3

// Add notes the times at which a site has no value, and reports whether that is all of them.
func (l *Lack) Add(s framework.Site, times []int) (all bool) {
	if _, constant := s.Covariates[l.Name]; constant {
		return false
	}
	line, before := s.Dated[l.Name], l.Count
	for _, time := range times {
		if math.IsNaN(line.At(time)) {
			if l.times == nil {
				l.times = map[int]bool{}
			}
			l.Count, l.times[time] = l.Count+1, true
		}
	}
	if l.Count > before {
		if l.sites++; l.sites <= named {
			l.first = append(l.first, Place(s))
		}
	}
	return l.Count-before == len(times)
}

// Place names a site, or else gives its coordinates.
func Place(s framework.Site) string {
	if s.ID != "" {
		return s.ID
	}
	return fmt.Sprintf("%.7g %.7g", s.Point[0], s.Point[1])
}

// Words says what is lacking, as in "pm has no value at 2 sites (a, b) on 1 date (2020-01-31)". The noun is what a site is called.
func (l *Lack) Words(step framework.Step, noun string) string {
	times := slices.Sorted(maps.Keys(l.times))
	var dates []string
	for _, time := range times[:min(named, len(times))] {
		dates = append(dates, step.Format(time))
	}
	some := func(first []string, count int, noun string) string {
		if count > len(first) {
			first = append(slices.Clone(first), "…")
		}
		return fmt.Sprintf("%s (%s)", words.Count(count, noun), words.List(first, named+1))
	}
	text := fmt.Sprintf("%s has no value at %s on %s", l.Name, some(l.first, l.sites, noun), some(dates, len(times), "date"))
	if l.Count < l.sites*len(times) {
		text += ", " + words.Count(l.Count, "time") + " in all"
	}
	return text
}

// InPanel returns the first lack of some covariates at the places of a panel that are wanted, or nil if there is none.
func InPanel(p *framework.Panel, names []string, wanted func(row, station int) bool) *Lack {
	for _, name := range names {
		lack := &Lack{Name: name}
		for j, s := range p.Stations {
			var times []int
			for row, time := range p.Calendar.Times {
				if wanted(row, j) {
					times = append(times, time)
				}
			}
			lack.Add(s, times)
		}
		if lack.Count > 0 {
			return lack
		}
	}
	return nil
}

// BesideReadings is InPanel for the places that have a reading.
func BesideReadings(p *framework.Panel, names []string) *Lack {
	return InPanel(p, names, func(row, j int) bool { return !math.IsNaN(p.Values.At(row, j)) })
}
