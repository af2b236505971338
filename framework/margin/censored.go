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
func fitByImputing[M framework.FittedMargin](p *framework.Panel, values, sides framework.Matrix, fit func(*framework.Panel) (M, error)) (m M, err error) {
	const mostRounds, settled = 40, 2e-3
	sd := stat.PopStdDev(present(values.Data), nil)
	filled := imputed(p, values, sides, func(_, _ int, limit float64) framework.Law {
		return &shifted{limit, sd / 2, upright, standardNormal{}}
	})
	for range mostRounds {
		if m, err = fit(filled); err != nil {
			return m, err
		}
		next := imputed(p, values, sides, func(row, j int, _ float64) framework.Law { return m.At(p.Stations[j], p.Calendar.Times[row]) })
		var moved, count float64
		for i, side := range sides.Data {
			if side != 0 {
				moved, count = moved+math.Abs(next.Values.Data[i]-filled.Values.Data[i]), count+1
			}
		}
		if filled = next; moved <= settled*sd*count {
			break
		}
	}
	return m, nil
}

// imputed returns a panel of the values in which each limit gives way to a value beyond it.
func imputed(p *framework.Panel, values, sides framework.Matrix, lawOf func(row, station int, limit float64) framework.Law) *framework.Panel {
	out := &framework.Panel{Frame: p.Frame, Stations: p.Stations, Calendar: p.Calendar, Values: values.Select(nil, nil)}
	share := 0.5
	for j := range values.Cols {
		for row := range values.Rows {
			if side, limit := limits.At(sides, row, j), values.At(row, j); side != 0 {
				// The golden ratio's multiples fill the unit interval evenly, however few are taken.
				_, share = math.Modf(share + math.Phi)
				law := lawOf(row, j, limit)
				beyond := special.LogCDF(-side*finiteScore(law.Score(limit))) + math.Log(1e-3+0.998*share)
				out.Values.Set(row, j, law.Value(-side*special.QuantileOfLog(beyond)))
			}
		}
	}
	return out
}

// logChance is that of a censored reading, given its limit's score.
func logChance(side, score float64) float64 { return special.LogCDF(-side * score) }
