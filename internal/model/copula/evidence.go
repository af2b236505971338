package copula

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// The evidence of a date is the stations that reported on it.
type evidence struct {
	stations []framework.Site
	// scores has one row. Once its limits have given way to draws it has several, which serve in turn.
	scores Scores
	index  *geo.Index
}

func (c *Conditional) evidenceOn(row int) (e evidence) {
	reported := slices.DeleteFunc(upTo(len(c.stations)), func(j int) bool { return math.IsNaN(c.scores.At(row, j)) })
	e.stations, e.scores = vicinity.Pick(c.stations, reported), c.scores.part([]int{row}, reported)
	positions := make([][3]float64, len(reported))
	for j, s := range e.stations {
		positions[j] = s.Position
	}
	if len(positions) > 0 {
		e.index = geo.NewIndex(positions)
	}
	return e
}

// nearest returns so many stations around each of some sites, and gives up once they are over the most.
func (e evidence) nearest(sites []framework.Site, some []int, count, most int) (stations []int, fits bool) {
	taken := map[int]bool{}
	for _, i := range some {
		for _, n := range e.index.Nearest(sites[i].Position, count, nil) {
			if !taken[n.Station] {
				taken[n.Station], stations = true, append(stations, n.Station)
			}
		}
		if len(stations) > most {
			return nil, false
		}
	}
	slices.Sort(stations)
	return stations, true
}

// One call takes up to stationsAtOnce stations. Of more, a block is given the stationsPerSite nearest to each of
// its sites, and is halved if those are over stationsPerBlock. One site alone always fits.
const stationsAtOnce, stationsPerSite, stationsPerBlock = 512, 24, 320

// around returns the stations that some sites are given, if they fit in one call.
func (e evidence) around(sites []framework.Site, some []int, most int) ([]int, bool) {
	stations, fits := e.nearest(sites, some, stationsPerSite, most)
	if !fits {
		return nil, false
	}
	// A few of the sites look farther, for what the stations share, and across a sea or a cloud.
	const lookouts, farther = 4, 128
	var few []int
	for k := range lookouts {
		few = append(few, some[k*(len(some)-1)/(lookouts-1)])
	}
	if len(stations) < farther {
		more, _ := e.nearest(sites, few, farther, math.MaxInt)
		stations = vicinity.Union(stations, more)
	}
	return stations, true
}

// simulateInBlocks is simulate for a network of many patches, or for many sites.
func (c *Conditional) simulateInBlocks(ctx context.Context, row int, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) (err error) {
	e := c.evidenceOn(row)
	if len(e.stations) == 0 || len(sites) == 0 {
		return c.model.Simulate(ctx, sites, d, emit)
	}
	ch := c.model.chainGiven(e, sites)
	if len(ch.blocks) == 1 {
		return ch.draw(ctx, 0, framework.Matrix{}, 0, d, func(_ int, draws framework.Matrix) error { return emit(draws) })
	}
	if ch.given.scores, err = c.model.complete(ctx, e, vicinity.Union(ch.stations...), d); err != nil {
		return err
	}
	return ch.simulate(ctx, d, emit)
}

func (m Model) chainGiven(e evidence, sites []framework.Site) *chain {
	c := &chain{model: m, sites: sites, given: e}
	all, small := upTo(len(e.stations)), len(e.stations) <= stationsAtOnce
	around := func(some []int, most int) ([]int, bool) {
		if small && !m.Local {
			return all, true
		}
		return e.around(sites, some, most)
	}
	if whole := vicinity.Whole(len(sites)); len(sites) <= MostAtOnce {
		if stations, fits := around(whole.Stations, stationsAtOnce); fits {
			c.blocks, c.stations = []vicinity.Block{whole}, [][]int{stations}
			return c
		}
	}
	c.blocks = vicinity.SequenceThat(sites, drawnSize, drawnNeighbours, func(own []int) bool {
		stations, fits := around(own, stationsPerBlock)
		if fits {
			c.stations = append(c.stations, stations)
		}
		return fits
	})
	if small && !m.Local {
		vicinity.Anchor(c.blocks, drawnAnchors)
	}
	return c
}
