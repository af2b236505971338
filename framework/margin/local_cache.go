package margin

import (
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// climates is a network of them, with what is worth keeping between calls. A margin
// is asked for one site and time after another, and a new site's terms take some work.
type climates struct {
	*climate.Network
	clock      clock
	covariates []string
	seasons    func() []climate.Season
	known      atomic.Pointer[knownSites]
	// latest is the panel that was standardised last. Standard errors ask for one over and over.
	latest atomic.Pointer[standardised]
}

type standardised struct {
	readings, sides []float64
	anomalies       *framework.Panel
	logSlopes       []float64
}

func newClimates(n *climate.Network, of clock) *climates {
	c := &climates{Network: n, clock: of, covariates: n.Covariates()}
	c.seasons = sync.OnceValue(func() []climate.Season {
		seasons := make([]climate.Season, min(c.clock.Last-c.clock.First+1, longestCache))
		for i := range seasons {
			seasons[i] = c.Season(c.clock.at(c.clock.First + i))
		}
		return seasons
	})
	c.known.Store(newKnownSites(mostKnownSites))
	c.makeRoom(0)
	return c
}

func (c *climates) season(time int) climate.Season {
	if seasons, i := c.seasons(), time-c.clock.First; i >= 0 && i < len(seasons) {
		return seasons[i]
	}
	return c.Season(c.clock.at(time))
}

// anomalies returns a panel of (Forward(y) − mean)/spread, and for each row the log of their derivatives by y. Neither may be changed.
func (c *climates) anomalies(p *framework.Panel, t transform) (*framework.Panel, []float64) {
	if known := c.latest.Load(); known != nil && known.isOf(p) {
		return known.anomalies, known.logSlopes
	}
	anomalies, logSlopes := *p, make([]float64, p.Values.Rows)
	anomalies.Values, anomalies.Sides = mapValues(p.Values, t.Forward), t.bounds().Sides(p)
	own := make([]climate.Climate, len(p.Stations))
	for j := range own {
		own[j] = c.of(&p.Stations[j]).Climate
	}
	for row, time := range p.Calendar.Times {
		season, values := c.season(time), anomalies.Values.Row(row)
		for j, y := range p.Values.Row(row) {
			if !math.IsNaN(y) {
				norm := own[j].In(season)
				values[j] = (values[j] - norm.Mean - c.Drift(&p.Stations[j], time)) / norm.Spread
				if limits.At(anomalies.Sides, row, j) == 0 {
					logSlopes[row] += t.logSlope(y) - math.Log(norm.Spread)
				}
			}
		}
	}
	c.latest.Store(&standardised{slices.Clone(p.Values.Data), slices.Clone(p.Sides.Data), &anomalies, logSlopes})
	return &anomalies, logSlopes
}

func (s *standardised) isOf(p *framework.Panel) bool {
	sameSite := func(a, b framework.Site) bool {
		return a.ID == b.ID && a.Point == b.Point && maps.Equal(a.Covariates, b.Covariates) && maps.EqualFunc(a.Dated, b.Dated, dated.Same)
	}
	was := s.anomalies
	return slices.EqualFunc(was.Stations, p.Stations, sameSite) && slices.Equal(was.Calendar.Times, p.Calendar.Times) &&
		floats.Same(s.readings, p.Values.Data) && slices.Equal(s.sides, p.Sides.Data)
}
