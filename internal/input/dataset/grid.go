package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// A grid has a row per time and a column per id, and averages the readings that share a cell.
type grid struct {
	calendar framework.Calendar
	means    framework.Matrix
	counts   []int32
	// ranges holds the lowest and highest reading of the cells whose readings differ.
	ranges map[int][2]float64
	limits map[int]censoring
}

func newGrid(step framework.Step, times map[int]bool, stations int) (*grid, error) {
	if err := checkSize(stations, len(times), "narrow it with data.from, data.to, data.min_values or data.keep"); err != nil {
		return nil, err
	}
	return &grid{
		calendar: framework.Calendar{Step: step, Times: sortedKeys(times)},
		means:    framework.NewMatrix(len(times), stations),
		counts:   make([]int32, len(times)*stations),
	}, nil
}

func (g *grid) cell(t, station int) int {
	row, _ := g.calendar.Row(t)
	return row*g.means.Cols + station
}

// add updates a running mean, which leaves equal readings exactly as they are.
func (g *grid) add(cell int, v, side float64) {
	if side != 0 {
		g.addLimit(cell, v, side)
	}
	mean := &g.means.Data[cell]
	if g.counts[cell]++; g.counts[cell] > 1 && g.ranges != nil && v != *mean {
		span, ok := g.ranges[cell]
		if !ok {
			span = [2]float64{*mean, *mean}
		}
		g.ranges[cell] = [2]float64{min(span[0], v), max(span[1], v)}
	}
	*mean += (v - *mean) / float64(g.counts[cell])
}

// readDates gives the dates their meaning, all in one step.
func (r *reader) readDates() ([]moment, error) {
	if r.undated {
		return r.undatedMoments()
	}
	moments, order, err := r.readings.dates.read(r.data.DateOrder)
	if err != nil {
		return nil, err
	}
	if err := r.moveToZone(moments); err != nil {
		return nil, err
	}
	first, step := r.readings.dates.texts[0], moments[0].step
	if order != "" {
		r.form.DateOrder = order
		r.log.note("dates are in the order %s: %s is %s", order, first, step.Format(moments[0].time))
	}
	if step == framework.Day && r.data.Average != "day" && r.standForMonths(moments) {
		r.log.note("there is one date in each month, so the time step is the month")
		for i, m := range moments {
			moments[i] = moment{framework.Month, monthOf(m.time), m.clock, m.zone}
		}
	}
	const serial1954, serial2064 = 20_000, 60_000
	if t := moments[0].time; step == framework.Integer && t > serial1954 && t < serial2064 {
		r.log.warn("dates such as %s are taken as plain integers; if they are a spreadsheet's day numbers, format them as dates and save the file again", first)
	}
	if r.data.Average != "" && step != framework.Day && r.data.Average != string(step) {
		return nil, fault.Input("data.average is %s, but dates such as %q have the step %s; remove the key", r.data.Average, first, step)
	}
	return moments, nil
}

// standForMonths reports whether days are only the way in which months are written.
func (r *reader) standForMonths(days []moment) bool {
	if r.earlier == nil {
		return isMonthly(days)
	}
	return r.earlier.Panel.Calendar.Step == framework.Month && r.data.Average == "" && (len(days) == 1 || isMonthly(days))
}

// tabulate lays the selected readings out by time and id.
func (r *reader) tabulate(moments []moment, ids []string) (*grid, error) {
	all, step := r.readings, moments[0].step
	chosen, err := r.newSelection(step, ids)
	if err != nil {
		return nil, err
	}
	times, reasons := map[int]bool{}, map[string]int{}
	for i, station := range all.station {
		if t, reason := chosen.apply(int(station), moments[all.date[i]].time); reason == "" {
			times[t] = true
		} else {
			reasons[reason]++
		}
	}
	for _, reason := range sortedKeys(reasons) {
		r.log.omit(reasons[reason], "value", reason)
	}
	if r.earlier == nil && !r.isCovariate {
		if err := r.checkSparse(len(ids), len(times), len(all.value)); err != nil {
			return nil, err
		}
	}
	g, err := newGrid(step, times, len(ids))
	if err != nil {
		return nil, err
	}
	var firstDate []int32 // of each cell, kept only if the time of day can reveal hourly readings
	if r.data.Average == "" {
		g.ranges = map[int][2]float64{}
		if step == framework.Day && slices.ContainsFunc(moments, func(m moment) bool { return m.clock != moments[0].clock }) {
			firstDate = make([]int32, len(g.counts))
		}
	}
	for i, station := range all.station {
		date := all.date[i]
		t, reason := chosen.apply(int(station), moments[date].time)
		if reason != "" {
			continue
		}
		cell := g.cell(t, int(station))
		if firstDate != nil && g.counts[cell] == 0 {
			firstDate[cell] = date
		} else if firstDate != nil && moments[firstDate[cell]].clock != moments[date].clock {
			return nil, fault.Input("%s: station %q has readings at both %q and %q, but a time step is a day or a month; set data.average to day or month, or data.time_zone if these are midnights elsewhere",
				all.dates.places[date], ids[station], all.dates.texts[firstDate[cell]], all.dates.texts[date])
		}
		g.add(cell, all.value[i], float64(all.side[i]))
	}
	r.warnOfMixedLimits(g)
	return r.average(g, ids)
}

// average reports the cells with several readings, and goes on from days to months if the config asks.
func (r *reader) average(g *grid, ids []string) (*grid, error) {
	if r.data.Average == "" {
		r.warnOfRepeats(g, ids)
		return g, r.refuseHiddenDays(g)
	}
	r.log.note("readings are averaged to %ss (data.average)", r.data.Average)
	if r.data.Average == "month" && g.calendar.Step == framework.Day {
		months := map[int]bool{}
		for _, day := range g.calendar.Times {
			months[monthOf(day)] = true
		}
		days := g
		var err error
		if g, err = newGrid(framework.Month, months, len(ids)); err != nil {
			return nil, err
		}
		for cell, count := range days.counts {
			if count > 0 {
				value, side := days.reading(cell)
				g.add(g.cell(monthOf(days.calendar.Times[cell/len(ids)]), cell%len(ids)), value, side)
			}
		}
		r.warnOfMixedLimits(g)
	}
	if counts := g.sortedCounts(); len(counts) > 0 {
		usual := counts[len(counts)/2]
		if thin, _ := slices.BinarySearch(counts, (usual+1)/2); thin > 0 {
			r.log.warn("%d of the averages rest on fewer than half of the usual %d readings, and may be biased", thin, usual)
		}
	}
	return g, nil
}

// sortedCounts returns the numbers of readings in the cells that have any.
func (g *grid) sortedCounts() []int32 {
	counts := slices.DeleteFunc(slices.Clone(g.counts), func(n int32) bool { return n == 0 })
	slices.Sort(counts)
	return counts
}

// refuseHiddenDays refuses months with more readings than instruments would explain.
func (r *reader) refuseHiddenDays(g *grid) error {
	const mostInstruments = 6
	if !r.lacksDays {
		return nil
	}
	if counts := g.sortedCounts(); len(counts) > 0 && counts[len(counts)/2] > mostInstruments {
		return fault.Input("%s has columns for the year and the month, none that is known as the day, and mostly %d readings of a station in a month; name the day in data.columns.day, or set data.average to month",
			r.files[0], counts[len(counts)/2])
	}
	return nil
}

func (r *reader) warnOfRepeats(g *grid, ids []string) {
	repeated, filled, first := 0, 0, -1
	for cell, count := range g.counts {
		filled += int(min(count, 1))
		if count > 1 {
			if repeated++; first < 0 {
				first = cell
			}
		}
	}
	if repeated == 0 {
		return
	}
	advice := "to use one instrument or variable alone, select its rows with data.keep"
	if 2*repeated > filled {
		advice = "most values are such means, so if the file mixes variables select one with data.keep, and if it is hourly set data.average"
	}
	r.log.warn("repeated readings are averaged in %s, such as station %s on %s; %s",
		words.Count(repeated, "value"), ids[first%len(ids)], g.calendar.Label(first/len(ids)), advice)
}

// stationsToKeep returns the columns with enough values, in the order of their ids.
func (r *reader) stationsToKeep(g *grid, ids []string) []int {
	counts := make([]int, len(ids))
	for cell, count := range g.counts {
		counts[cell%len(ids)] += int(min(count, 1))
	}
	var kept []int
	var excluded []string
	sparse := r.thin
	silent, used := r.readings.silent, map[string]bool{}
	if r.data.Stations != "" && len(r.stations.places) <= maxStations {
		for id := range r.stations.places {
			silent[id] = id != ""
		}
	}
	for _, id := range r.thin {
		used[id] = true
	}
	for j, id := range ids {
		used[id], used[r.readings.ids[j]] = true, true
		switch {
		case counts[j] == 0:
			excluded = append(excluded, id)
		case counts[j] < r.data.MinValues:
			sparse = append(sparse, id)
		default:
			kept = append(kept, j)
		}
	}
	empty := slices.DeleteFunc(sortedKeys(silent), func(id string) bool {
		listed := r.stations.padded(id)
		return used[id] || !silent[id] || !r.stations.lists(id) && len(listed) == 1 && silent[listed[0]]
	})
	r.log.omitStations(empty, "no readings")
	r.log.omitStations(excluded, "every value is left out")
	r.log.omitStations(sparse, tooFewValues)
	slices.SortFunc(kept, func(a, b int) int { return compareIDs(ids[a], ids[b]) })
	return kept
}

// extract gives a panel some columns, without the rows that are then empty. It returns the repeats among them.
func (g *grid) extract(p *framework.Panel, stations []int) (repeats []Repeat) {
	p.Calendar = framework.Calendar{Step: g.calendar.Step}
	p.Values = framework.Matrix{Cols: len(stations), Data: make([]float64, 0, g.means.Rows*len(stations))}
	var sides []float64
	for row, t := range g.calendar.Times {
		start := row * g.means.Cols
		if !slices.ContainsFunc(stations, func(j int) bool { return g.counts[start+j] > 0 }) {
			continue
		}
		for k, j := range stations {
			v, side := math.NaN(), 0.0
			if g.counts[start+j] > 0 {
				v, side = g.reading(start + j)
			}
			if span, ok := g.ranges[start+j]; ok {
				repeats = append(repeats, Repeat{Row: p.Values.Rows, Station: k, Low: span[0], High: span[1]})
			}
			p.Values.Data = append(p.Values.Data, cmp.Or(v, 0)) // -0 is 0.
			if g.limits != nil {
				sides = append(sides, side)
			}
		}
		p.Calendar.Times, p.Values.Rows = append(p.Calendar.Times, t), p.Values.Rows+1
	}
	p.Sides = limits.Trimmed(framework.Matrix{Rows: p.Values.Rows, Cols: p.Values.Cols, Data: sides})
	return repeats
}
