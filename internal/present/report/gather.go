package report

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/assess"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/tails"
)

// Gather adds to an assessment what only the report shows. The preview is nil if nothing was mapped.
func Gather(ctx context.Context, a *assess.Findings, preview *maps.Preview) (*Input, error) {
	models := a.Fitted()
	in := &Input{
		Result: a.Result, All: a.Data.Panel, Training: a.Training, Held: a.Data.Holdout,
		Names: a.Data.Names, Variable: a.Data.Form.Value,
		Censored: a.Comparison.Data().Censored(), Spread: a.SpreadScores(),
		Scores: a.Window.Clamp(a.Comparison.Scores), Ranked: fit.IsRanked(a.Comparison.FittedMargin), Pairs: a.Pairs, Empirical: a.Empirical, Preview: preview,
		Examples: Examples(a.Training.Stations, a.Comparison.Scores, a.Pairs), Chi: a.Chi, Variogram: a.Variogram, Fitted: make([]Model, len(models)),
	}
	if path := a.Inputs.Boundary; path != "" {
		boundary, err := grid.ReadBoundary(path, a.Data.Panel.Frame)
		if err != nil {
			return nil, err
		}
		in.Boundary = boundary.Polygons
	}
	if path := a.Inputs.Regions; path != "" && in.Risk != nil {
		var err error
		if in.Regions, err = grid.ReadRegions(path, a.Data.Panel.Frame, in.Config.Risk.Name); err != nil {
			return nil, err
		}
	}
	errs := make([]error, len(models))
	err := work.Each(ctx, len(models), func(i int) error {
		in.Fitted[i], errs[i] = gatherModel(ctx, a, models[i], in.Examples)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	for i, err := range errs {
		if err != nil {
			a.Warn("%s: the report lacks some of its figures: %v", models[i].Name, err)
		}
	}
	return in, nil
}

// gatherModel returns a model's detail, and the selected one's draws for the examples. What it returns is of use also with an error.
func gatherModel(ctx context.Context, a *assess.Findings, m *fit.Model, examples []Example) (_ Model, err error) {
	e := a.Evidence[m]
	out := Model{
		Model: m.Row, Described: m.Comparison.Parameters(), Measures: e.Measures, Chi: e.Chi, Variogram: e.Variogram, Records: a.Judged(e),
		Summary: m.Comparison.Family.Summary, Tails: make([]result.Tails, len(examples)),
	}
	for i := range examples {
		example := &examples[i]
		sites := []framework.Site{a.Training.Stations[example.J], a.Training.Stations[example.K]}
		if out.Tails[i], err = tails.Of(ctx, a.Set, m, sites); err != nil {
			return out, err
		}
		if m.Name == a.Result.Selected {
			draws := driver.Draws{Count: example.Draws.Rows, Seed: a.Seed("report", i)}
			if example.Draws, err = m.Comparison.Sample(ctx, sites, draws); err != nil {
				return out, err
			}
			example.Draws = a.Window.Of([]int{example.J, example.K}).Clamp(example.Draws)
		}
	}
	return out, nil
}
