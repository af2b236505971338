package verdict

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/judge/measure"
)

// misfits says where the selected model fails the data. A long record shows
// every trifle, so each finding must be large as well as beyond chance.
func (c Contest) misfits(selected *Candidate) []string {
	all := []string{
		farFromData(selected), c.wrongTail(selected, measure.Lower), c.wrongTail(selected, measure.Upper),
		c.wrongShape(), c.yearlyMemory(), c.behindBaselines(selected),
	}
	return slices.DeleteFunc(all, func(text string) bool { return text == "" })
}

// measureNames follows each.
var measureNames = []string{"rank correlations", "lower tails", "upper tails", "asymmetry"}

func each(d *result.Delta) []float64 { return []float64{d.Rho, d.Lower, d.Upper, d.Skew} }

func farFromData(m *Candidate) string {
	const floors, leastExcess = 2.5, 0.03
	if m.Delta == nil || m.NoiseFloor == nil {
		return ""
	}
	var far []string
	for k, name := range measureNames {
		if delta, floor := each(m.Delta)[k], each(m.NoiseFloor)[k]; delta > floors*floor && delta > floor+leastExcess {
			far = append(far, fmt.Sprintf("%s (Δ %.3f, where chance gives %.3f)", name, delta, floor))
		}
	}
	if far == nil {
		return ""
	}
	return "It is far from the pairs' " + words.Join(far, "and") + "."
}

// wrongTail looks at the 5% most extreme readings, and asks for most bands of distance to lie on one side of the envelope.
func (c Contest) wrongTail(m *Candidate, tail measure.Tail) string {
	const share, leastGap = 0.05, 0.05
	var above, below, bands int
	var data, model float64
	for i, e := range m.Chi {
		cell := c.Chi.Cells[i]
		if cell.Tail != tail || cell.Share != share || !finite(cell.Data+e.Mean) {
			continue
		}
		bands, data, model = bands+1, data+cell.Data, model+e.Mean
		if cell.Data > e.High {
			above++
		} else if cell.Data < e.Low {
			below++
		}
	}
	data, model = data/float64(bands), model/float64(bands)
	if 2*max(above, below) <= bands || math.Abs(data-model) < leastGap {
		return ""
	}
	amount := "few"
	if data < model {
		amount = "many"
	}
	return fmt.Sprintf("It gives too %s joint %s: among the most extreme 5%%, χ is %.2f where the data have %.2f.", amount, [...]string{"lows", "highs"}[tail], model, data)
}

func (c Contest) wrongShape() string {
	const level, leastGap = 0.01, 0.05
	if c.Margin == nil {
		return ""
	}
	var wrong int
	for _, s := range c.Margin.Stations {
		if t := s.KolmogorovSmirnov; t != nil && t.PValue < level && t.Statistic > leastGap {
			wrong++
		}
	}
	if wrong == 0 || 4*wrong < len(c.Margin.Stations) {
		return ""
	}
	return fmt.Sprintf("The margin's scores are not uniform at %d of %d stations, and a family may take that for dependence", wrong, len(c.Margin.Stations)) +
		c.try("margin.climate: own, or a margin.transform")
}

// try ends a sentence about the margin.
func (c Contest) try(keys string) string {
	if c.Tunable {
		return "; try " + keys + "."
	}
	return "."
}

// yearlyMemory takes the stations for one, as they share their weather.
func (c Contest) yearlyMemory() string {
	const least, standardErrors = 0.1, 3
	if c.Margin == nil || c.Margin.Yearly == nil {
		return ""
	}
	if y := c.Margin.Yearly; y.Value > max(least, standardErrors/math.Sqrt(float64(y.Pairs))) {
		return fmt.Sprintf("The margin's scores are correlated from year to year (%.2f at lag %d), so part of the annual cycle passes for dependence", y.Value, y.Lag) +
			c.try("more margin.harmonics, with margin.climate: own")
	}
	return ""
}

func (c Contest) behindBaselines(selected *Candidate) string {
	const farAbove = 1.1
	own, best, bestName, idw := c.rmse(selected.Skill), math.Inf(1), "", math.NaN()
	others := own
	for _, m := range c.rivals() {
		others = lesser(others, c.rmse(m.Skill))
	}
	for _, b := range c.Baselines {
		rmse := c.rmse(b.Skill)
		if rmse < best {
			best, bestName = rmse, b.Name
		}
		if b.Name == "idw" {
			idw = rmse
		} else {
			others = lesser(others, rmse)
		}
	}
	ownText, bestText := words.Significant(own, 3), words.Significant(best, 3)
	switch {
	case idw < others && bestText != words.Significant(others, 3):
		return fmt.Sprintf("Plain inverse distance weighting predicts better than every model, with an RMSE of %s against its %s; "+
			"look for a faulty station, or a covariate that misleads.", bestText, ownText)
	case own > farAbove*best:
		return fmt.Sprintf("Its RMSE, %s, is far above the %s of %s; look for a faulty station, or a margin that does not suit the readings.", ownText, bestText, bestName)
	}
	return ""
}

// rmse is NaN for a predictor that was not scored.
func (c Contest) rmse(s result.Skill) float64 {
	scores := s.Holdout
	if c.Folded {
		scores = s.CrossValidation
	}
	if scores == nil {
		return math.NaN()
	}
	return scores.RMSE
}

// lesser keeps a unless b is less, and so passes over a b of NaN.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
