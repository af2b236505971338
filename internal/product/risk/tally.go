package risk

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
)

// A counter follows how many time steps, or episodes, each record has.
type counter struct {
	moments
	// records[k] is the number of records with the count k.
	records []int
	current int
	// yearly sums the cases' weights in an average year.
	yearly float64
}

func (c *counter) count(weight float64) {
	c.current++
	c.yearly += weight
}

func (c *counter) endRecord() {
	c.add(float64(c.current))
	c.records[c.current]++
	c.current = 0
}

func (c *counter) absorb(o *counter) {
	c.merge(o.moments)
	c.yearly += o.yearly
	addTo(c.records, o.records)
}

func addTo(sums, terms []int) {
	for k, n := range terms {
		sums[k] += n
	}
}

// total is the sum of the counts over all records.
func (c *counter) total() (sum int) {
	for k, n := range c.records {
		sum += k * n
	}
	return sum
}

// middle returns the 5% and 95% quantiles of a record's count.
func (c *counter) middle() (ends [2]int) {
	for i, p := range [2]float64{0.05, 0.95} {
		for seen := c.records[0]; float64(seen) < p*c.n; seen += c.records[ends[i]] {
			ends[i]++
		}
	}
	return ends
}

// A tally counts one event over whole records, observed or simulated.
type tally struct {
	*Record
	event           result.Event
	steps, episodes counter
	// last is the latest row of this record with the event, or −1.
	last int
	// reported is the number of rows with a reading, over all records.
	reported int

	// levels are evenly spaced, the most extreme first, and reached[k] counts the rows with the event at levels[k].
	levels  []float64
	reached []int
	bins    []float64
}

func (r *Record) newTally(e result.Event, levels []float64) *tally {
	t := &tally{Record: r, event: e, last: -1, levels: levels, reached: make([]int, len(levels)), bins: make([]float64, len(levels)+1)}
	t.steps.records, t.episodes.records = make([]int, r.rows()+1), make([]int, r.rows()+1)
	return t
}

// add takes the rows of a record in order.
func (t *tally) add(row int, values []float64) {
	share, weight := shareBeyond(t.event, values, t.weights), 0.0
	if t.year != nil {
		weight = t.year[row]
	}
	if exceeds(share, t.event) {
		t.steps.count(weight)
		if times := t.calendar.Times; t.last < 0 || times[t.last] != times[row]-1 {
			t.episodes.count(weight)
		}
		t.last = row
	}
	if !math.IsNaN(share) {
		t.reported++
		t.addToCurve(values)
	}
	if row == t.rows()-1 {
		t.steps.endRecord()
		t.episodes.endRecord()
		t.last = -1
	}
}

// addToCurve bins each value at the first level that it lies beyond, which spares a sort.
func (t *tally) addToCurve(values []float64) {
	if len(t.levels) == 0 {
		return
	}
	// Most rows lack the event even a step short of the mildest level.
	mildest, last := t.event, len(t.levels)-1
	mildest.Level = 2*t.levels[last] - t.levels[last-1]
	if !exceeds(shareBeyond(mildest, values, t.weights), t.event) {
		return
	}
	clear(t.bins)
	var total, beyond float64
	first, perLevel := t.levels[0], 1/(t.levels[1]-t.levels[0])
	for i, v := range values {
		switch place := (v - first) * perLevel; {
		case math.IsNaN(place):
			continue
		case place < 0:
			t.bins[0] += t.weights[i]
		case place < float64(len(t.levels)):
			t.bins[int(place)+1] += t.weights[i]
		}
		total += t.weights[i]
	}
	for k := range t.levels {
		if beyond += t.bins[k]; exceeds(beyond/total, t.event) {
			t.reached[k]++
		}
	}
}

func (t *tally) absorb(o *tally) {
	t.steps.absorb(&o.steps)
	t.episodes.absorb(&o.episodes)
	t.reported += o.reported
	addTo(t.reached, o.reached)
}

func (t *tally) curve() (frequencies []float64) {
	for _, n := range t.reached {
		frequencies = append(frequencies, float64(n)/float64(max(1, t.reported)))
	}
	return frequencies
}

// Levels returns those at which to draw an event's curve: from past the most
// extreme that the record's readings reached, to the one that they reached a quarter of the time.
func (r *Record) Levels(e result.Event) []float64 {
	const count, beyond = 41, 0.3
	var critical []float64
	for row := range r.readings.Rows {
		var values []float64
		for _, v := range r.readings.Row(row) {
			if !math.IsNaN(v) {
				values = append(values, sign(e)*v)
			}
		}
		if len(values) > 0 {
			critical = append(critical, criticalLevel(e, values))
		}
	}
	if slices.Sort(critical); len(critical) == 0 || critical[0] == critical[len(critical)-1] {
		return nil
	}
	from, to := min(critical[0], sign(e)*e.Level), max(critical[len(critical)/4], sign(e)*e.Level)
	if from == to {
		to = critical[len(critical)-1]
	}
	from -= beyond * (to - from)
	levels := make([]float64, count)
	for k := range levels {
		levels[k] = sign(e) * (from + (to-from)*float64(k)/(count-1))
	}
	return levels
}
