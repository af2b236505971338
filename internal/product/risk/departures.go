package risk

import (
	"context"
	"slices"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// processesOf returns those of a fit and of its departures, for one probe. Most
// departures move the margin alone, and so can share the fit's own draws.
func processesOf(f *fit.Fit, pairs [][2]*fit.Fit) (centre field.Process, departures [][2]field.Process) {
	centre = field.Process{Margin: f.Margin, Simulate: (&replay{from: f}).simulate}
	for _, pair := range pairs {
		var ends [2]field.Process
		for end, moved := range pair {
			ends[end] = field.ProcessOf(moved)
			if slices.Equal(moved.Values, f.Values) {
				ends[end].Simulate = centre.Simulate
			}
		}
		departures = append(departures, ends)
	}
	return centre, departures
}

// A replay keeps a fit's latest draws. It is always asked for the same sites.
type replay struct {
	from *fit.Fit

	lock   sync.Mutex
	of     driver.Draws
	blocks []framework.Matrix
}

func (r *replay) simulate(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	blocks, err := r.draws(ctx, sites, d)
	for i := 0; i < len(blocks) && err == nil; i++ {
		err = emit(blocks[i].Select(nil, nil))
	}
	return err
}

func (r *replay) draws(ctx context.Context, sites []framework.Site, d driver.Draws) (blocks []framework.Matrix, err error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.of == d {
		return r.blocks, ctx.Err()
	}
	err = r.from.Simulate(ctx, sites, d, func(block framework.Matrix) error {
		blocks = append(blocks, block.Select(nil, nil))
		return nil
	})
	if err == nil {
		r.of, r.blocks = d, blocks
	}
	return blocks, err
}
