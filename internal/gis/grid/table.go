package grid

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// fromCentres finds the lattice on which the rows of a table lie. They may come
// in any order, with rounded coordinates, and need not fill it.
func fromCentres(sites []framework.Site, frame geo.Frame, wanted []string) (*Grid, error) {
	xs, ys := make([]float64, len(sites)), make([]float64, len(sites))
	for i, s := range sites {
		if !frame.Planar && s.Point[0] == -180 {
			s.Point[0] = 180
		}
		xs[i], ys[i] = unwrapped(frame, s.Point)[0], s.Point[1]
	}
	x, y := newAxis(xs), newAxis(ys)
	x.step, y.step = cmp.Or(x.step, y.step), cmp.Or(y.step, x.step)
	if x.step == 0 {
		return nil, errors.New("a table of cells needs at least two places, to show their size")
	}
	const wayOut = "give the centres of a regular grid in the stations' coordinates, or predict at scattered sites with: tailfield predict --at FILE"
	if x.count*y.count > MaxCells {
		return nil, fmt.Errorf("its rows are not on a regular grid of at most %d cells; %s", MaxCells, wayOut)
	}
	g := &Grid{Lattice: Lattice{frame, x.low - x.step/2, y.low + (y.count-0.5)*y.step, x.step, y.step, int(x.count), int(y.count)}.wrapped()}
	cells, order := make([]int, len(sites)), make([]int, len(sites))
	for i, s := range sites {
		if !x.holds(xs[i]) || !y.holds(ys[i]) {
			return nil, fmt.Errorf("the row at %s is not on a regular grid with the others; %s", format(s.Point), wayOut)
		}
		cells[i], _ = g.Locate(s.Point)
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cells[a] - cells[b] })
	covariates := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(wanted))), func(name string) bool {
		return !slices.ContainsFunc(sites, func(s framework.Site) bool { return has(s, name) })
	})
	g.covariates = map[string][]float32{}
	for k, i := range order {
		repeated := k > 0 && cells[i] == cells[order[k-1]]
		if repeated && g.isSeam(sites[i].Point, sites[order[k-1]].Point) {
			continue
		}
		if repeated {
			return nil, fmt.Errorf("the cell at %s is listed twice; remove one row", format(sites[i].Point))
		}
		if slices.ContainsFunc(covariates, func(name string) bool { return !has(sites[i], name) }) {
			continue
		}
		g.Cells = append(g.Cells, int32(cells[i]))
		for _, name := range covariates {
			g.covariates[name] = append(g.covariates[name], float32(sites[i].Covariates[name]))
		}
	}
	return g, nil
}

// isSeam reports whether two rows of one cell are the two ends of a grid: 180 and -180, or 0 and 360 around the globe.
func (l Lattice) isSeam(a, b orb.Point) bool {
	global := float64(l.Cols+1)*l.Width > 360
	return !l.Frame.Planar && (math.Abs(a[0]-b[0]) == 360 || global && a[0] == 0)
}

func format(p orb.Point) string { return fmt.Sprintf("%.10g, %.10g", p[0], p[1]) }

func has(s framework.Site, covariate string) bool {
	v, ok := s.Covariates[covariate]
	return ok && !math.IsNaN(v)
}

// An axis is count evenly spaced centres. With a single one its step is 0.
type axis struct{ low, step, count float64 }

func newAxis(centres []float64) axis {
	sorted := slices.Compact(slices.Sorted(slices.Values(centres)))
	span := sorted[len(sorted)-1] - sorted[0]
	var gaps []float64
	for i, c := range sorted[1:] {
		if gap := c - sorted[i]; gap > 1e-6*span {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return axis{sorted[0], 0, 1}
	}
	// Steps are counted gap by gap, so that the rounding of coordinates does not add up.
	least, steps := slices.Min(gaps), 0.0
	for _, gap := range gaps {
		steps += math.Round(gap / least)
	}
	return axis{sorted[0], span / steps, steps + 1}
}

func (a axis) holds(centre float64) bool {
	return math.Abs(math.Remainder(centre-a.low, a.step)) < a.step/10
}
