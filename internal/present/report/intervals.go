package report

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// A contrast is one of the differences that each model has.
type contrast struct {
	measure, against string
	of               func(*result.Differences) *result.Difference
}

func (in *Input) intervals() Block {
	b := Block{
		Title: "How sure are the differences?", Across: 3,
		Caption: "Bars are 95% intervals from resampling blocks of dates. Left of zero is better, and a bar that crosses zero is no clear difference. " +
			"They allow for another stretch of time, not for another set of stations.",
	}
	if in.snapshot() {
		b.Caption = "Bars are 95% intervals from resampling areas, each with all its samples. Left of zero is better, and a bar that crosses zero is no clear difference."
	}
	models := slices.DeleteFunc(in.entries(), func(e entry) bool { return e.BIC == nil })
	score := strings.ToUpper(in.Verdict.Score)
	for _, c := range []contrast{
		{"BIC", in.Selected, func(d *result.Differences) *result.Difference { return d.BIC }},
		{score, in.Selected, func(d *result.Differences) *result.Difference { return d.Score }},
		{score, "kriging", func(d *result.Differences) *result.Difference { return d.Kriging }},
	} {
		if slices.ContainsFunc(models, func(e entry) bool { return hasInterval(c.of(e.Differences)) }) {
			title, size := c.measure+" against "+c.against, chart.Size{Width: chart.Third.Width, Height: vg.Length(48 + 22*len(models))}
			b.Panels = append(b.Panels, Panel{Title: title, SVG: in.forest(models, c).SVG(size, title)})
		}
	}
	return b
}

func hasInterval(d *result.Difference) bool { return d != nil && d.Interval != nil }

// forest draws each model's difference with its interval: that of a score as a percentage.
func (in *Input) forest(models []entry, what contrast) *chart.Chart {
	c, relative := chart.New("difference", ""), what.measure != "BIC"
	if relative {
		c.X.Label.Text += " (%)"
	}
	c.Grid.Horizontal.Color = nil
	c.Line(chart.Stroke{Colour: chart.Grey, Width: 1}, chart.Point{Y: 0.5}, chart.Point{Y: 0.5 - float64(len(models))})
	var names []string
	for i, e := range models {
		names = append(names, e.Name)
		d, y, scale, colour := what.of(e.Differences), float64(-i), 1.0, in.stroke(e.Name).Colour
		estimate, low, high := gap(d)
		if e.Name == what.against {
			estimate = 0
		} else if relative && d != nil {
			scale = 100 / d.Reference
		}
		c.Line(chart.Stroke{Colour: colour, Width: 2.5}, chart.Point{X: scale * low, Y: y}, chart.Point{X: scale * high, Y: y})
		c.Dots(colour, 8, chart.Point{X: scale * estimate, Y: y})
	}
	c.Rows(names)
	room := (c.X.Max - c.X.Min) / 25
	return c.Span(c.X.Min-room, c.X.Max+room, 0, 0)
}
