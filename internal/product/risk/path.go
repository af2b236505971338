package risk

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Process is a fitted model: independent draws of normal scores, which the margin turns into a series of readings.
type Process struct {
	Margin   framework.FittedMargin
	Simulate func(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error
}

// ErrNoLongRun means that the margin's lags never forget where a series began.
var ErrNoLongRun = errors.New("the margin's lags are at or near a unit root, so a time step has no law of its own; ask about a date, or fit with margin.ar: 0")

// A step of a path takes the margin's law on a row of the calendar. A hidden
// one only feeds the lags, before the record or in a gap of it. It borrows the
// law of the next row, so that no trend is carried outside the record.
type step struct {
	row    int
	hidden bool
}

// A path simulates whole records at some sites.
type path struct {
	Process
	sites []framework.Site
	steps []step
	lags  []float64
	// memory is the number of steps that are worth one independent step.
	memory float64
	law    func(site, row int) framework.Law
	back   func(float64) float64
}

func newPath(process Process, sites []framework.Site, c framework.Calendar) (*path, error) {
	p := &path{Process: process, sites: sites, back: func(x float64) float64 { return x }}
	if m, ok := p.Margin.(framework.Lagged); ok {
		p.lags = m.Lags()
	}
	if m, ok := p.Margin.(framework.Transformed); ok {
		p.back = m.Back
	}
	response, ok := impulseResponse(p.lags)
	if !ok {
		return nil, ErrNoLongRun
	}
	p.memory = max(1, math.Pow(floats.Sum(response), 2)/floats.Dot(response, response))
	for row, time := range c.Times {
		hidden := len(response) - 1
		if row > 0 {
			hidden = min(hidden, time-c.Times[row-1]-1)
		}
		for range hidden {
			p.steps = append(p.steps, step{row, true})
		}
		p.steps = append(p.steps, step{row, false})
	}
	p.law = lawsOf(p.Margin, sites, c.Times)
	return p, nil
}

// impulseResponse returns the effect of an innovation of 1 on its own step and the next, until that has faded.
func impulseResponse(lags []float64) (response []float64, fades bool) {
	const faded, longest = 0.01, 2000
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

// simulate visits the readings of each row of some records in turn. They are visit's to change.
func (p *path) simulate(ctx context.Context, records int, seed uint64, visit func(row int, values []float64)) error {
	past, at := framework.NewMatrix(len(p.sites), len(p.lags)), 0
	return p.Simulate(ctx, p.sites, driver.Draws{Count: records * len(p.steps), Seed: seed}, func(block framework.Matrix) error {
		for site := range p.sites {
			p.advance(block, site, at, past.Row(site))
		}
		if floats.HasNaN(block.Data) {
			return ErrUndefined
		}
		for i := range block.Rows {
			if s := p.steps[at]; !s.hidden {
				visit(s.row, block.Row(i))
			}
			at = (at + 1) % len(p.steps)
		}
		return nil
	})
}

// advance turns a site's scores into readings, from the step at. The past holds its last values, the latest first.
func (p *path) advance(block framework.Matrix, site, at int, past []float64) {
	for i := site; i < len(block.Data); i += block.Cols {
		law := p.law(site, p.steps[at].row)
		if at == 0 {
			for k := range past {
				past[k] = law.Value(0) / (1 - floats.Sum(p.lags))
			}
		}
		x := law.Value(block.Data[i])
		for k := len(past) - 1; k >= 0; k-- {
			if x += p.lags[k] * past[k]; k > 0 {
				past[k] = past[k-1]
			} else {
				past[0] = x
			}
		}
		block.Data[i] = p.back(x)
		if at++; at == len(p.steps) {
			at = 0
		}
	}
}
