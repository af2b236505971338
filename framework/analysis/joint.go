package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// scoreJointly sums over the scored dates the log density of the held-out readings given the others:
//
//	log c(all stations) − log c(training stations) + Σ log f(held-out reading)
//
// The last term, the margin's density, puts it in the data's units, so models with different margins compare.
func (a *Analysis) scoreJointly(ctx context.Context, m *model) error {
	f := m.prediction
	if len(a.held.Stations) == 0 {
		return nil
	}
	held, margins := marginDensities(f.margin, a.held)
	if margins == nil {
		return nil
	}
	all, err := f.LogDensity(ctx, a.data.Panel.Stations, margin.Scores(f.margin, a.data.Panel))
	var given []float64
	if err == nil {
		given, err = f.LogDensity(ctx, a.training.Stations, margin.Scores(f.margin, a.training))
	}
	if err != nil && !copula.Refused(err) {
		return err
	}
	var joint result.Joint
	for row := score.Skipped; row < held.Rows && err == nil; row++ {
		if n := len(slices.DeleteFunc(held.Row(row), math.IsNaN)); n > 0 {
			joint.N += n
			joint.LogDensity += all[row] - given[row] + margins[row]
		}
	}
	switch {
	case err != nil || math.IsNaN(joint.LogDensity) || math.IsInf(joint.LogDensity, 0):
		m.row.Notes = append(m.row.Notes, "no joint score: the model gives the held-out readings no density, as when two stations share a place and there is no nugget")
	case joint.N > 0:
		joint.PerReading = joint.LogDensity / float64(joint.N)
		m.row.Joint = &joint
	}
	return nil
}

// marginDensities returns a panel's normal scores and each row's log density, or nil for a margin that does not tell it.
func marginDensities(m framework.FittedMargin, p *framework.Panel) (scores framework.Matrix, rows []float64) {
	if parametric, ok := m.(framework.Parametric); ok {
		return parametric.Evaluate(p)
	}
	if m.Summary().Family == "uniform" {
		return margin.Scores(m, p), make([]float64, p.Values.Rows)
	}
	return scores, nil
}
