package report

import (
	"cmp"
	"fmt"
	"html/template"
	"maps"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func (in *Input) margin() Section {
	d := in.Margin.Diagnostics
	lead := fmt.Sprintf("The margin (%s) turns each reading into a normal score. The comparison is sound if those are standard normal and independent in time. "+
		"At the 1%% level, Ljung-Box rejects independence at %s of %s stations, and Kolmogorov-Smirnov rejects the shape at %s.",
		in.Margin.Family, words.Whole(d.Correlated), words.Whole(len(d.Stations)), words.Whole(d.Misfit))
	if in.snapshot() {
		lead = fmt.Sprintf("The margin (%s) turns each sample into a normal score. The comparison is sound if those are standard normal.", in.Margin.Family)
	}
	if in.Censored && !in.snapshot() {
		lead += " A censored reading is given a score at random from beyond its limit. It cannot be a lag, so memory may remain; the intervals of the comparison allow for that."
	}
	if d.Lost > 0 {
		lead += fmt.Sprintf(" Readings without a score, as one just before them is missing: %s.", words.Whole(d.Lost))
	}
	if in.Config.Estimator == "full" && !in.snapshot() { // a snapshot has the selected model's
		lead += " This is the margin that the fits started from; each model's own is among its parameters."
	}
	return Section{ID: "margin", Title: "Margin", Lead: lead, Blocks: []Block{in.marginChecks(), in.correlatedStations(), in.marginParameters()}}
}

func (in *Input) marginChecks() Block {
	scores := slices.DeleteFunc(slices.Clone(in.Spread.Data), func(z float64) bool { return !finite(z) })
	if len(scores) == 0 {
		return Block{}
	}
	slices.Sort(scores)
	b := Block{
		Title: "Normal scores of all training " + in.unit() + "s", Across: 3,
		Caption: "Points on the diagonal and bars that meet the curve mean that the margin has the right shape; ends that bend away are tails that it misses.",
		Panels: []Panel{
			{Title: "QQ plot", SVG: quantilePlot(scores).SVG(chart.Third, "QQ plot of the normal scores")},
			{Title: "Histogram", SVG: histogram(scores).SVG(chart.Third, "Histogram of the normal scores")},
		},
	}
	if d := in.Margin.Diagnostics; !in.snapshot() {
		svg := correlogram(d.Autocorrelations, d.Spacing, 0).SVG(chart.Third, "Mean autocorrelation by lag")
		b.Panels = append(b.Panels, Panel{Title: "Mean autocorrelation", SVG: svg})
		b.Caption += " Autocorrelations near zero mean that it has taken up the memory from one date to the next."
	}
	if in.Ranked {
		b.Caption += " Ranks have the right shape by construction, so the first two panels test nothing."
	}
	return b
}

// quantilePlot shows every point of the tails, and thins the middle to what can be told apart.
func quantilePlot(sorted []float64) *chart.Chart {
	var points []chart.Point
	for i, z := range sorted {
		p := chart.Point{X: special.Quantile((float64(i) + 0.5) / float64(len(sorted))), Y: z}
		if last := len(points) - 1; last < 0 || p.X-points[last].X+p.Y-points[last].Y > 0.04 {
			points = append(points, p)
		}
	}
	c, reach := chart.New("standard normal quantile", "normal score"), 0.2-points[0].X
	c.Line(chart.Guide, chart.Point{X: -reach, Y: -reach}, chart.Point{X: reach, Y: reach})
	c.Dots(chart.Faded(chart.Ink, 0.7), 3.5, points...)
	return c
}

func histogram(sorted []float64) *chart.Chart {
	const reach, width = 4.0, 0.25
	c := chart.New("normal score", "density")
	var curve []chart.Point
	for left := -reach; left < reach; left += width {
		from, _ := slices.BinarySearch(sorted, left)
		to, _ := slices.BinarySearch(sorted, left+width)
		c.Bars(chart.Faded(chart.Grey, 0.5), 0.88*width, chart.Point{X: left + width/2, Y: float64(to-from) / float64(len(sorted)) / width})
	}
	for z := -reach; z <= reach; z += width / 2 {
		curve = append(curve, chart.Point{X: z, Y: special.PDF(z)})
	}
	c.Line(chart.Stroke{Colour: chart.Ink, Width: 1.4}, curve...)
	return c
}

// correlogram draws the band that holds 95% of the autocorrelations of n independent scores, unless n is 0.
func correlogram(correlations []*float64, spacing, n int) *chart.Chart {
	c, end := chart.New("lag", "correlation").Span(0, 1, -0.3, 0.3), float64((len(correlations)+1)*spacing)
	if n > 0 {
		reach := 1.96 / math.Sqrt(float64(n))
		c.Band(chart.Faded(chart.Grey, 0.2), []chart.Point{{Y: -reach}, {X: end, Y: -reach}}, []chart.Point{{Y: reach}, {X: end, Y: reach}})
	}
	for k, r := range correlations {
		c.Bars(chart.Ink, 0.45*float64(spacing), chart.Point{X: float64((k + 1) * spacing), Y: value(r)})
	}
	return c
}

func (in *Input) correlatedStations() Block {
	const level, shown = 0.01, 12
	d := in.Margin.Diagnostics
	failed := slices.DeleteFunc(slices.Clone(d.Stations), func(s result.StationDiagnostics) bool { return s.LjungBox == nil || s.LjungBox.PValue >= level })
	slices.SortStableFunc(failed, func(a, b result.StationDiagnostics) int { return cmp.Compare(a.LjungBox.PValue, b.LjungBox.PValue) })
	b := Block{
		Title: "Autocorrelation at the stations that fail Ljung-Box", Across: 4,
		Caption: "Without memory, 19 of 20 bars would end inside the grey band. Bars that stay on one side at every lag suggest a drift or a break in the station's record.",
	}
	if len(failed) > shown {
		b.Caption += markup(" These are the worst %d of %d; <code>result.json</code> has them all.", shown, len(failed))
	}
	var charts []*chart.Chart
	for _, s := range failed[:min(shown, len(failed))] {
		note := "p < 0.0001"
		if p := s.LjungBox.PValue; p >= 1e-4 {
			note = "p = " + words.Fixed(p, 4)
		}
		charts, b.Panels = append(charts, correlogram(s.Autocorrelations, d.Spacing, s.Residuals)), append(b.Panels, Panel{Title: in.stationName(s.Station), Note: note})
	}
	return b.drawn(charts, chart.Size{Width: chart.Quarter.Width, Height: 140})
}

func (in *Input) marginParameters() Block {
	margins, t := []result.Margin{in.Margin}, &Table{Head: []template.HTML{"Parameter", "Estimate", "Standard error"}}
	names := maps.Clone(in.Margin.Parameters)
	if m := in.PredictionMargin; m != nil && len(names) > 0 && !isPartOf(m.Parameters, names) {
		margins, t.Head = append(margins, *m), append(t.Head, "Estimate", "Standard error")
		t.Groups = []Group{{"", 1}, {"To compare the models", 2}, {"To predict", 2}}
		maps.Copy(names, m.Parameters)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		row := Row{Name: name, Note: marginMeaning(&in.Margin, name)}
		for _, m := range margins {
			row.Cells = append(row.Cells, Cell{Text: words.Significant(lookUp(m.Parameters, name), 4)}, Cell{Text: words.Significant(lookUp(m.StdErrors, name), 2)})
		}
		t.Rows = append(t.Rows, row)
	}
	const mostShown = 12
	b := Block{Title: "The margin's parameters", Table: t.trimmed(), Folded: len(t.Rows) > mostShown}
	if of := map[string]string{"log": "logarithms", "sqrt": "square roots"}[in.Config.Margin.Transform]; of != "" {
		b.Caption = markup("They describe the readings' %s.", of)
	}
	return b
}

func isPartOf(part, whole map[string]float64) bool {
	for name, value := range part {
		if value != lookUp(whole, name) {
			return false
		}
	}
	return true
}

func lookUp(numbers map[string]float64, name string) float64 {
	if v, ok := numbers[name]; ok {
		return v
	}
	return math.NaN()
}
