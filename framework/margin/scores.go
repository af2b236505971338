package margin

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// farthestScore bounds the normal scores: Φ underflows a little beyond it.
const farthestScore = 37

// Scores returns the normal scores of a panel under any fitted margin: the shocks
// of a Persistent one. They are NaN where a reading or one of its lags is missing, and otherwise finite.
func Scores(m framework.FittedMargin, p *framework.Panel) framework.Matrix {
	if whole, ok := m.(coarse.Margin); ok {
		return mapValues(whole.Scores(p), finiteScore)
	}
	if r, ok := m.(framework.Parametric); ok {
		scores, _ := r.Evaluate(p)
		return mapValues(scores, finiteScore)
	}
	values := p.Values
	if t, ok := m.(framework.Transformed); ok {
		values = mapValues(values, t.Forward)
	}
	var lags []float64
	if l, ok := m.(framework.Lagged); ok {
		lags = l.Lags()
	}
	scores := framework.NewMatrix(values.Rows, values.Cols)
	for i, time := range p.Calendar.Times {
		row := scores.Row(i)
		innovations(row, values, p.Calendar, i, lags)
		for j, v := range row {
			if !math.IsNaN(v) {
				row[j] = finiteScore(m.At(p.Stations[j], time).Score(v))
			}
		}
	}
	if persistent, ok := m.(framework.Persistent); ok {
		return mapValues(persistent.Shocks(p.Calendar, scores), finiteScore)
	}
	return scores
}

func finiteScore(z float64) float64 { return max(-farthestScore, min(farthestScore, z)) }

// innovations fills out with a row of values less its autoregression.
func innovations(out []float64, values framework.Matrix, calendar framework.Calendar, row int, lags []float64) {
	copy(out, values.Row(row))
	for k, coefficient := range lags {
		earlier, ok := calendar.Lag(row, k+1)
		if !ok {
			for j := range out {
				out[j] = math.NaN()
			}
			return
		}
		for j, v := range values.Row(earlier) {
			out[j] -= coefficient * v
		}
	}
}

// mapValues applies f to all but the gaps.
func mapValues(values framework.Matrix, f func(float64) float64) framework.Matrix {
	out := framework.NewMatrix(values.Rows, values.Cols)
	for i, v := range values.Data {
		if !math.IsNaN(v) {
			v = f(v)
		}
		out.Data[i] = v
	}
	return out
}

// present returns a copy of the values without the gaps.
func present(values []float64) []float64 {
	out := make([]float64, 0, len(values))
	for _, v := range values {
		if !math.IsNaN(v) {
			out = append(out, v)
		}
	}
	return out
}

// describeReading names the station and date of an entry of a panel's data.
func describeReading(p *framework.Panel, index int) string {
	return "station " + p.Stations[index%p.Values.Cols].ID + " on " + p.Calendar.Label(index/p.Values.Cols)
}
