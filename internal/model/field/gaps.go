package field

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/relation"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/persist"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Gaps are the laws of the readings that a record lacks on some rows. One that is written as a limit counts as lacking. Close it when done.
type Gaps struct {
	Close func()
	// Rows lists each station's gaps, in order.
	Rows [][]int

	*Predictor
	*relation.Relations
	// laws follow Rows, and are those of the normal scores.
	laws [][]framework.Law
}

// IsGap reports whether a record lacks a reading, or has only a limit for it.
func IsGap(p *framework.Panel, row, station int) bool {
	return math.IsNaN(p.Values.At(row, station)) || limits.At(p.Sides, row, station) != 0
}

// NewGaps takes a record of the set's stations, and some of its rows in order.
func NewGaps(ctx context.Context, s *fit.Set, m *fit.Model, record *framework.Panel, rows []int) (*Gaps, error) {
	if err := RefuseLags(m.Prediction.Margin, "fill gaps"); err != nil {
		return nil, err
	}
	margin, err := s.ForNetwork(m.Prediction)
	if err != nil {
		return nil, err
	}
	p, err := condition(ctx, s, m.Prediction, margin, record)
	if err != nil {
		return nil, err
	}
	g := &Gaps{Close: p.Close, Predictor: p, Rows: make([][]int, len(record.Stations)), laws: make([][]framework.Law, len(record.Stations))}
	for j := range g.Rows {
		g.Rows[j] = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !IsGap(record, row, j) })
		g.laws[j] = make([]framework.Law, len(g.Rows[j]))
	}
	if err := g.findLaws(ctx, m.Prediction); err != nil {
		p.Close()
		return nil, err
	}
	return g, nil
}

// openRows returns those on which any of some stations has a gap.
func openRows(gaps [][]int) []int {
	rows := slices.Concat(gaps...)
	slices.Sort(rows)
	return slices.Compact(rows)
}

// lacking returns those of some stations that have a gap on some rows, by number and as sites.
func (g *Gaps) lacking(among, rows []int) (stations []int, sites []framework.Site) {
	record := g.field.Panel
	for _, j := range among {
		if slices.ContainsFunc(rows, func(row int) bool { return IsGap(record, row, j) }) {
			stations, sites = append(stations, j), append(sites, record.Stations[j])
		}
	}
	return stations, sites
}

func (g *Gaps) findLaws(ctx context.Context, f *fit.Fit) (err error) {
	record, network := g.field.Panel, g.given.Network
	if len(openRows(g.Rows)) == 0 {
		return nil
	}
	if g.Relations, err = relation.Measure(ctx, network, g.field.Scores, limits.Of(g.field.Margin).Sides(record), record.Calendar); err != nil {
		return err
	}
	calibration, err := network.Calibrate(ctx, g.Errors, nil)
	if err != nil {
		return err
	}
	type task struct {
		patch vicinity.Block
		rows  []int
	}
	var tasks []task
	for _, patch := range network.Patches {
		// A call for many rows factorises Ω once, but also gives laws that nobody wants. Those are dear if they come from the density.
		size := 1
		if f.Family.Predict {
			size = max(32, len(patch.Stations)/4)
		}
		for rows := range slices.Chunk(openRows(vicinity.Pick(g.Rows, patch.Own())), size) {
			tasks = append(tasks, task{patch, rows})
		}
	}
	step, done := work.Track(ctx, "filling", len(tasks))
	defer done()
	return work.Each(ctx, len(tasks), func(i int) error {
		defer step()
		patch, rows := tasks[i].patch, tasks[i].rows
		stations, sites := g.lacking(patch.Own(), rows)
		factors := calibration.Factors(f.Between(sites, vicinity.Pick(record.Stations, patch.Stations)), rows, patch.Stations)
		wanted := func(site, row int) bool { return IsGap(record, row, stations[site]) }
		return g.given.Keep(ctx, sites, rows, wanted, func(site, row int, law framework.Law) {
			j := stations[site]
			if side := limits.At(record.Sides, row, j); side != 0 {
				law = newBeyond(law, g.field.Scores.At(row, j), side)
			} else {
				calibrated := calibration.Law(law, factors.At(site, slices.Index(rows, row)))
				law = &related{&calibrated, law.Value(0), g.Shift.At(row, j), g.Stretch.At(row, j)}
			}
			g.laws[j][g.place(row, j)] = law
		})
	})
}

// place is that of a row among a station's gaps.
func (g *Gaps) place(row, station int) int {
	k, _ := slices.BinarySearch(g.Rows[station], row)
	return k
}

// Station gives emit the prediction of each of a station's gaps, and which part of it lasts.
func (g *Gaps) Station(ctx context.Context, j int, emit func(p []framework.Prediction, l Lasting) error) error {
	f, lasting := g.field, make(Lasting, len(g.Rows[j]))
	if len(lasting) == 0 {
		return emit(nil, nil)
	}
	f.Conditional = func(_ context.Context, _ []framework.Site, _ []int, emit func(int, []framework.Law) error) error {
		return emit(0, g.laws[j])
	}
	return g.interpolate(ctx, interpolate.Distribution{}, f, f.Panel.Stations[j:j+1], g.Rows[j], lasting, func(_ int, p []framework.Prediction) error {
		return emit(p, lasting)
	})
}

// Chain says how the errors in some of a station's gaps, given by their rows, go together.
func (g *Gaps) Chain(j int, rows []int) persist.Chain {
	const heeded = 128 // rows on each side
	record := g.field.Panel
	var times []int
	var known []bool
	for row := max(0, rows[0]-heeded); row < min(record.Values.Rows, rows[len(rows)-1]+heeded); row++ {
		if _, wanted := slices.BinarySearch(rows, row); wanted || !IsGap(record, row, j) {
			times, known = append(times, record.Calendar.Times[row]), append(known, !wanted)
		}
	}
	return g.Memories[j].Chain(times, known)
}

// Draw fills all gaps jointly. Each station gets a matrix with a row per gap and a column per draw.
func (g *Gaps) Draw(ctx context.Context, d driver.Draws) ([]framework.Matrix, error) {
	draws, err := g.drawShocks(ctx, d)
	if err != nil {
		return nil, err
	}
	return draws, work.Each(ctx, len(draws), func(j int) error {
		if draws[j].Rows == 0 {
			return nil
		}
		rng, walk := rand.New(rand.NewPCG(work.Seed(d.Seed, "offsets", j), 0)), g.Chain(j, g.Rows[j]).Begin(d.Count)
		return g.Station(ctx, j, func(predictions []framework.Prediction, lasting Lasting) error {
			errors := framework.NewMatrix(d.Count, lasting.parts())
			for i := range errors.Data {
				errors.Data[i] = rng.NormFloat64()
			}
			for k, p := range predictions {
				values, passing := draws[j].Row(k), math.Sqrt(max(0, 1-linalg.Dot(lasting[k], lasting[k])))
				walk.Next(values)
				for n, rank := range values {
					values[n] = p.Law.Value(linalg.Dot(lasting[k], errors.Row(n)) + passing*rank)
				}
			}
			return nil
		})
	})
}

// drawShocks returns the ranks of the family's joint draws, each date alone.
func (g *Gaps) drawShocks(ctx context.Context, d driver.Draws) ([]framework.Matrix, error) {
	shocks, open := make([]framework.Matrix, len(g.Rows)), openRows(g.Rows)
	for j, rows := range g.Rows {
		shocks[j] = framework.NewMatrix(len(rows), d.Count)
	}
	step, done := work.Track(ctx, "drawing", len(open))
	defer done()
	return shocks, work.Each(ctx, len(open), func(i int) error {
		defer step()
		row := open[i]
		stations, sites := g.lacking(vicinity.Whole(len(g.Rows)).Stations, open[i:i+1])
		ranks, _, err := g.ranks(ctx, row, sites, driver.Draws{Count: d.Count, Seed: work.Seed(d.Seed, "date", g.field.Panel.Calendar.Times[row])})
		if err != nil {
			return err
		}
		for site, j := range stations {
			copy(shocks[j].Row(g.place(row, j)), ranks.Select(nil, []int{site}).Data)
		}
		return nil
	})
}
