package report

import (
	"html/template"
	"slices"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// rain returns the Brier scores and the reliability plots, if the readings are like rain.
func (in *Input) rain(scored []entry) []Block {
	scored = slices.DeleteFunc(slices.Clone(scored), func(e entry) bool { return e.scores.Rain == nil })
	if len(scored) == 0 {
		return nil
	}
	plots := Block{
		Title: "Is the chance of rain honest?", Across: 4,
		Caption: "The readings are grouped by the chance of rain that they were given. On the diagonal, it rained as often as was said.",
	}
	t := Table{Head: []template.HTML{"Model", "A wet day", "Heavy rain"}}
	var charts []*chart.Chart
	var losses [][]float64
	for _, e := range scored {
		r, row := e.scores.Rain, in.modelRow(e.Name)
		row.Cells = []Cell{{Text: words.Significant(r.BrierWet, 3)}, {Text: words.Significant(r.BrierHeavy, 3)}}
		t.Rows, losses = append(t.Rows, row), append(losses, []float64{r.BrierWet, r.BrierHeavy})

		var points []chart.Point
		for _, bin := range r.Reliability {
			points = append(points, chart.Point{X: bin.Predicted, Y: bin.Observed})
		}
		c, colour := chart.New("chance given", "share wet").Span(0, 1, 0, 1), in.stroke(e.Name).Colour
		c.X.Tick.Marker, c.Y.Tick.Marker = chart.Numbers{Most: 3}, chart.Numbers{Most: 3}
		c.Line(chart.Guide, chart.Point{}, chart.Point{X: 1, Y: 1})
		c.Line(chart.Stroke{Colour: colour, Width: 1.4}, points...)
		c.Dots(colour, 5, points...)
		charts, plots.Panels = append(charts, c), append(plots.Panels, Panel{Title: e.Name})
	}
	markLeast(t.Rows, losses)
	return []Block{plots.drawn(charts, chart.Size{Width: chart.Quarter.Width, Height: 190}), {
		Title: "Brier scores", Table: &t,
		Caption: markup("The mean squared difference between the chance that was given and what happened: lower is better. Heavy rain is over %.4g %s, as on a tenth of the wet days.",
			scored[0].scores.Rain.Heavy, in.Data.Units),
	}}
}
