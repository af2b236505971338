package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// mergeDoubles joins each instrument that is listed twice under its first id, and returns the columns
// that remain. The likelihood of such a pair grows without end as the nugget shrinks, and would decide the comparison alone.
func (r *reader) mergeDoubles(g *grid, kept []int, frame geo.Frame, sites []framework.Site) (remaining []int) {
	if g.means.Rows < enough {
		return kept
	}
	// Two lists round one place differently, by up to a kilometre.
	reach := map[string]float64{"km": 1, "m": 1000, "ft": 3281}[crs.DistanceUnit(frame)]
	index := (&framework.Panel{Frame: frame, Stations: sites}).Index()
	merged := make([]bool, len(sites))
	var ids, pairs []string
	for j, site := range sites {
		const looked = 8
		for _, near := range index.Nearest(site.Position, looked, nil) {
			k := near.Station
			if k < j && !merged[k] && near.Distance <= reach && g.isDouble(kept[k], kept[j]) {
				g.fillFrom(kept[k], kept[j])
				merged[j], r.doubles[site.ID] = true, sites[k].ID
				ids, pairs = append(ids, site.ID), append(pairs, fmt.Sprintf("%s is %s", site.ID, sites[k].ID))
				break
			}
		}
		if !merged[j] {
			remaining = append(remaining, kept[j])
		}
	}
	if ids != nil {
		r.log.omitStations(ids, listedTwice)
		r.log.warn("stations at one place with identical readings are one instrument listed twice, and count once: %s", words.List(pairs, 10))
	}
	return remaining
}

func (g *grid) column(station int) []float64 {
	values := make([]float64, g.means.Rows)
	for row := range values {
		values[row] = math.NaN()
		if cell := row*g.means.Cols + station; g.counts[cell] > 0 {
			values[row] = g.means.Data[cell]
		}
	}
	return values
}

// isDouble asks for readings that vary: two gauges agree through a dry month.
func (g *grid) isDouble(first, second int) bool {
	const fewestDifferent = 3
	a, b := g.column(first), g.column(second)
	if _, ok := isCopy(a, b); !ok {
		return false
	}
	var shared []float64
	for t, v := range a {
		if v == b[t] {
			shared = append(shared, v)
		}
	}
	slices.Sort(shared)
	return len(slices.Compact(shared)) >= fewestDifferent
}

// fillFrom gives a station the readings of another where it has none.
func (g *grid) fillFrom(station, other int) {
	for start := 0; start < len(g.counts); start += g.means.Cols {
		if to, from := start+station, start+other; g.counts[to] == 0 {
			g.counts[to], g.means.Data[to] = g.counts[from], g.means.Data[from]
			if c, ok := g.limits[from]; ok {
				g.limits[to] = c
			}
		}
	}
}
