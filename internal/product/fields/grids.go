// Package fields puts the config's data.fields to use: it gives the stations their
// values, samples the grids at other places, and keeps what a result needs of them.
package fields

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// grids are a fit.Fields. A file is opened when it is first needed.
type grids struct {
	// sources lists each covariate's files. The first that has a value gives it.
	sources map[string][]string
	record  *framework.Panel
	guard   func(error) error

	mutex sync.Mutex
	open  map[string][]*raster.Field
}

func newGrids(own, added map[string][]string, record *framework.Panel) *grids {
	g := &grids{sources: map[string][]string{}, record: record, open: map[string][]*raster.Field{}, guard: func(err error) error { return err }}
	for _, some := range []map[string][]string{added, own} {
		for name, sources := range some {
			for _, source := range slices.Backward(sources) {
				g.sources[name] = append(g.sources[name], source)
			}
		}
	}
	return g
}

// Connect gives a set the grids of its inputs, and before them those that were added to it.
func Connect(s *fit.Set) {
	s.Fields.Close()
	g := newGrids(s.Inputs.Fields, s.Data.Added.Fields, s.Record)
	g.guard, s.Fields = s.Guard.AfterReading, g
}

func (g *grids) Has(name string) bool { return len(g.sources[name]) > 0 }

func (g *grids) of(name string) ([]*raster.Field, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if fields, ok := g.open[name]; ok {
		return fields, nil
	}
	var fields []*raster.Field
	var err error
	for _, source := range g.sources[name] {
		var f *raster.Field
		if f, err = raster.OpenField(name, source, g.record.Frame, g.record.Calendar.Step); err != nil {
			break
		}
		fields = append(fields, f)
	}
	if err := g.guard(err); err != nil {
		closeAll(fields)
		return nil, fmt.Errorf("the field %s: %w", name, err)
	}
	g.open[name] = fields
	return fields, nil
}

func closeAll(fields []*raster.Field) {
	for _, f := range fields {
		f.Close()
	}
}

func (g *grids) Sample(name string, sites []framework.Site, times []int) (framework.Matrix, error) {
	all := framework.Matrix{Rows: len(times), Cols: len(sites), Data: slices.Repeat([]float64{math.NaN()}, len(times)*len(sites))}
	fields, err := g.of(name)
	if err != nil {
		return all, err
	}
	points := make([]orb.Point, len(sites))
	for i, s := range sites {
		points[i] = s.Point
	}
	for _, f := range fields {
		var rows, wanted []int
		for row, time := range times {
			if f.Has(time) && slices.ContainsFunc(all.Row(row), math.IsNaN) {
				rows, wanted = append(rows, row), append(wanted, time)
			}
		}
		values, err := f.Sample(points, wanted)
		if err != nil {
			return all, err
		}
		for k, row := range rows {
			for j, v := range all.Row(row) {
				if math.IsNaN(v) {
					all.Set(row, j, values.At(k, j))
				}
			}
		}
	}
	return all, nil
}

func (g *grids) Close() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, fields := range g.open {
		closeAll(fields)
	}
	clear(g.open)
}
