package chart

import (
	"html/template"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Point is in the units of the axes. One that is not finite is a gap.
type Point = plotter.XY

// A Stroke is the look of a line.
type Stroke struct {
	Colour color.Color
	Width  vg.Length
	Dashed bool

	pattern []vg.Length
}

// Guide is the stroke of a line that shows what to expect, rather than data.
var Guide = Stroke{Colour: Grey, Width: 1, Dashed: true}

func (s Stroke) style() draw.LineStyle {
	style := draw.LineStyle{Color: s.Colour, Width: s.Width, Dashes: s.pattern}
	if s.Dashed {
		style.Dashes = []vg.Length{3 * s.Width, 3 * s.Width}
	}
	return style
}

// Sample draws a piece of the line, for a legend.
func (s Stroke) Sample() template.HTML {
	out := newCanvas(8)
	area := draw.NewCanvas(out, 40, 8)
	area.StrokeLine2(s.style(), 2, 4, 38, 4)
	return template.HTML(`<svg class="sample" width="40" height="8" stroke-linecap="round" aria-hidden="true">` + out.String() + `</svg>`)
}

// A mark is a plot.Plotter that paints its points once they are in pixels.
type mark struct {
	plotter.XYs
	paint func(c draw.Canvas, at []vg.Point)
}

func (m mark) DataRange() (x0, x1, y0, y1 float64) { return plotter.XYRange(m.XYs) }

func (m mark) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	at := make([]vg.Point, len(m.XYs))
	for i, point := range m.XYs {
		at[i] = vg.Point{X: x(point.X), Y: y(point.Y)}
	}
	m.paint(c, at)
}

func isGap(p Point) bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) }

// runs splits points at their gaps, and calls each with the ends of every run.
func runs(points []Point, each func(from, to int)) {
	from := 0
	for i := 0; i <= len(points); i++ {
		if i == len(points) || isGap(points[i]) {
			if i > from {
				each(from, i)
			}
			from = i + 1
		}
	}
}

// Line joins points, but not across gaps.
func (c *Chart) Line(s Stroke, points ...Point) {
	runs(points, func(from, to int) {
		c.Add(mark{points[from:to], func(c draw.Canvas, at []vg.Point) { c.StrokeLines(s.style(), c.ClipLinesXY(at)...) }})
	})
}

// Dots marks points with discs. Where translucent ones crowd, they darken.
func (c *Chart) Dots(colour color.Color, diameter vg.Length, points ...Point) {
	points = slices.DeleteFunc(slices.Clone(points), isGap)
	// The dots of one path do not darken each other, so neighbours are dealt to different paths.
	const paths = 12
	c.Add(mark{points, func(c draw.Canvas, at []vg.Point) {
		c.SetLineStyle(draw.LineStyle{Color: colour, Width: diameter})
		for first := range min(paths, len(at)) {
			var path vg.Path
			for i := first; i < len(at); i += paths {
				path.Move(at[i])
				path.Line(at[i])
			}
			c.Stroke(path)
		}
	}})
}

// Triangles marks points with white triangles in an outline.
func (c *Chart) Triangles(outline color.Color, radius vg.Length, points ...Point) {
	c.Add(mark{points, func(c draw.Canvas, at []vg.Point) {
		for _, p := range at {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: color.White, Radius: radius, Shape: draw.PyramidGlyph{}}, p)
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: outline, Radius: radius, Shape: triangle{}}, p)
		}
	}})
}

// triangle is draw.PyramidGlyph's outline. That of draw.TriangleGlyph is a hairline.
type triangle struct{}

func (triangle) DrawGlyph(c *draw.Canvas, s draw.GlyphStyle, p vg.Point) {
	r := 1.25 * s.Radius
	top := p.Add(vg.Point{Y: r})
	c.StrokeLines(draw.LineStyle{Color: s.Color, Width: 1}, []vg.Point{top, p.Add(vg.Point{X: -0.866 * r, Y: -r / 2}), p.Add(vg.Point{X: 0.866 * r, Y: -r / 2}), top})
}

// Band fills between two lines that have the same gaps.
func (c *Chart) Band(colour color.Color, lower, upper []Point) {
	runs(lower, func(from, to int) {
		outline := slices.Concat(lower[from:to], upper[from:to])
		slices.Reverse(outline[to-from:])
		c.Add(mark{slices.DeleteFunc(outline, isGap), func(c draw.Canvas, at []vg.Point) {
			if c.FillPolygon(colour, at); len(at) == 2 {
				c.StrokeLines(draw.LineStyle{Color: colour, Width: 2}, at)
			}
		}})
	})
}

// Bars raises a bar of some width from zero to each point.
func (c *Chart) Bars(colour color.Color, width float64, tops ...Point) {
	for _, p := range tops {
		left, right := p.X-width/2, p.X+width/2
		c.Band(colour, []Point{{X: left, Y: p.Y}, {X: right, Y: p.Y}}, []Point{{X: left}, {X: right}})
	}
}

// Picture stretches an image over a rectangle.
func (c *Chart) Picture(picture image.Image, x0, x1, y0, y1 float64) {
	c.Add(mark{plotter.XYs{{X: x0, Y: y0}, {X: x1, Y: y1}}, func(c draw.Canvas, at []vg.Point) {
		c.DrawImage(vg.Rectangle{Min: at[0], Max: at[1]}, picture)
	}})
}

// Outline is a line that is cut off at the axes instead of widening them, and that skips what the eye cannot see.
func (c *Chart) Outline(s Stroke, points ...Point) {
	c.Add(struct{ plot.Plotter }{mark{points, func(c draw.Canvas, at []vg.Point) {
		var kept []vg.Point
		for i, p := range at {
			if i == 0 || i == len(at)-1 || p.Sub(kept[len(kept)-1]).Dot(p.Sub(kept[len(kept)-1])) > 1 {
				kept = append(kept, p)
			}
		}
		if len(kept) > 2 || len(kept) == 2 && kept[0] != kept[1] {
			c.StrokeLines(s.style(), c.ClipLinesXY(kept)...)
		}
	}}})
}
