package diagnose

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

// testedLags is the most lags in a Ljung-Box test, beside that of a year. A short series gets a fifth of its length.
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
		pairs[k] = rowsApart(c, (k+1)*spacing)
	}
	return pairs
}

func rowsApart(c framework.Calendar, steps int) (pairs [][2]int) {
	for row := range c.Times {
		if earlier, ok := c.Lag(row, steps); ok {
			pairs = append(pairs, [2]int{row, earlier})
		}
	}
	return pairs
}

// yearApart returns the lag of a year, with its pairs of rows. A short record has none, as a fitted cycle would pass for memory.
func yearApart(c framework.Calendar, spacing int) (lag int, pairs [][2]int) {
	const leastYears = 2.9
	lag = int(math.Round(c.Step.PerYear() / float64(spacing)))
	if lag < 2 || float64(c.Times[len(c.Times)-1]-c.Times[0]+1) < leastYears*c.Step.PerYear() {
		return 0, nil
	}
	return lag, rowsApart(c, lag*spacing)
}

// A lag has a correlation if there are pairs enough.
type lag struct {
	correlation *float64
	// The sum over the pairs is divided by their number plus the lag, as in R's acf with na.pass.
	pairs, divisor float64
}

func correlogram(series, residuals []float64, rows [][][2]int) []lag {
	lags := make([]lag, len(rows))
	for k := range lags {
		lags[k] = autocorrelation(series, residuals, k+1, rows[k])
	}
	return lags
}

func autocorrelation(series, residuals []float64, k int, rows [][2]int) lag {
	mean, variance := stat.PopMeanVariance(residuals, nil)
	var sum, pairs float64
	for _, row := range rows {
		if product := (series[row[0]] - mean) * (series[row[1]] - mean); !math.IsNaN(product) {
			sum, pairs = sum+product, pairs+1
		}
	}
	if pairs < 5 || variance <= 1e-20 {
		return lag{}
	}
	divisor := pairs + float64(k)
	return lag{new(max(-1, min(1, sum/divisor/variance))), pairs, divisor}
}

// ljungBox divides each squared correlation by its variance, which follows from
// the pairs that it really has. Without gaps that gives n(n + 2) Σ r²/(n − k).
// The AR coefficients are shared by all stations, and cost one station no degree of freedom.
func ljungBox(lags []lag, n int) *result.Test {
	var test result.Test
	for _, l := range lags {
		if l.correlation != nil {
			scaled := *l.correlation * l.divisor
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
