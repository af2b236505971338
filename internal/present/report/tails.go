package report

import (
	"html/template"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func simulated(t result.Tails) bool { return t.SimulatedAt > 0 }

func (in *Input) pickands() Block {
	b := Block{
		Title: "Pickands functions: dependence in the limit of the tails", Across: 4, Keys: in.modelKeys(),
		Caption: "A curve along the top means that extremes at the two stations are in the end independent, and one along the dashed V that they always coincide. " +
			"The models on the top line would hide one another, so they are named under each plot. The curves are what each model extrapolates, not something that the data show.",
	}
	for i, e := range in.Examples {
		if i > 0 && i < len(in.Examples)-1 {
			continue
		}
		for side, name := range []string{"lower tail", "upper tail"} {
			c := chart.New("t", "A(t)").Span(0, 1, 0.5, 1.01)
			c.X.Tick.Marker = chart.Numbers{Most: 3}
			c.Line(chart.Guide, chart.Point{Y: 1}, chart.Point{X: 0.5, Y: 0.5}, chart.Point{X: 1, Y: 1}, chart.Point{Y: 1})
			var independent []string
			for _, m := range in.inDrawingOrder() {
				values := [2]result.Tail{m.Tails[i].Lower, m.Tails[i].Upper}[side].Pickands
				if len(values) > 0 && slices.Min(values) > 0.995 {
					independent = append(independent, m.Name)
					continue
				}
				curve := make([]chart.Point, len(values))
				for k, a := range values {
					curve[k] = chart.Point{X: m.Tails[i].T[k], Y: a}
				}
				c.Line(in.stroke(m.Name), curve...)
			}
			panel := Panel{Title: e.Kind + " pair, " + name}
			if independent != nil {
				panel.Foot = "On the top line: " + strings.Join(independent, ", ")
			}
			panel.SVG = c.SVG(chart.Size{Width: chart.Quarter.Width, Height: 230}, "Pickands functions: "+panel.Title)
			b.Panels = append(b.Panels, panel)
		}
	}
	return b
}

func (in *Input) lambdas() Block {
	if len(in.Examples) == 0 {
		return Block{}
	}
	t := &Table{Groups: []Group{{"", 1}}, Head: []template.HTML{"Model"}}
	for _, e := range in.Examples {
		t.Groups, t.Head = append(t.Groups, Group{e.Kind + " pair, " + in.distance(in.apart(e.Pair)), 2}), append(t.Head, "λ<sub>L</sub>", "λ<sub>U</sub>")
	}
	for _, m := range in.Fitted {
		row := in.modelRow(m.Name)
		if slices.ContainsFunc(m.Tails, simulated) {
			row.Note = "approximate"
		}
		for _, tails := range m.Tails {
			row.Cells = append(row.Cells, Cell{Text: words.Fixed(value(tails.Lower.Lambda), 3)}, Cell{Text: words.Fixed(value(tails.Upper.Lambda), 3)})
		}
		t.Rows = append(t.Rows, row)
	}
	b := Block{Title: "Tail dependence coefficients", Table: t, Caption: "λ is the chance that one station is extreme given that the other is, as the level grows ever rarer."}
	if in.Censored {
		b.Caption += " In a tail that is censored, it rests on the family alone and on no reading."
	}
	if slices.ContainsFunc(in.Fitted, func(m Model) bool { return slices.ContainsFunc(m.Tails, simulated) }) {
		b.Caption += " An approximate one is simulated at a finite level, as its family gives no limit, and overstates a λ of zero."
	}
	return b
}
