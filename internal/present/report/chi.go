package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// jointExtremes gives each model a figure of χ(u). Those that the verdict recommends come first, and the others are folded.
func (in *Input) jointExtremes() []Block {
	var open, folded []Block
	for _, m := range in.Fitted {
		switch {
		case m.Chi == nil:
		case m.Name == in.lead().Name || m.Name == in.Verdict.ForExtremes:
			open = append(open, in.chiFigure(m))
		default:
			b := in.chiFigure(m)
			b.Folded = true
			folded = append(folded, b)
		}
	}
	if open != nil {
		open[0].Caption = "χ(u) is the chance that one station lies beyond its quantile u, given that another does. Dots above the band are joint extremes " +
			"that the model gives too seldom. The records have the data's length and gaps; <code>chi.csv</code> has every quantile at every distance."
	}
	return append(open, folded...)
}

// chiFigure has a row for each tail: near and far pairs against u, and then one u against distance.
func (in *Input) chiFigure(m Model) Block {
	colour, bands := in.stroke(m.Name).Colour, in.Chi.Bands
	shown := slices.Compact([]int{(len(bands) - 1) / 3, len(bands) - 1})
	share := slices.MinFunc(in.Chi.Shares, func(a, b float64) int { return cmp.Compare(math.Abs(a-0.05), math.Abs(b-0.05)) })
	b := Block{
		Title: "Joint extremes, χ(u): the data and " + m.Name, Across: len(shown) + 1,
		Keys: []Key{key("data", "dot", chart.Ink), key(m.Name, "line", colour), key("95% of its simulated records", "band", chart.Faded(colour, 0.25))},
	}
	var charts []*chart.Chart
	for _, tail := range []measure.Tail{measure.Lower, measure.Upper} {
		if !slices.ContainsFunc(in.Chi.Cells, func(c measure.Cell) bool { return c.Tail == tail && finite(c.Data) }) {
			continue
		}
		title := [...]string{"Lows", "Highs"}[tail]
		for _, band := range shown {
			c := in.levelChart(tail)
			in.drawChi(c, m, colour, func(c measure.Cell) (float64, bool) { return towards(tail, c.Share), c.Tail == tail && c.Band == band })
			charts, b.Panels = append(charts, c), append(b.Panels, Panel{Title: title, Note: "pairs about " + in.distance(bands[band].Mean) + " apart"})
		}
		c := chart.New(in.distanceLabel(), "χ").Span(0, 0, 0, 1)
		c.X.Tick.Marker = chart.Numbers{Most: 5}
		in.drawChi(c, m, colour, func(c measure.Cell) (float64, bool) { return bands[c.Band].Mean, c.Tail == tail && c.Share == share })
		charts, b.Panels = append(charts, c), append(b.Panels, Panel{Title: title, Note: fmt.Sprintf("at u = %.3g", measure.Cell{Tail: tail, Share: share}.U())})
	}
	return b.drawn(charts, chart.Size{Width: chart.Third.Width, Height: 190})
}

// towards places a share on a logarithmic axis that runs the way of u.
func towards(tail measure.Tail, share float64) float64 {
	return [...]float64{math.Log(share), -math.Log(share)}[tail]
}

func (in *Input) levelChart(tail measure.Tail) *chart.Chart {
	var ticks plot.ConstantTicks
	for _, share := range in.Chi.Shares {
		if share != 0.15 { // it would crowd the others
			ticks = append(ticks, plot.Tick{Value: towards(tail, share), Label: fmt.Sprintf("%.3g", measure.Cell{Tail: tail, Share: share}.U())})
		}
	}
	c := chart.New("u", "χ").Span(ticks[0].Value, ticks[0].Value, 0, 1)
	c.X.Tick.Marker = ticks
	return c
}

// drawChi draws the cells that place takes, each at the x that it gives.
func (in *Input) drawChi(c *chart.Chart, m Model, colour color.Color, place func(measure.Cell) (x float64, taken bool)) {
	var data, mean, low, high []chart.Point
	for i, cell := range in.Chi.Cells {
		if x, taken := place(cell); taken && finite(cell.Data) {
			e := m.Chi[i]
			data, mean = append(data, chart.Point{X: x, Y: cell.Data}), append(mean, chart.Point{X: x, Y: e.Mean})
			low, high = append(low, chart.Point{X: x, Y: e.Low}), append(high, chart.Point{X: x, Y: e.High})
		}
	}
	c.Band(chart.Faded(colour, 0.25), low, high)
	c.Line(chart.Stroke{Colour: colour, Width: 1.6}, mean...)
	c.Dots(chart.Ink, 5, data...)
}
