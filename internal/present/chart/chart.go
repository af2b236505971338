// Package chart draws gonum plots in one style, as SVG that is small enough to put in a page.
package chart

import (
	"fmt"
	"html"
	"html/template"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Size is in CSS pixels. A chart is drawn near the size at which it is shown, so that all text is alike.
type Size struct{ Width, Height vg.Length }

// The sizes of panels that stand three and four in a row.
var (
	Third   = Size{330, 250}
	Quarter = Size{232, 175}
)

// A Chart is a plot with a light grid. Its axes grow to hold what is added, and later marks cover earlier ones.
type Chart struct {
	*plot.Plot
	Grid *plotter.Grid
	// Aspect, if set, is the length of a unit of x in units of y. The axes then widen to keep it.
	Aspect float64
}

// New returns a chart with labelled axes.
func New(x, y string) *Chart {
	c := &Chart{Plot: plot.New(), Grid: plotter.NewGrid()}
	c.BackgroundColor = nil
	c.X.Label.Text, c.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		restyle(&axis.Label.TextStyle, 12)
		restyle(&axis.Tick.Label, 11)
		axis.Label.Padding, axis.Padding = 4, 4
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0, 0, 0
		axis.Tick.Marker = Numbers{Most: 6}
	}
	c.Grid.Horizontal = draw.LineStyle{Color: gridColour, Width: 1}
	c.Grid.Vertical = c.Grid.Horizontal
	c.Add(c.Grid)
	return c
}

// restyle sets a font that has Arial's metrics, so that the layout holds in any browser.
func restyle(s *text.Style, size vg.Length) {
	s.Font, s.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, labelColour
}

// Span makes the axes hold a rectangle.
func (c *Chart) Span(x0, x1, y0, y1 float64) *Chart {
	c.X.Min, c.X.Max = min(c.X.Min, x0), max(c.X.Max, x1)
	c.Y.Min, c.Y.Max = min(c.Y.Min, y0), max(c.Y.Max, y1)
	return c
}

// SVG draws the chart. The description is for those who cannot see it.
func (c *Chart) SVG(size Size, description string) template.HTML {
	p, out := *c.Plot, newCanvas(size.Height)
	area := draw.Crop(draw.NewCanvas(out, size.Width, size.Height), 1, -5, 1, -5)
	if c.Aspect > 0 {
		keepAspect(&p, p.DataCanvas(area).Size(), c.Aspect)
	}
	p.Draw(area)
	return template.HTML(fmt.Sprintf(`<svg class="chart" viewBox="0 0 %s %s" role="img" aria-label="%s">%s</svg>`,
		tenths(size.Width), tenths(size.Height), html.EscapeString(description), out))
}

// Responsive draws the chart twice, since a wide one shrunk to a phone cannot be read. The page shows one of the two.
func (c *Chart) Responsive(wide, narrow Size, description string) template.HTML {
	return `<div class="on-wide">` + c.SVG(wide, description) + `</div><div class="on-narrow">` + c.SVG(narrow, description) + `</div>`
}

// Fit returns the size of a given width that suits a chart with an Aspect, within a limit on the height.
func (c *Chart) Fit(width, tallest vg.Length) Size {
	const axes = 40
	shape := (c.Y.Max - c.Y.Min) / (c.X.Max - c.X.Min) / c.Aspect
	if math.IsNaN(shape) {
		shape = 1
	}
	return Size{width, min(tallest, (width-axes)*vg.Length(max(0.35, min(2, shape)))+axes-12)}
}

func keepAspect(p *plot.Plot, area vg.Point, aspect float64) {
	perPixel := max((p.X.Max-p.X.Min)*aspect/float64(area.X), (p.Y.Max-p.Y.Min)/float64(area.Y))
	widen := func(a *plot.Axis, span float64) {
		middle := (a.Min + a.Max) / 2
		a.Min, a.Max = middle-span/2, middle+span/2
	}
	widen(&p.X, perPixel*float64(area.X)/aspect)
	widen(&p.Y, perPixel*float64(area.Y))
}
