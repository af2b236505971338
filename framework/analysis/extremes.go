package analysis

import (
	"context"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/product/risk"
	"github.com/tailfield/tailfield/internal/product/tails"
)

// A RiskQuery asks about events in regions. What it leaves unset comes from the config.
type RiskQuery struct {
	config.Risk
	// Sites, if there are any, are the one region, and have equal weights.
	Sites []framework.Site
	// Grid is the terrain that gives cells their covariates, as in config.Map.
	Grid string
	// Model is a model's name. Empty means every model.
	Model string
	// Dates are as in config.Map. None means a time step of the record taken at random.
	Dates []string
}

// Risk finds how likely it is that more than a share of each region lies beyond
// a level: given every station's reading on each date, or over the record's calendar.
func (a *Analysis) Risk(ctx context.Context, q RiskQuery) (*result.Risk, error) {
	answer, err := risk.Answer(a.context(ctx), a.set, risk.Query(q))
	if err := a.set.OutsideMargin.Failure(); err != nil {
		return nil, err
	}
	return answer, err
}

// A TailQuery says whose tails to give.
type TailQuery struct {
	// Model is a model's name. Empty means all that were fitted.
	Model string
	// Stations are the ids of two or more stations.
	Stations []string
	// Curves asks, of a pair, for λ as a function of the correlation too.
	Curves bool
}

// Tails returns the limits of the stations' joint extremes under each model's comparison fit.
func (a *Analysis) Tails(ctx context.Context, q TailQuery) ([]result.Tails, error) {
	return tails.Answer(a.context(ctx), a.set, q.Model, q.Stations, q.Curves)
}
