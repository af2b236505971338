package diagnose

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

// testedLags is the most lags in a Ljung-Box test. A short series gets a fifth of its length.
const testedLags = 10

// spacing is the greatest common divisor of the intervals between a calendar's dates.
func spacing(c framework.Calendar) int {
	var divisor int
	for _, time := range c.Times {
		for rest := time - c.Times[0]; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	return max(1, divisor)
}

// laggedRows lists, for lag 1, 2 and so on, the pairs of rows that lie so far apart.
func laggedRows(c framework.Calendar, spacing, lags int) [][][2]int {
	pairs := make([][][2]int, lags)
	for k := range pairs {
		for row := range c.Times {
			if earlier, ok := c.Lag(row, (k+1)*spacing); ok {
				pairs[k] = append(pairs[k], [2]int{row, earlier})
			}
		}
	}
	return pairs
}

// A lag has a correlation if there are pairs enough.
type lag struct {
	correlation *float64
	pairs       float64
}

// correlogram is that of R's acf with na.pass, which divides the sum over the pairs at lag k by their number plus k.
func correlogram(series, residuals []float64, rows [][][2]int) []lag {
	mean, variance := stat.PopMeanVariance(residuals, nil)
	lags := make([]lag, len(rows))
	for k := range lags {
		var sum, pairs float64
		for _, row := range rows[k] {
			if product := (series[row[0]] - mean) * (series[row[1]] - mean); !math.IsNaN(product) {
				sum, pairs = sum+product, pairs+1
			}
		}
		if pairs >= 5 && variance > 1e-20 {
			lags[k] = lag{new(max(-1, min(1, sum/(pairs+float64(k+1))/variance))), pairs}
		}
	}
	return lags
}

// ljungBox divides each squared correlation by its variance, which follows from
// the pairs that it really has. Without gaps that gives n(n + 2) Σ r²/(n − k).
// The AR coefficients are shared by all stations, and cost one station no degree of freedom.
func ljungBox(lags []lag, n int) *result.Test {
	var test result.Test
	for k, l := range lags[:min(len(lags), testedLags, n/5)] {
		if l.correlation != nil {
			scaled := *l.correlation * (l.pairs + float64(k+1))
			test.Statistic += scaled * scaled / l.pairs * float64(n+2) / float64(n)
			test.DF++
		}
	}
	if test.DF == 0 {
		return nil
	}
	test.PValue = distuv.ChiSquared{K: float64(test.DF)}.Survival(test.Statistic)
	return &test
}
