package report

import (
	"cmp"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func (in *Input) data() Section {
	d := in.Data
	c := in.newMapChart()
	training, held := in.stationPoints()
	in.drawAtlas(c)
	in.drawBoundary(c, chart.Grey)
	c.Dots(chart.Ink, dotSize(len(in.All.Stations))+1, training...)
	c.Triangles(chart.Ink, dotSize(len(in.All.Stations))*0.9, held...)
	wide := c.Fit(510, 420)
	keys := []Key{key("training "+in.unit(), "dot", chart.Ink)}
	if len(held) > 0 {
		keys = append(keys, key("held out: used only to score, and for the map", "triangle", chart.Ink))
	}
	b := Block{
		Across: 2, Keys: keys,
		Panels: []Panel{{Title: "Where the " + in.unit() + "s are", SVG: c.Responsive(wide, c.Fit(340, 380), "Map of the "+in.unit()+"s")}},
	}
	if !in.snapshot() {
		b.Title, b.Keys = "Stations and gaps", append(keys, key("no reading", "band", gapColour))
		b.Panels = append(b.Panels, Panel{
			Title: "When they reported", Note: words.Percent(float64(d.Gaps.Values)/float64(d.Gaps.Values+d.Values)) + " missing",
			SVG: in.gaps().Responsive(wide, chart.Third, "Gaps by station and date"),
		})
		b.Caption = "In the picture of the gaps each row is a station, the least complete at the top. A horizontal streak is a station that fell silent, and a vertical one a date that many missed."
	}
	if drawn := len(training) + len(held); drawn < len(in.All.Stations) {
		b.Caption += markup(" The map shows %s of the %ss.", words.Whole(drawn), in.unit())
	}
	lead := fmt.Sprintf("%s from %s to %s, with a mean of %s.",
		in.inUnits(words.Whole(d.Values)+" readings"), words.Significant(d.Min, 3), words.Significant(d.Max, 3), words.Significant(d.Mean, 3))
	if len(in.Held) > 0 {
		lead += fmt.Sprintf(" The models were fitted to %s of the %s %ss.", words.Whole(len(in.All.Stations)-len(in.Held)), words.Whole(len(in.All.Stations)), in.unit())
	}
	return Section{
		ID: "data", Title: "Data", Lead: lead,
		Blocks: []Block{b, in.heldOut(), in.suspects(), {Title: "What was done on the way in", Items: in.readingNotes(), Folded: true}},
	}
}

func (in *Input) heldOut() Block {
	const shown = 200
	if len(in.Held) == 0 {
		return Block{}
	}
	var names []string
	for _, j := range in.Held[:min(shown, len(in.Held))] {
		names = append(names, in.stationName(in.All.Stations[j].ID))
	}
	b := Block{Title: fmt.Sprintf("Held-out %ss (%s)", in.unit(), words.Whole(len(in.Held))), Folded: len(in.Held) > 40}
	b.HTML = markup("<p>%s</p>", strings.Join(names, ", "))
	if len(in.Held) > shown {
		b.Caption = markup("These are the first %d; <code>result.json</code> has them all.", shown)
	}
	return b
}

var gapColour = chart.Ink

// gaps draws the share of missing readings. A pixel may stand for several stations and dates.
func (in *Input) gaps() *chart.Chart {
	const widest, tallest, shades = 460, 360, 16
	times, values := in.All.Calendar.Times, in.All.Values
	spacing := max(1, in.Margin.Diagnostics.Spacing)
	steps := (times[len(times)-1]-times[0])/spacing + 1
	cols, rows := min(widest, steps), min(tallest, values.Cols)
	// Step i of n falls in pixel i·m/n of m, which so holds this many.
	share := func(pixel, m, n int) int { return ((pixel+1)*n+m-1)/m - (pixel*n+m-1)/m }
	present := make([]int, cols*rows)
	for place, j := range in.byCompleteness() {
		for t, time := range times {
			if !math.IsNaN(values.At(t, j)) {
				present[place*rows/values.Cols*cols+(time-times[0])/spacing*cols/steps]++
			}
		}
	}
	palette := make(color.Palette, shades+1)
	for i := range palette {
		palette[i] = chart.Ramp{0xe3e8ee, 0x1d2530}.At(float64(i) / shades)
	}
	picture := image.NewPaletted(image.Rect(0, 0, cols, rows), palette)
	for i, n := range present {
		missing := 1 - float64(n)/float64(share(i%cols, cols, steps)*share(i/cols, rows, values.Cols))
		picture.Pix[i] = uint8(math.Ceil(shades * max(0, missing)))
	}
	c := chart.New("date", words.Whole(values.Cols)+" stations")
	c.X.Tick.Marker, c.Y.Tick.Marker = chart.Dates(in.All.Calendar.Step), plot.ConstantTicks{}
	c.Picture(picture, float64(times[0]), float64(times[0]+steps*spacing), 0, 1)
	return c
}

// byCompleteness orders the stations from the one with the fewest readings.
func (in *Input) byCompleteness() []int {
	values := in.All.Values
	order, counts := make([]int, values.Cols), make([]int, values.Cols)
	for i, v := range values.Data {
		if order[i%values.Cols] = i % values.Cols; !math.IsNaN(v) {
			counts[i%values.Cols]++
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(counts[a], counts[b]) })
	return order
}

func (in *Input) suspects() Block {
	const shown = 50
	all, t := in.Data.Suspects, &Table{Head: []template.HTML{"Station", "Date", "Why"}, Words: true}
	for _, s := range all[:min(shown, len(all))] {
		t.Rows = append(t.Rows, Row{Name: s.Station, Note: in.Names[s.Station], Cells: []Cell{{Text: s.Date}, {Text: s.Reason}}})
	}
	title := fmt.Sprintf("Data that look wrong (%d)", len(all))
	if total := len(all) + in.Data.MoreSuspects; total > len(t.Rows) {
		title = fmt.Sprintf("Data that look wrong (%d of %d)", len(t.Rows), total)
	}
	return Block{
		Title: title, Table: t.trimmed(), Folded: len(all) > 5,
		Caption: "They were used as they are. <code>tailfield check</code> lists them, with the line of config that would exclude or shift each.",
	}
}

func (in *Input) readingNotes() []string {
	notes := slices.Clone(in.Data.Notes)
	for _, o := range in.Data.LeftOut {
		notes = append(notes, fmt.Sprintf("Left out, by %s: %s (%s)", o.What, words.Whole(o.Count), o.Reason))
	}
	return sentences(notes)
}
