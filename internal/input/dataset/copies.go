package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// copies describes each station that agrees with an earlier one wherever both have a value, and lists their quoted ids.
func (d *Dataset) copies() (descriptions, ids []string) {
	if d.Panel.Values.Rows < enough {
		return nil, nil
	}
	series := seriesOf(d.Exact())
	originals := d.possibleOriginals(series)
	for j, a := range series {
		for _, k := range originals(j) {
			if shared, ok := isCopy(a, series[k]); ok {
				first, second := d.Panel.Stations[k].ID, d.Panel.Stations[j].ID
				descriptions = append(descriptions, fmt.Sprintf("%s and %s on all %d dates that they share", first, second, shared))
				ids = append(ids, strconv.Quote(second))
				break
			}
		}
	}
	return descriptions, ids
}

// possibleOriginals returns the function that lists the earlier stations of which one may be a copy, when called for each in turn.
// In a small network that is all of them. In a large one it is those nearby, and the first with the same values and gaps.
func (d *Dataset) possibleOriginals(series [][]float64) func(station int) []int {
	const small, nearby = 2000, 16
	var earlier []int
	if len(series) <= small {
		return func(j int) []int {
			earlier = append(earlier, j)
			return earlier[:j]
		}
	}
	index, first := d.Panel.Index(), map[uint64]int{}
	return func(j int) []int {
		earlier = earlier[:0]
		for _, near := range index.Nearest(d.Panel.Stations[j].Position, nearby, nil) {
			if near.Station < j {
				earlier = append(earlier, near.Station)
			}
		}
		digest := digestOf(series[j])
		if k, seen := first[digest]; seen {
			earlier = append(earlier, k)
		} else {
			first[digest] = j
		}
		slices.Sort(earlier)
		return earlier
	}
}

func digestOf(values []float64) (digest uint64) {
	const odd = 0x9e3779b97f4a7c15
	for _, v := range values {
		digest = (digest ^ digest>>32 ^ math.Float64bits(v)) * odd
	}
	return digest
}

// isCopy reports whether two series agree at too many times for chance, and at how many.
func isCopy(a, b []float64) (shared int, ok bool) {
	shared = identical(a, b)
	return shared, shared >= 2*enough || shared >= enough && shared == len(a)
}

// identical returns the number of times at which both series have a value, or 0 if they ever differ.
func identical(a, b []float64) int {
	shared := 0
	for t, v := range a {
		if v == b[t] {
			shared++
		} else if !math.IsNaN(v) && !math.IsNaN(b[t]) {
			return 0
		}
	}
	return shared
}
