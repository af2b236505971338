package study

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/sheet"
)

// missedGain is the gain in log-likelihood beyond which two climbs found different optima.
const missedGain = 0.01

// A Tally collects the results of a design's units.
type Tally struct {
	design result.StudyDesign
	fits   [][]outcome // by unit, then estimator
}

// NewTally returns an empty tally.
func NewTally(d result.StudyDesign) *Tally { return &Tally{d, make([][]outcome, Units(d))} }

// Add takes a result as Run gave it.
func (t *Tally) Add(unit int, payload []byte) error {
	if err := json.Unmarshal(payload, &t.fits[unit]); err != nil || len(t.fits[unit]) != len(t.design.Study.Estimators) {
		return fmt.Errorf("the result of unit %d is not one of this version of Tailfield; run the study again in a new folder", unit)
	}
	return nil
}

// tables returns the study's cells, and a sheet of every fit. All units must be in.
func (t *Tally) tables() (cells []result.StudyCell, replicates *sheet.Sheet) {
	d := t.design
	replicates = new(sheet.Sheet).Text("family", "estimator", "stations", "times", "replicate", "status", "loglik").Text(d.Estimated...)
	if d.Study.FromTruth {
		replicates.Text("truth_gain")
	}
	replicates.Text("reason").End()
	for k, estimator := range d.Study.Estimators {
		for size := range sizes(d) {
			at := placeOf(d, size)
			cell := result.StudyCell{Estimator: estimator, Stations: at.stations, Times: at.times}
			var fits []outcome
			for unit := size; unit < len(t.fits); unit += sizes(d) {
				fits = append(fits, t.fits[unit][k])
				t.addRow(label(replicates, d, cell).Int(len(fits)), t.fits[unit][k])
			}
			t.summarise(&cell, fits)
			cells = append(cells, cell)
		}
	}
	return cells, replicates
}

func label(s *sheet.Sheet, d result.StudyDesign, c result.StudyCell) *sheet.Sheet {
	return s.Text(d.Study.Family, c.Estimator).Int(c.Stations).Int(c.Times)
}

var noNumber = new(math.NaN())

func (t *Tally) addRow(s *sheet.Sheet, f outcome) {
	s.Text(string(f.Status)).Exact(*cmp.Or(f.LogLikelihood, noNumber))
	for j := range t.design.Estimated {
		s.Exact(entry(f.Estimates, j))
	}
	if t.design.Study.FromTruth {
		s.Number(*cmp.Or(f.TruthGain, noNumber))
	}
	s.Text(f.Reason).End()
}

// entry returns NaN for a list that is empty.
func entry(numbers []float64, j int) float64 {
	if len(numbers) == 0 {
		return math.NaN()
	}
	return numbers[j]
}

func (t *Tally) summarise(c *result.StudyCell, fits []outcome) {
	sums, squares := make([]float64, len(t.design.Estimated)), make([]float64, len(t.design.Estimated))
	for _, f := range fits {
		if f.TruthGain != nil && *f.TruthGain > missedGain {
			c.Missed++
		}
		if !f.Status.Trusted() {
			c.Failed, c.Reason = c.Failed+1, cmp.Or(c.Reason, f.Reason)
			continue
		}
		for j, name := range t.design.Estimated {
			miss := f.Estimates[j] - t.design.Study.Parameters[name]
			sums[j], squares[j] = sums[j]+miss, squares[j]+miss*miss
		}
	}
	if n := float64(len(fits) - c.Failed); n > 0 {
		for j := range sums {
			c.Bias, c.RMSE = append(c.Bias, sums[j]/n), append(c.RMSE, math.Sqrt(squares[j]/n))
		}
	}
}

func summarySheet(r *result.Study) *sheet.Sheet {
	s := new(sheet.Sheet)
	s.Text("family", "estimator", "stations", "times", "parameter", "truth", "bias", "rmse", "failed").End()
	for _, c := range r.Cells {
		for j, name := range r.Design.Estimated {
			label(s, r.Design, c).Text(name).Exact(r.Design.Study.Parameters[name]).Number(entry(c.Bias, j)).Number(entry(c.RMSE, j)).Int(c.Failed).End()
		}
	}
	return s
}
