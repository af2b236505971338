package margin

import (
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// bends gives a dated covariate the readings' transform, as it is mostly another estimate of them.
var bends = map[string]string{transformSqrt: climate.Root, transformLog: climate.Log}

// apart returns the regression with its dated covariates set apart from the other slopes.
func (r regression) apart(p *framework.Panel) (regression, error) {
	if names := dated.Among(slices.Concat(r.seasonal, r.scale), p.Stations); names != nil {
		return r, fault.Input("%s changes by date, and so has one slope, in the mean; take it out of margin.seasonal and margin.scale", names[0])
	}
	r.dated, r.slopes = dated.Among(r.slopes, p.Stations), dated.Without(r.slopes, p.Stations)
	if lack := dated.BesideReadings(p, r.dated); lack != nil {
		return r, fault.Input("margin: %s, where there are readings; give it values there, or leave those readings out", lack.Words(p.Calendar.Step, "station"))
	}
	return r, nil
}

// A refit fits a margin again, to predict. It is nil where there is no call for that.
type refit func() (framework.FittedMargin, error)

func (r regression) refitting(again refit) refit {
	if r.dated == nil || r.contrasts {
		return nil
	}
	return again
}

// Contrasted returns the margin whose slopes along dated covariates fit the differences between neighbours, or nil if
// it has no such slopes. A model's field is often right about the day's level and less so about the detail. The
// stations tell a prediction the level, so it needs the slope of the detail; a simulated record needs that of the whole.
func (again refit) Contrasted() (framework.FittedMargin, error) {
	if again == nil {
		return nil, nil
	}
	return again()
}
