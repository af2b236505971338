package assess

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// scoreJointly sums over the scored dates the log density of the held-out readings given the others:
//
//	log c(all stations) − log c(training stations) + Σ log f(held-out reading)
//
// The last term, the margin's density, puts it in the data's units, so models with different margins compare.
// Held-out stations get their own terms in a Local margin, or the errors in those would drown what the families differ in.
func (a *Findings) scoreJointly(ctx context.Context, m *fit.Model) error {
	f := m.Prediction
	if len(a.Held.Stations) == 0 {
		return nil
	}
	whole, err := fit.Including(f.Margin, a.Data.Panel)
	if err != nil {
		return err
	}
	held, margins := fit.Densities(whole, a.Held)
	if margins == nil {
		return nil
	}
	given, err := f.LogDensityGiven(ctx, a.Data.Panel.Stations, fit.ScoresOf(whole, a.Data.Panel), a.Data.Holdout)
	if err != nil && !copula.Refused(err) {
		return err
	}
	var joint result.Joint
	for row := score.Skipped(a.Held.Calendar); row < held.Rows && err == nil; row++ {
		if n := len(slices.DeleteFunc(held.Row(row), math.IsNaN)); n > 0 {
			joint.N += n
			joint.LogDensity += given[row] + margins[row]
		}
	}
	switch {
	case err != nil || math.IsNaN(joint.LogDensity) || math.IsInf(joint.LogDensity, 0):
		m.Row.Notes = append(m.Row.Notes, "no joint score: the model gives the held-out readings no density, as when two stations share a place and there is no nugget")
	case joint.N > 0:
		joint.PerReading = joint.LogDensity / float64(joint.N)
		m.Row.Joint = &joint
	}
	return nil
}
