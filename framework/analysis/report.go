package analysis

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/present/report"
)

// writeReport writes report.html, and the main tables in forms for print.
func (a *Analysis) writeReport(ctx context.Context, dir string) error {
	s, models := a.assessment, a.fitted()
	if a.Result.Verdict == nil {
		return nil // Assess did not finish
	}
	in := &report.Input{
		Result: a.Result, All: a.data.Panel, Training: a.training, Held: a.data.Holdout,
		Scores: a.comparison.scores, Pairs: s.pairs, Empirical: s.empirical, Preview: s.preview,
		Examples: report.Examples(a.training.Stations, a.comparison.scores, s.pairs), Fitted: make([]report.Model, len(models)),
	}
	if path := a.MapSettings().Boundary; path != "" {
		boundary, err := grid.ReadBoundary(path, a.data.Panel.Frame)
		if err != nil {
			return err
		}
		in.Boundary = boundary.Polygons
	}
	errs := make([]error, len(models))
	err := work.Each(ctx, len(models), func(i int) error {
		in.Fitted[i], errs[i] = a.reported(ctx, models[i], in.Examples)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	for i, err := range errs {
		if err != nil {
			a.warn("%s: the report lacks some of its figures: %v", models[i].Name, err)
		}
	}
	return report.Write(dir, in)
}

// reported gathers a model's detail, and the selected one's draws for the examples. What it returns is of use also with an error.
func (a *Analysis) reported(ctx context.Context, m *model, examples []report.Example) (_ report.Model, err error) {
	e := a.assessment.models[m]
	out := report.Model{
		Model: m.row, Described: m.comparison.Parameters(), Measures: e.measures, Records: a.judged(e),
		Tails: make([]result.Tails, len(examples)),
	}
	for i := range examples {
		example := &examples[i]
		sites := []framework.Site{a.training.Stations[example.J], a.training.Stations[example.K]}
		if out.Tails[i], err = a.tailsOf(ctx, m, sites); err != nil {
			return out, err
		}
		if m.Name == a.Result.Selected {
			draws := driver.Draws{Count: example.Draws.Rows, Seed: a.seed("report", i)}
			if example.Draws, err = m.comparison.Sample(ctx, sites, draws); err != nil {
				return out, err
			}
		}
	}
	return out, nil
}
