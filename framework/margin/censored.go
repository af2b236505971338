package margin

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// LimitAware implements framework.LimitAware.
func (regression) LimitAware() {}

// LimitAware implements framework.LimitAware.
func (uniform) LimitAware() {}

// fitByImputing fits a margin to values of which some are limits. Each of those is replaced by a
// quantile of its own law beyond the limit, and the margin is fitted again, until the two agree.
// The quantiles spread evenly, so that approaches the maximum of the censored likelihood.
//
// A station with next to no exact reading would agree with any climate beyond its limits. So it
// is left out until the end, and then gets values from the law that the other stations give it.
func fitByImputing[M framework.FittedMargin](p *framework.Panel, values, sides framework.Matrix, fit func(*framework.Panel) (M, error)) (m M, err error) {
	const mostRounds, settled = 40, 2e-3
	mean, sd := stat.PopMeanStdDev(present(values.Data), nil)
	lawOf := func(int, int) framework.Law { return &shifted{mean, sd, upright, standardNormal{}} }
	telling, blind := withoutBlindStations(values, sides)
	filled := imputed(p, telling, sides, lawOf)
	lawOf = func(row, j int) framework.Law { return m.At(p.Stations[j], p.Calendar.Times[row]) }
	for range mostRounds {
		if m, err = fit(filled); err != nil {
			return m, err
		}
		next := imputed(p, telling, sides, lawOf)
		var moved, count float64
		for i, side := range sides.Data {
			if side != 0 && !math.IsNaN(telling.Data[i]) {
				moved, count = moved+math.Abs(next.Values.Data[i]-filled.Values.Data[i]), count+1
			}
		}
		if filled = next; moved <= settled*sd*count {
			break
		}
	}
	if blind {
		return fit(imputed(p, values, sides, lawOf))
	}
	return m, nil
}

// withoutBlindStations empties the columns that are nearly all limits, if enough others are left, and reports whether it did.
func withoutBlindStations(values, sides framework.Matrix) (_ framework.Matrix, emptied bool) {
	const fewestExact, fewestLeft = 5, 3
	exact, out, left := limits.Exact(values, sides), values.Select(nil, nil), values.Cols
	for j := range values.Cols {
		count := func(m framework.Matrix) int { return len(present(m.Select(nil, []int{j}).Data)) }
		if count(exact) >= min(fewestExact, count(values)/2) {
			continue
		}
		left--
		for row := range out.Rows {
			out.Set(row, j, math.NaN())
		}
	}
	if left < fewestLeft {
		return values, false
	}
	return out, left < values.Cols
}

// imputed returns a panel of the values in which each limit gives way to a value beyond it.
func imputed(p *framework.Panel, values, sides framework.Matrix, lawOf func(row, station int) framework.Law) *framework.Panel {
	out := &framework.Panel{Frame: p.Frame, Stations: p.Stations, Calendar: p.Calendar, Values: values.Select(nil, nil)}
	share := 0.5
	for j := range values.Cols {
		for row := range values.Rows {
			if side, limit := limits.At(sides, row, j), values.At(row, j); side != 0 && !math.IsNaN(limit) {
				// The golden ratio's multiples fill the unit interval evenly, however few are taken.
				_, share = math.Modf(share + math.Phi)
				law := lawOf(row, j)
				beyond := special.LogCDF(-side*finiteScore(law.Score(limit))) + math.Log(1e-3+0.998*share)
				out.Values.Set(row, j, law.Value(-side*special.QuantileOfLog(beyond)))
			}
		}
	}
	return out
}

// logChance is that of a censored reading, given its limit's score.
func logChance(side, score float64) float64 { return special.LogCDF(-side * score) }
