package risk

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A watch is a region over the record's calendar: its own sites, and the stations that saw it.
type watch struct {
	sites, stations *Record
	// levels are those of each event's curve.
	levels [][]float64
}

// expect simulates only once if the sites are the stations.
func (w watch) expect(ctx context.Context, process field.Process, events []result.Event, d driver.Draws) (sites, stations []Expectation, err error) {
	if same := w.stations.among(w.sites); same != nil {
		both, err := expectAlike(ctx, []*Record{w.sites, same}, process, events, w.levels, d)
		return both[:len(both)/2], both[len(both)/2:], err
	}
	if sites, err = w.sites.Expect(ctx, process, events, w.levels, d); err != nil {
		return nil, nil, err
	}
	stations, err = w.stations.Expect(ctx, process, events, w.levels, d)
	return sites, stations, err
}

// answerRecord simulates the record from each model, and counts the events in it.
func (j *job) answerRecord(ctx context.Context) error {
	watches := make([]watch, len(j.regions))
	// The stations' gaps are kept, and need no covariates.
	panel := *j.Data.Panel
	var err error
	if panel.Stations, _, err = field.NewSupply(j.Set).Padded(panel.Stations, panel.Calendar.Times); err != nil {
		return err
	}
	for region := range watches {
		watches[region] = j.observe(region, &panel)
	}
	j.doubtRecord(watches[0].sites)
	lacking := make([]error, len(j.regions)*len(j.asked))
	step, done := work.Track(ctx, "simulating", len(lacking))
	defer done()
	err = work.Each(ctx, len(lacking), func(i int) error {
		defer step()
		region, place := i/len(j.asked), i%len(j.asked)
		err := j.expect(ctx, watches[region], region, place)
		if err = explain(err, j.asked[place], j.regions[region]); errors.Is(err, ErrTooUncertain) {
			lacking[i], err = err, nil
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, reason := range lacking {
		if reason != nil {
			j.doubt("%v, so there is no interval", reason)
		}
	}
	for region, r := range j.regions {
		for _, c := range j.cases(region) {
			j.doubtCount(c, limits.Open(j.Data.Panel.Select(r.Stations), c.Event.Level))
		}
	}
	return nil
}

// doubtCount says so if the first model seldom gives the count that the stations saw, or if some limits leave that count open.
func (j *job) doubtCount(c result.RiskCase, open int) {
	if open > 0 {
		j.doubt("region %q, %s: %d of the stations' readings are limits that leave the event open, so what they saw is no check on the models", c.Region, c.Event.Name, open)
		return
	}
	first, seen := c.Answers[0], c.Observed.Steps
	if ends := first.Stations.Steps.Range; seen < ends[0] || seen > ends[1] {
		j.doubt("region %q, %s: the stations saw it on %d time steps, but %s gives them %d to %d in 90%% of its records, so its figures for the region are doubtful",
			c.Region, c.Event.Name, seen, first.Model, ends[0], ends[1])
	}
}

func (j *job) observe(region int, panel *framework.Panel) watch {
	r := j.regions[region]
	w := watch{sites: NewRecord(panel.Calendar, r.Sites, r.Weights), stations: StationRecord(panel.Select(r.Stations))}
	for k, e := range j.events {
		c := &j.cases(region)[k]
		c.Levels = w.stations.Levels(e)
		c.Observed = w.stations.Observe(e, c.Levels)
		c.Observed.Nearest = r.Nearest
		w.levels = append(w.levels, c.Levels)
	}
	return w
}

// expect stores a model's answers for a region. They stand, without intervals, if the error is ErrTooUncertain.
func (j *job) expect(ctx context.Context, w watch, region, place int) error {
	m := j.asked[place]
	d := driver.Draws{Count: cmp.Or(j.query.Draws, undatedDraws), Seed: j.Seed("risk in " + j.regions[region].Name)}
	f, err := j.Records(m)
	if err != nil {
		return err
	}
	process := field.ProcessOf(f)
	sites, stations, err := w.expect(ctx, process, j.events, d)
	if err != nil {
		return err
	}
	if m.Comparison.Uncertainty != nil {
		err = j.widen(ctx, w.sites, sites, m, f, d)
	}
	for k, c := range j.cases(region) {
		c.Answers[place] = result.RiskAnswer{Model: m.Name, Chance: sites[k].Chance, Region: &sites[k].Frequency, Stations: &stations[k].Frequency}
	}
	return err
}

func (j *job) widen(ctx context.Context, r *Record, expected []Expectation, m *fit.Model, f *fit.Fit, d driver.Draws) error {
	pairs, err := m.Departures(f, j.Training.Stations, Reach)
	if err != nil {
		return err
	}
	centre, departures := processesOf(f, pairs)
	return r.Widen(ctx, expected, centre, departures, j.events, d)
}

// doubtRecord says which figures are left out, and why.
func (j *job) doubtRecord(r *Record) {
	c := j.Data.Panel.Calendar
	if c.Step.PerYear() > 0 && !r.CoversYear() {
		j.doubt("the record, from %s to %s, does not cover the year, so there is no figure per year; the counts are for its own %d time steps",
			c.Label(0), c.Label(len(c.Times)-1), len(c.Times))
	}
	if m := j.asked[0].Comparison.Margin; !dataset.IsSnapshot(j.Data.Panel) && len(fit.Lags(m)) == 0 && fit.SeriesOf(m, r.sites) == nil {
		j.doubt("the margin has no lags, so the episodes and ranges take the time steps as independent; for persistence, fit a skew-t, normal or rain margin with margin.ar")
	}
	var lacking []string
	for _, m := range j.asked {
		if m.Comparison.Uncertainty == nil && !m.Comparison.Fixed {
			lacking = append(lacking, m.Name)
		}
	}
	if lacking != nil {
		j.doubt("there is no interval for %s, for lack of standard errors; 'tailfield run' finds them for a fit that converged, and 'tailfield fit' does not", strings.Join(lacking, ", "))
	}
}
