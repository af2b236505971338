package field

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/climate"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Process is a fitted model: independent draws of normal scores, which the margin turns into a series of readings.
type Process struct {
	Margin   framework.FittedMargin
	Simulate func(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error
}

// ProcessOf returns a fit's.
func ProcessOf(f *fit.Fit) Process { return Process{f.Margin, f.Simulate} }

// ErrNoLongRun means that the margin's lags never forget where a series began.
var ErrNoLongRun = fault.Input("the margin's lags are at or near a unit root, so its series never settle; ask about a date, or fit again with a trend or with margin.ar: 0")

// ErrUndefined means that the model gave a site no value.
var ErrUndefined = errors.New("the model gives no value at some of the sites")

// A step takes the margin's law on a row of the calendar. A hidden one only
// feeds the lags, before the record or in a gap of it. It borrows the law of the
// next row, so that no trend is carried outside the record.
type step struct {
	row    int
	hidden bool
}

// A Recorder simulates whole records at some sites. With lags the series start
// early enough to be stationary, and run on through absent dates.
type Recorder struct {
	// Memory is the number of steps that are worth one independent step.
	Memory float64

	process Process
	sites   []framework.Site
	steps   []step
	lags    []float64
	times   []int
	law     func(site, row int) framework.Law
	// norms stand in for law under a climatic margin.
	norms normsByRow
	back  func(float64) float64
	// series is nil unless the lags act on the normal scores.
	series     framework.Series
	drawErrors framework.Sampler
}

// NewRecorder prepares to simulate a process on the dates of a calendar.
func NewRecorder(process Process, sites []framework.Site, c framework.Calendar) (r *Recorder, err error) {
	r = &Recorder{process: process, sites: sites, times: c.Times, lags: fit.Lags(process.Margin), back: backOf(process.Margin)}
	makeRoom(process.Margin, sites)
	memory := r.lags
	if r.series = fit.SeriesOf(process.Margin, sites); r.series != nil {
		memory = r.series.Lags()
	}
	response, ok := autoregress.Response(memory)
	if !ok {
		return nil, ErrNoLongRun
	}
	r.Memory = max(1, math.Pow(floats.Sum(response), 2)/floats.Dot(response, response))
	for row, time := range c.Times {
		hidden := len(response) - 1
		if row > 0 {
			hidden = min(hidden, time-c.Times[row-1]-1)
		}
		for range hidden {
			r.steps = append(r.steps, step{row, true})
		}
		r.steps = append(r.steps, step{row, false})
	}
	switch m := process.Margin.(type) {
	case coarse.Margin:
		r.convertInBlocks(c.Times)
	case climatic:
		r.norms = normsOf(m, sites, c.Times)
	default:
		r.law = lawsOf(m, sites, c.Times)
	}
	r.drawErrors, err = errorSampler(context.Background(), process.Margin, sites)
	return r, err
}

// With returns the recorder of the same model at other values of its parameters. What
// is fitted to the sites, their errors and the persistence of their scores, stays as it is.
func (r *Recorder) With(process Process) (*Recorder, error) {
	if _, inBlocks := process.Margin.(coarse.Margin); inBlocks || len(r.lags) > 0 {
		return NewRecorder(process, r.sites, framework.Calendar{Times: r.times})
	}
	moved := *r
	moved.process = process
	if r.norms == nil {
		moved.law = lawsOf(process.Margin, r.sites, r.times)
	}
	return &moved, nil
}

// Steps is the number of fields that one record takes.
func (r *Recorder) Steps() int { return len(r.steps) }

// lawsOf keeps the laws of a small record, which every simulated record asks for again.
func lawsOf(m framework.FittedMargin, sites []framework.Site, times []int) func(site, row int) framework.Law {
	const mostKept = 1 << 18
	if len(sites)*len(times) > mostKept {
		return func(site, row int) framework.Law { return m.At(sites[site], times[row]) }
	}
	laws := make([]framework.Law, 0, len(sites)*len(times))
	for _, time := range times {
		for _, s := range sites {
			laws = append(laws, m.At(s, time))
		}
	}
	return func(site, row int) framework.Law { return laws[row*len(sites)+site] }
}

// Simulate visits the readings of each row of some records in turn. They are visit's to change.
func (r *Recorder) Simulate(ctx context.Context, records int, seed uint64, visit func(row int, values []float64) error) error {
	rng, at := rand.New(rand.NewPCG(work.Seed(seed, "errors"), 0)), 0
	var current *record
	return r.process.Simulate(ctx, r.sites, driver.Draws{Count: records * len(r.steps), Seed: seed}, func(block framework.Matrix) error {
		for i := range block.Rows {
			if at == 0 {
				current = r.begin(rng)
			}
			s, values := r.steps[at], block.Row(i)
			at = (at + 1) % len(r.steps)
			current.advance(s.row, values)
			if floats.HasNaN(values) {
				return ErrUndefined
			}
			if s.hidden {
				continue
			}
			if err := visit(s.row, values); err != nil {
				return err
			}
		}
		return nil
	})
}

// A record is one that is being simulated.
type record struct {
	*Recorder
	// errors are those of the sites' laws, which last for the whole record.
	errors   framework.Matrix
	persist  func(time int, z []float64)
	readings autoregress.Series
	spare    []climate.Norm
}

// begin starts the readings' lags at their long-run level.
func (r *Recorder) begin(rng *rand.Rand) *record {
	c := &record{Recorder: r, errors: framework.NewMatrix(1, len(r.sites)), readings: autoregress.Series{Lags: r.lags}}
	r.drawErrors(rng, c.errors)
	c.persist = func(int, []float64) {}
	if r.series != nil {
		c.persist = r.series.Begin()
	}
	level := make([]float64, len(r.sites))
	for range r.lags {
		for site := range level {
			level[site] = r.law(site, 0).Value(0) / (1 - floats.Sum(r.lags))
		}
		c.readings.Push(level)
	}
	return c
}

// advance turns the copula's draws into the readings of the next step.
func (c *record) advance(row int, values []float64) {
	c.persist(c.times[row], values)
	if c.norms != nil {
		c.byNorms(row, values)
		return
	}
	for site, z := range values {
		law := c.law(site, row)
		x := law.Value(z)
		values[site] = x + c.errors.Data[site]*errorOf(law, x)
	}
	c.readings.Advance(values)
	for site, x := range values {
		values[site] = c.back(x)
	}
}
