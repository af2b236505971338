package field

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Process is a fitted model: independent draws of normal scores, which the margin turns into a series of readings.
type Process struct {
	Margin   framework.FittedMargin
	Simulate func(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error
}

// ProcessOf returns a fit's.
func ProcessOf(f *fit.Fit) Process { return Process{Margin: f.Margin, Simulate: f.Simulate} }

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
	law     func(site, row int) framework.Law
	back    func(float64) float64
}

// NewRecorder prepares to simulate a process on the dates of a calendar.
func NewRecorder(process Process, sites []framework.Site, c framework.Calendar) (*Recorder, error) {
	r := &Recorder{process: process, sites: sites, lags: fit.Lags(process.Margin), back: func(x float64) float64 { return x }}
	if m, ok := process.Margin.(framework.Transformed); ok {
		r.back = m.Back
	}
	response, ok := impulseResponse(r.lags)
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
	r.law = lawsOf(process.Margin, sites, c.Times)
	return r, nil
}

// Steps is the number of fields that one record takes.
func (r *Recorder) Steps() int { return len(r.steps) }

// impulseResponse returns the effect of an innovation of 1 on its own step and the next, until that has faded.
func impulseResponse(lags []float64) (response []float64, fades bool) {
	const faded, longest = 0.01, 20_000
	steps, series := autoregress.Memory(lags, longest, faded), autoregress.Series{Lags: lags}
	response = make([]float64, max(1, steps))
	response[0] = 1
	for k := range response {
		series.Advance(response[k : k+1])
	}
	return response, steps < longest
}

// lawsOf keeps the laws of a small record, which every simulated record asks for again.
func lawsOf(m framework.FittedMargin, sites []framework.Site, times []int) func(site, row int) framework.Law {
	const mostKept = 1 << 18
	if len(sites)*len(times) > mostKept {
		return func(site, row int) framework.Law { return m.At(sites[site], times[row]) }
	}
	laws := make([]framework.Law, 0, len(sites)*len(times))
	for _, s := range sites {
		for _, time := range times {
			laws = append(laws, m.At(s, time))
		}
	}
	return func(site, row int) framework.Law { return laws[site*len(times)+row] }
}

// Simulate visits the readings of each row of some records in turn. They are visit's to change.
func (r *Recorder) Simulate(ctx context.Context, records int, seed uint64, visit func(row int, values []float64) error) error {
	past, at := framework.NewMatrix(len(r.sites), len(r.lags)), 0
	return r.process.Simulate(ctx, r.sites, driver.Draws{Count: records * len(r.steps), Seed: seed}, func(block framework.Matrix) error {
		for site := range r.sites {
			r.advance(block, site, at, past.Row(site))
		}
		if floats.HasNaN(block.Data) {
			return ErrUndefined
		}
		for i := range block.Rows {
			if s := r.steps[at]; !s.hidden {
				if err := visit(s.row, block.Row(i)); err != nil {
					return err
				}
			}
			at = (at + 1) % len(r.steps)
		}
		return nil
	})
}

// advance turns a site's scores into readings, from the step at. The past holds its last values, the latest first.
func (r *Recorder) advance(block framework.Matrix, site, at int, past []float64) {
	for i := site; i < len(block.Data); i += block.Cols {
		law := r.law(site, r.steps[at].row)
		if at == 0 {
			for k := range past {
				past[k] = law.Value(0) / (1 - floats.Sum(r.lags))
			}
		}
		x := law.Value(block.Data[i])
		if len(past) > 0 {
			x += floats.Dot(r.lags, past)
			copy(past[1:], past)
			past[0] = x
		}
		block.Data[i] = r.back(x)
		at = (at + 1) % len(r.steps)
	}
}
