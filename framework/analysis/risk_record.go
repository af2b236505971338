package analysis

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/risk"
)

// A watch is a region over the record's calendar: its own sites, and the stations that saw it.
type watch struct {
	sites, stations *risk.Record
	// levels are those of each event's curve.
	levels [][]float64
}

// answerRecord simulates the record from the fits that the models were compared
// on, since only their margin has the lags that make an episode last.
func (j *riskJob) answerRecord(ctx context.Context) error {
	watches := make([]watch, len(j.regions))
	for region := range watches {
		watches[region] = j.observe(region)
	}
	j.doubtRecord(watches[0].sites)
	lacking := make([]error, len(j.regions)*len(j.asked))
	step, done := work.Track(ctx, "simulating", len(lacking))
	defer done()
	err := work.Each(ctx, len(lacking), func(i int) error {
		defer step()
		region, place := i/len(j.asked), i%len(j.asked)
		err := j.expect(ctx, watches[region], region, place)
		if err = explainRisk(err, j.asked[place], j.regions[region]); errors.Is(err, risk.ErrTooUncertain) {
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
	for _, c := range j.out.Cases {
		j.doubtCount(c)
	}
	return nil
}

// doubtCount says so if the first model seldom gives the count that the stations saw.
func (j *riskJob) doubtCount(c result.RiskCase) {
	first, seen := c.Answers[0], c.Observed.Steps
	if ends := first.Stations.Steps.Range; seen < ends[0] || seen > ends[1] {
		j.doubt("region %q, %s: the stations saw it on %d time steps, but %s gives them %d to %d in 90%% of its records, so its figures for the region are doubtful",
			c.Region, c.Event.Name, seen, first.Model, ends[0], ends[1])
	}
}

func (j *riskJob) observe(region int) watch {
	r, panel := j.regions[region], j.data.Panel
	w := watch{sites: risk.NewRecord(panel.Calendar, r.Sites, r.Weights), stations: risk.StationRecord(panel.Select(r.Stations))}
	for k, e := range j.events {
		c := &j.cases(region)[k]
		c.Levels = w.stations.Levels(e)
		c.Observed = w.stations.Observe(e, c.Levels)
		c.Observed.Nearest = r.Nearest
		w.levels = append(w.levels, c.Levels)
	}
	return w
}

// expect stores a model's answers for a region. They stand, without intervals, if the error is risk.ErrTooUncertain.
func (j *riskJob) expect(ctx context.Context, w watch, region, place int) error {
	m := j.asked[place]
	d := driver.Draws{Count: cmp.Or(j.query.Draws, undatedDraws), Seed: j.seed("risk in " + j.regions[region].Name)}
	sites, err := w.sites.Expect(ctx, m.comparison.process(), j.events, w.levels, d)
	if err != nil {
		return err
	}
	stations, err := w.stations.Expect(ctx, m.comparison.process(), j.events, w.levels, d)
	if err != nil {
		return err
	}
	if m.comparison.uncertainty != nil {
		err = w.sites.Widen(ctx, sites, func(seed uint64) (risk.Process, error) {
			f, err := j.plausibleFit(m, rand.New(rand.NewPCG(seed, 0)))
			if err != nil {
				return risk.Process{}, err
			}
			return f.process(), nil
		}, j.events, d)
	}
	for k, c := range j.cases(region) {
		c.Answers[place] = result.RiskAnswer{Model: m.Name, Chance: sites[k].Chance, Region: &sites[k].Frequency, Stations: &stations[k].Frequency}
	}
	return err
}

func (f *fit) process() risk.Process { return risk.Process{Margin: f.margin, Simulate: f.Simulate} }

// doubtRecord says which figures are left out, and why.
func (j *riskJob) doubtRecord(r *risk.Record) {
	c := j.data.Panel.Calendar
	if c.Step.PerYear() > 0 && !r.CoversYear() {
		j.doubt("the record, from %s to %s, does not cover the year, so there is no figure per year; the counts are for its own %d time steps",
			c.Label(0), c.Label(len(c.Times)-1), len(c.Times))
	}
	if m, ok := j.asked[0].comparison.margin.(framework.Lagged); len(c.Times) > 1 && (!ok || len(m.Lags()) == 0) {
		j.doubt("the margin has no lags, so the episodes and ranges take the time steps as independent; for persistence, fit a skew-t or normal margin with margin.ar")
	}
	var lacking []string
	for _, m := range j.asked {
		if m.comparison.uncertainty == nil && !m.comparison.fixed {
			lacking = append(lacking, m.Name)
		}
	}
	if lacking != nil {
		j.doubt("there is no interval for %s, for lack of standard errors; 'tailfield run' finds them for a fit that converged, and 'tailfield fit' does not", strings.Join(lacking, ", "))
	}
}
