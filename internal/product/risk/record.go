package risk

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Record is some weighted sites over a calendar.
type Record struct {
	calendar framework.Calendar
	sites    []framework.Site
	weights  []float64
	year     []float64
	// readings has rows only if the sites are stations.
	readings framework.Matrix
	// columns, if any, are those of the sites in the simulation of another record.
	columns []int
}

// NewRecord returns the record of sites that never miss a time step.
func NewRecord(c framework.Calendar, sites []framework.Site, weights []float64) *Record {
	return &Record{calendar: c, sites: sites, weights: weights, year: yearWeights(c)}
}

// StationRecord returns the record of equally weighted stations. What is simulated for it has their gaps.
func StationRecord(p *framework.Panel) *Record {
	return &Record{calendar: p.Calendar, sites: p.Stations, weights: slices.Repeat([]float64{1}, len(p.Stations)), readings: limits.Passed(p)}
}

func (r *Record) rows() int { return len(r.calendar.Times) }

// CoversYear reports whether the record can give a figure per year.
func (r *Record) CoversYear() bool { return r.year != nil }

// Observe counts an event in the readings of a station record.
func (r *Record) Observe(e result.Event, levels []float64) *result.Observed {
	t := r.newTally(e, levels)
	for row := range r.rows() {
		t.add(row, r.readings.Row(row))
	}
	o := &result.Observed{Of: t.reported, Steps: t.steps.total(), Episodes: t.episodes.total(), Curve: t.curve()}
	for _, s := range r.sites {
		o.Stations = append(o.Stations, s.ID)
	}
	return o
}

// leastRecords is enough to tell the Monte Carlo error from their spread.
const leastRecords = 40

// records is the number of whole records that hold some draws.
func (r *Record) records(draws int) int { return max(leastRecords, (draws+r.rows()-1)/r.rows()) }

// An Expectation is what a process says of one event over a record.
type Expectation struct {
	Chance result.Chance
	result.Frequency
	// The counts of the simulated records.
	steps, episodes *counter
}

// Expect simulates the record until it has drawn d.Count time steps. Each event has its levels.
func (r *Record) Expect(ctx context.Context, process field.Process, events []result.Event, levels [][]float64, d driver.Draws) ([]Expectation, error) {
	return expectAlike(ctx, []*Record{r}, process, events, levels, d)
}

// among returns the record as one that takes its values from the simulation of another. That must have the same sites, in any order, or it is nil.
func (r *Record) among(other *Record) *Record {
	if len(r.sites) != len(other.sites) {
		return nil
	}
	places := map[string]int{}
	for j, s := range other.sites {
		places[s.ID] = j
	}
	within := *r
	for _, s := range r.sites {
		j, found := places[s.ID]
		if o := other.sites[j]; !found || s.Position != o.Position || !maps.Equal(s.Covariates, o.Covariates) || !maps.EqualFunc(s.Dated, o.Dated, dated.Same) {
			return nil
		}
		within.columns = append(within.columns, j)
	}
	return &within
}

// expectAlike is Expect for each of some records in turn, from the simulation of the first. The others come from among.
func expectAlike(ctx context.Context, records []*Record, process field.Process, events []result.Event, levels [][]float64, d driver.Draws) ([]Expectation, error) {
	r := records[0]
	p, err := field.NewRecorder(process, r.sites, r.calendar)
	if err != nil {
		return nil, err
	}
	newTallies := func() (tallies []*tally) {
		for _, r := range records {
			for k, e := range events {
				tallies = append(tallies, r.newTally(e, levels[k]))
			}
		}
		return tallies
	}
	tallies, err := simulate(ctx, p, newTallies, r.records(d.Count), d.Seed)
	if err != nil {
		return nil, err
	}
	out := make([]Expectation, len(tallies))
	for k, t := range tallies {
		out[k] = t.expectation(min(p.Memory, float64(r.rows())))
	}
	return out, nil
}

func simulate(ctx context.Context, p *field.Recorder, newTallies func() []*tally, records int, seed uint64) ([]*tally, error) {
	sums, size := newTallies(), max(1, chunkDraws/p.Steps())
	return sums, work.Ordered(ctx, (records+size-1)/size, func(i int) ([]*tally, error) {
		tallies := newTallies()
		var own, spare []float64
		return tallies, p.Simulate(ctx, min(size, records-i*size), work.Seed(seed, "chunk", i), func(row int, values []float64) error {
			for k, t := range tallies {
				if k == 0 || t.Record != tallies[k-1].Record {
					own, spare = t.pick(values, spare)
					t.leaveGaps(row, own)
				}
				t.add(row, own)
			}
			return nil
		})
	}, func(_ int, tallies []*tally) error {
		for k, t := range tallies {
			sums[k].absorb(t)
		}
		return nil
	})
}

// pick returns the record's own values among those simulated. It may put them in spare, which it returns for the next call.
func (r *Record) pick(values, spare []float64) (own, _ []float64) {
	if r.columns == nil {
		return values, spare
	}
	spare = spare[:0]
	for _, j := range r.columns {
		spare = append(spare, values[j])
	}
	return spare, spare
}

func (r *Record) leaveGaps(row int, values []float64) {
	if r.readings.Rows == 0 {
		return
	}
	for j, v := range r.readings.Row(row) {
		if math.IsNaN(v) {
			values[j] = v
		}
	}
}

// expectation takes the Monte Carlo error from the spread between records, which
// are independent although their steps are not. Where all records agree, memory steps count as one.
func (t *tally) expectation(memory float64) Expectation {
	records := t.steps.n
	e := Expectation{Chance: chance(t.steps.total(), t.reported, float64(t.reported)/memory), steps: &t.steps, episodes: &t.episodes}
	e.Frequency = result.Frequency{Bound: e.Chance.Bound, Steps: t.steps.summary(), Episodes: t.episodes.summary(), Curve: t.curve()}
	perRecord, stepsPerYear, episodesPerYear := float64(t.reported)/records, t.steps.yearly/records, t.episodes.yearly/records
	if e.Steps.MCError > 0 {
		e.Chance.MCError = e.Steps.MCError / perRecord
	}
	e.Steps.Expected, e.Steps.MCError = e.Chance.Probability*perRecord, e.Chance.MCError*perRecord
	if e.Bound != "" {
		stepsPerYear = e.Chance.Probability * t.calendar.Step.PerYear()
	}
	if e.Bound == result.AtMost {
		e.Episodes.Expected, e.Episodes.MCError = min(e.Steps.Expected, ruleOfThree/records), math.Sqrt(ruleOfThree)/records
		episodesPerYear = e.Episodes.Expected / perRecord * t.calendar.Step.PerYear()
	}
	if t.CoversYear() {
		if e.Steps.PerYear = &stepsPerYear; unbroken(t.calendar) {
			e.Episodes.PerYear = &episodesPerYear
		}
	}
	return e
}

func (c *counter) summary() result.Count {
	return result.Count{Expected: c.mean, MCError: c.standardError(), Range: c.middle()}
}
