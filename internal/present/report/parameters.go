package report

import (
	"html/template"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func (in *Input) parameters() Section {
	b := Block{
		Title: "Estimates and their standard errors", Table: in.parameterTable(func(m Model) *result.Fit { return &m.Fit }),
		Caption: "A parameter that is fixed or on a bound has no standard error.",
	}
	switch frame := in.Training.Frame; {
	case frame.Planar:
		b.Caption += markup(" A range is in %s.", crs.DistanceUnit(frame))
	case frame.Globe:
		b.Caption += " A range is in km. x and y run through the Earth in 1000 km, towards 90°E and the north pole."
	default:
		b.Caption += " A range is in km, and a slope along x or y is per 1000 km east or north of the stations' centre."
	}
	again := Block{Title: "The same, as fitted again to predict", Folded: true, Table: in.parameterTable(func(m Model) *result.Fit { return m.Prediction })}
	return Section{ID: "parameters", Title: "Parameters", Blocks: []Block{b, again, in.planes()}}
}

// A parameter is one number of a fit. Its state is empty, fixed or "on a bound".
type parameter struct {
	name, state        string
	estimate, stdError float64
}

// parametersOf lists those of a fit in the family's order, and then those of its own margin, if it has one.
func parametersOf(m Model, f *result.Fit) (list []parameter) {
	if f == nil {
		return nil
	}
	for _, d := range m.Described {
		p := parameter{name: d.Name, estimate: lookUp(f.Parameters, d.Name), stdError: lookUp(f.StdErrors, d.Name)}
		if slices.Contains(f.AtBound, d.Name) {
			p.state = "on a bound"
		} else if !slices.Contains(f.Free, d.Name) {
			p.state = "fixed"
		}
		list = append(list, p)
	}
	for _, name := range slices.Sorted(maps.Keys(f.Derived)) {
		list = append(list, parameter{name: name, estimate: f.Derived[name], stdError: lookUp(f.StdErrors, name)})
	}
	return append(list, parametersOfMargin(f.Margin, "margin.")...)
}

func parametersOfMargin(m *result.Margin, prefix string) (list []parameter) {
	if m == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(m.Parameters)) {
		list = append(list, parameter{name: prefix + name, estimate: m.Parameters[name], stdError: lookUp(m.StdErrors, name)})
	}
	return list
}

func (in *Input) parameterTable(fit func(Model) *result.Fit) *Table {
	t := Table{Head: []template.HTML{"Parameter"}}
	for j, m := range in.Fitted {
		t.Head = append(t.Head, markup(`<i class="dot" style="color:%s"></i>%s`, chart.Hex(in.stroke(m.Name).Colour), m.Name))
		for _, p := range parametersOf(m, fit(m)) {
			i := slices.IndexFunc(t.Rows, func(r Row) bool { return r.Name == p.name })
			if i < 0 {
				i, t.Rows = len(t.Rows), append(t.Rows, Row{Name: p.name, Note: meaning(m, p.name), Cells: make([]Cell, len(in.Fitted))})
			}
			if t.Rows[i].Cells[j] = (Cell{Text: words.Significant(p.estimate, 3), Note: p.state}); p.state == "" && finite(p.stdError) {
				t.Rows[i].Cells[j].Note = "± " + words.Significant(p.stdError, 2)
			}
		}
	}
	return t.trimmed()
}

func (in *Input) planes() Block {
	b := Block{
		Title: "Parameters that vary in space", Across: 4,
		Caption: "Each dot is a station, coloured by the value that the model gives it there. These are fitted planes, so they show a trend across the network and no local detail.",
	}
	for _, m := range in.Fitted {
		for _, intercept := range m.Described {
			if values := planeValues(m, intercept, in.All.Stations); values != nil {
				b.Panels = append(b.Panels, in.planePanel(m.Name, planeName(intercept.Name), values))
			}
		}
	}
	return b
}

// planeValues returns an intercept with its slopes at each site, or nil if no slope tilts it.
func planeValues(m Model, intercept framework.Parameter, sites []framework.Site) []float64 {
	slopes := slices.DeleteFunc(slices.Clone(m.Described), func(p framework.Parameter) bool {
		return p.Along == "" || p.Intercept != intercept.Name || m.Parameters[p.Name] == 0
	})
	if len(slopes) == 0 {
		return nil
	}
	values := make([]float64, len(sites))
	for j, s := range sites {
		values[j] = m.Parameters[intercept.Name]
		for _, slope := range slopes {
			along, _ := s.Along(slope.Along) // the fit has checked that every station has it
			values[j] += m.Parameters[slope.Name] * along
		}
		if intercept.Logarithm {
			values[j] = math.Exp(values[j])
		}
	}
	return values
}

var greek = map[string]string{"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "mu": "μ", "nu": "ν", "sigma": "σ", "tau": "τ", "theta": "θ"}

// planeName makes α(s) of alpha_0.
func planeName(intercept string) string {
	name := strings.TrimSuffix(intercept, "_0")
	if letter, ok := greek[name]; ok {
		name = letter
	}
	return name + "(s)"
}

func (in *Input) planePanel(model, name string, values []float64) Panel {
	const shades = 32
	low, high := extent(values)
	var groups [shades + 1][]chart.Point
	for _, j := range in.drawnStations() {
		if finite(values[j]) {
			shade := int(math.Round(shades * (values[j] - low) / (high - low)))
			groups[shade] = append(groups[shade], in.place(in.All.Stations[j].Point))
		}
	}
	c := in.newMapChart()
	c.X.Tick.Marker = in.eastings(4)
	in.drawBoundary(c, chart.Grey)
	for shade, points := range groups {
		c.Dots(chart.Viridis.At(float64(shade)/shades), 1.6*dotSize(len(values)), points...)
	}
	title := name + " of " + model
	return Panel{Title: title, SVG: c.SVG(c.Fit(chart.Quarter.Width, 260), title), Scale: newColourScale(chart.Viridis, low, high)}
}
