package report

import (
	"html/template"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// A Section is a part of the page. One whose blocks are all empty is left out.
type Section struct {
	ID, Title, Lead string
	Warnings        []string
	Blocks          []Block
}

// A Block is a figure, a table or a list, with a caption that says how to read it.
type Block struct {
	Title   string
	Caption template.HTML
	Keys    []Key
	Panels  []Panel
	// Across is the number of panels in a row of a wide page: 1, 2, 3 or 4.
	Across int
	Table  *Table
	Items  []string
	Code   string
	Map    *mapView
	HTML   template.HTML
	// Folded hides the block behind its title.
	Folded bool
}

func (b Block) empty() bool {
	return len(b.Panels)+len(b.Items) == 0 && (b.Table == nil || len(b.Table.Rows) == 0) && b.Code == "" && b.Map == nil && b.HTML == ""
}

// drawn gives the block's panels their charts, all on one y axis so that they can be compared.
func (b Block) drawn(charts []*chart.Chart, size chart.Size) Block {
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range charts {
		low, high = min(low, c.Y.Min), max(high, c.Y.Max)
	}
	for i, c := range charts {
		c.Y.Min, c.Y.Max = low, high
		b.Panels[i].SVG = c.SVG(size, b.Title+": "+b.Panels[i].Title)
	}
	return b
}

// A Panel is one chart of a figure.
type Panel struct {
	// The Note stands beside the title, and the Foot under the chart.
	Title, Note, Foot string
	SVG               template.HTML
	Scale             *colourScale
}

// A Key is an entry of a legend. Its shape is dot, line, dashed, band or triangle, unless it has a sample of a line.
type Key struct {
	Label, Shape, Colour string
	Sample               template.HTML
}

func key(label, shape string, c color.Color) Key {
	return Key{Label: label, Shape: shape, Colour: chart.Hex(c)}
}

// stroke is the look of a model throughout the page. Anything else, such as a baseline, is grey.
func (in *Input) stroke(name string) chart.Stroke {
	i := slices.IndexFunc(in.Models, func(m result.Model) bool { return m.Name == name })
	if i < 0 {
		return baselineStroke
	}
	lead := slices.IndexFunc(in.Models, func(m result.Model) bool { return m.Name == in.lead().Name })
	return chart.Category(i, lead)
}

// inDrawingOrder puts the leading model first, as its line is solid and would hide the others.
func (in *Input) inDrawingOrder() []Model {
	lead := in.lead()
	return append([]Model{lead}, slices.DeleteFunc(slices.Clone(in.Fitted), func(m Model) bool { return m.Name == lead.Name })...)
}

var baselineStroke = chart.Stroke{Colour: chart.Grey, Width: 1.6}

// modelKeys is the legend of a figure with a line for each model.
func (in *Input) modelKeys() (keys []Key) {
	for _, m := range in.inDrawingOrder() {
		keys = append(keys, Key{Label: m.Name, Sample: in.stroke(m.Name).Sample()})
	}
	return keys
}

// A colourScale is the legend of a ramp.
type colourScale struct {
	Gradient template.CSS
	Labels   [3]string
}

func newColourScale(r chart.Ramp, low, high float64) *colourScale {
	return &colourScale{
		Gradient: template.CSS("linear-gradient(to right," + strings.Join(r.Stops(), ",") + ")"),
		Labels:   [3]string{words.Significant(low, 3), words.Significant((low+high)/2, 3), words.Significant(high, 3)},
	}
}

// A Table is shown as it is written. Groups, if any, are headings above runs of columns.
type Table struct {
	Groups []Group
	Head   []template.HTML
	Rows   []Row
	// Words aligns the cells to the left.
	Words bool
}

// A Group is a heading over some columns.
type Group struct {
	Title   string
	Columns int
}

// A Row starts with its name, which has a swatch if it has a colour.
type Row struct {
	Name, Note, Colour string
	Marked             bool
	Cells              []Cell
}

// A Cell may have a second, smaller line. The best of a column is set in bold.
type Cell struct {
	Text, Note string
	Best       bool
}

// modelRow starts the row of a model or a baseline.
func (in *Input) modelRow(name string, cells ...Cell) Row {
	return Row{Name: name, Colour: chart.Hex(in.stroke(name).Colour), Marked: name == in.Selected, Cells: cells}
}

// trimmed leaves out the columns that hold nothing. Head has an entry for the names too.
func (t Table) trimmed() *Table {
	for j := len(t.Head) - 2; j >= 0; j-- {
		if slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Cells[j].Text != "" }) {
			continue
		}
		t.Head = slices.Delete(t.Head, j+1, j+2)
		for i := range t.Rows {
			t.Rows[i].Cells = slices.Delete(t.Rows[i].Cells, j, j+1)
		}
		for g, column := 0, j+1; g < len(t.Groups); g++ {
			if column -= t.Groups[g].Columns; column < 0 {
				t.Groups[g].Columns--
				break
			}
		}
	}
	t.Groups = slices.DeleteFunc(t.Groups, func(g Group) bool { return g.Columns == 0 })
	return &t
}
