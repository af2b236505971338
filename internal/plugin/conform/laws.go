package conform

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// These hold a margin's quantiles, scores and likelihood against one another.

var quantileLevels = floats.Span(make([]float64, 41), -5, 5)

// someTimes are the first, a middle one and the last.
func (m marginTrial) someTimes() []int {
	times := m.panel.Calendar.Times
	return []int{times[0], times[len(times)/3], times[len(times)-1]}
}

// quantileTable has a column per site, and for each of someTimes a row per level.
func (m marginTrial) quantileTable(sites []framework.Site) framework.Matrix {
	var times []int
	z := framework.Matrix{Cols: len(sites)}
	for _, time := range m.someTimes() {
		for _, level := range quantileLevels {
			times, z.Data = append(times, time), append(z.Data, slices.Repeat([]float64{level}, len(sites))...)
		}
	}
	z.Rows = len(times)
	coarse.Quantiles(m.FittedMargin, sites, times, z)
	return z
}

func (m marginTrial) quantilesIncrease() error {
	sites := append(newSites(m.panel, 5), m.panel.Stations...)
	table, n := m.quantileTable(sites), len(quantileLevels)
	laws := coarse.Laws(m.FittedMargin, sites, m.someTimes())
	for j, site := range sites {
		for k, time := range m.someTimes() {
			q, place := table.Select(nil, []int{j}).Data[k*n:(k+1)*n], fmt.Sprintf("at %s on %s", site.ID, m.panel.Calendar.Step.Format(time))
			for i := 1; i < n; i++ {
				if !(q[i] >= q[i-1] && q[i]-q[i-1] <= math.MaxFloat64 && q[n-1] > q[0]) {
					return fmt.Errorf("%s Value(%g) is %g, and Value(%g) is %g", place, quantileLevels[i-1], q[i-1], quantileLevels[i], q[i])
				}
			}
			// A plugin's laws are tables, which must agree with its exact quantiles.
			if median := laws(j, k).Value(0); !(math.Abs(median-q[n/2]) <= 0.01*(q[n/2+4]-q[n/2-4])) {
				return fmt.Errorf("%s the median is %g in one call, and %g in another", place, q[n/2], median)
			}
		}
	}
	return nil
}

// transform returns Forward and Back, which are the identity for a margin without them.
func (m marginTrial) transform() (forward, back func(float64) float64) {
	if t, ok := m.FittedMargin.(framework.Transformed); ok {
		return t.Forward, t.Back
	}
	same := func(v float64) float64 { return v }
	return same, same
}

// scoresInvert makes a record out of known scores, tails included, and asks for them back.
func (m marginTrial) scoresInvert() error {
	const tolerance = 5e-3
	rng, want := rand.New(rand.NewPCG(9, 9)), framework.NewMatrix(m.panel.Values.Rows, m.panel.Values.Cols)
	for i := range want.Data {
		want.Data[i] = 4.5 * (2*rng.Float64() - 1)
	}
	innovations := want.Select(nil, nil)
	coarse.Quantiles(m.FittedMargin, m.panel.Stations, m.panel.Calendar.Times, innovations)
	for i, z := range margin.Scores(m.FittedMargin, m.recordOf(innovations)).Data {
		if math.Abs(z-want.Data[i]) > tolerance {
			return fmt.Errorf("for %s, the reading whose score should be %.4g gets %.4g; Score must invert Value, and Forward Back", m.reading(i), want.Data[i], z)
		}
	}
	law := m.At(m.panel.Stations[0], m.panel.Calendar.Times[0])
	for _, level := range quantileLevels[2:39] {
		if z := law.Score(law.Value(level)); !(math.Abs(z-level) <= tolerance) {
			return fmt.Errorf("for %s, Score(Value(%g)) is %.4g", m.reading(0), level, z)
		}
	}
	return nil
}

// recordOf returns the readings that have some innovations. One that lacks its past
// has no score, and stays the training reading.
func (m marginTrial) recordOf(innovations framework.Matrix) *framework.Panel {
	forward, back := m.transform()
	record, lags := m.copyOfPanel(), m.lags()
	seen := slices.DeleteFunc(slices.Clone(m.panel.Values.Data), math.IsNaN)
	least, most := floats.Min(seen), floats.Max(seen)
	for i, x := range innovations.Data {
		row, station := i/innovations.Cols, i%innovations.Cols
		for k, coefficient := range lags {
			past := gap
			if earlier, ok := record.Calendar.Lag(row, k+1); ok {
				past = forward(record.Values.At(earlier, station))
			}
			x += coefficient * past
		}
		if math.IsNaN(x) {
			continue
		}
		record.Values.Data[i] = back(x)
		if y := record.Values.Data[i]; y != x && !(y >= least && y <= most) {
			record.Values.Data[i] = gap // out here a transform may have a floor, or overflow
		}
	}
	return record
}

// logDensities returns, for each row, the sum of log φ(z) − log Value′(z) + log Forward′(y), and the
// number of its terms. The sum is NaN if a score is so far out that differences say nothing.
func (m marginTrial) logDensities() (rows, counts []float64) {
	const step = 1e-5
	z := m.scores()
	forward, _ := m.transform()
	quantilesAt := func(shift float64) framework.Matrix {
		q := z.Select(nil, nil)
		for i, score := range q.Data {
			q.Data[i] = shift
			if math.Abs(score) < 6 {
				q.Data[i] += score
			}
		}
		coarse.Quantiles(m.FittedMargin, m.panel.Stations, m.panel.Calendar.Times, q)
		return q
	}
	down, up := quantilesAt(-step), quantilesAt(step)
	rows, counts = make([]float64, z.Rows), make([]float64, z.Rows)
	for i, score := range z.Data {
		if math.IsNaN(score) {
			continue
		}
		y := m.panel.Values.Data[i]
		h := step * max(math.Abs(y), 1e-3)
		byReading, byScore := (forward(y+h)-forward(y-h))/(2*h), (up.Data[i]-down.Data[i])/(2*step)
		term := math.Log(special.PDF(score) * byReading / byScore)
		if math.Abs(score) >= 6 || math.IsInf(term, 0) {
			term = gap
		}
		rows[i/z.Cols] += term
		counts[i/z.Cols]++
	}
	return rows, counts
}

// densityTolerance is per reading. It allows for a transform that is known by its table.
const densityTolerance = 5e-3

func (m marginTrial) likelihoodAgrees() error {
	if got := m.Summary().LogLikelihood; got != nil {
		rows, counts := m.logDensities()
		if want := floats.Sum(rows); math.Abs(*got-want) > densityTolerance*floats.Sum(counts) {
			return fmt.Errorf("the summary has the log-likelihood %.6g, and the laws imply %.6g; is a constant or a Jacobian missing?", *got, want)
		}
	}
	return m.rowsAgree()
}

// rowsAgree tests the likelihood of a Parametric margin.
func (m marginTrial) rowsAgree() error {
	parametric, ok := m.FittedMargin.(framework.Parametric)
	if !ok {
		return nil
	}
	z, got := parametric.Evaluate(m.panel)
	want, counts := m.logDensities()
	if err := driver.CheckShape("scores", z, m.panel.Values.Rows, m.panel.Values.Cols); err != nil {
		return fmt.Errorf("its Evaluate gave %w", err)
	}
	if len(got) != len(want) {
		return fmt.Errorf("its Evaluate gave %d log-likelihoods for %d rows", len(got), len(want))
	}
	for row := range want {
		if !math.IsNaN(want[row]) && !(math.Abs(got[row]-want[row]) <= densityTolerance*counts[row]) {
			return fmt.Errorf("on %s Evaluate gives the log-likelihood %.6g, and the laws imply %.6g; is a constant or a Jacobian missing?",
				m.panel.Calendar.Label(row), got[row], want[row])
		}
	}
	return nil
}
