package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func (in *Input) prediction() Section {
	scored := slices.DeleteFunc(in.entries(), func(e entry) bool { return e.scores == nil })
	if len(scored) == 0 {
		return Section{}
	}
	lead := "The held-out " + in.unit() + "s took no part in fitting or choosing the models."
	if in.folded() {
		lead = "These predictions come from cross-validation: each " + in.unit() + " is predicted by a fit that has not seen it."
	}
	if skipped := score.Skipped(in.All.Calendar); skipped > 0 {
		lead += fmt.Sprintf(" The first %d dates are not scored.", skipped)
	}
	return Section{
		ID: "prediction", Title: "Prediction", Lead: lead,
		Blocks: slices.Concat([]Block{in.series(scored), in.calibration(scored)}, in.rain(scored), in.hardCases(scored), []Block{in.crossValidation(scored)}),
	}
}

// mostDatesInSeries keeps the readings of a long record apart.
const mostDatesInSeries = 366

func (in *Input) series(scored []entry) Block {
	m := in.lead()
	i := slices.IndexFunc(scored, func(e entry) bool { return e.Name == m.Name })
	if i < 0 {
		return Block{}
	}
	if in.snapshot() {
		return in.againstObserved(m)
	}
	stations := slices.Clone(scored[i].scores.Stations)
	slices.SortStableFunc(stations, func(a, b result.StationScores) int { return cmp.Compare(a.RMSE, b.RMSE) })
	colour := in.stroke(m.Name).Colour
	b := Block{
		Title: "Observed and predicted, by " + m.Name, Across: 1,
		Keys:    []Key{key("observed", "dot", chart.Ink), key("estimate", "line", colour)},
		Caption: "The stations are ranked by RMSE. A line that runs beside the dots rather than through them is a local offset that no neighbour could reveal.",
	}
	if scored[i].scores.CRPS != nil {
		b.Keys, b.Caption = append(b.Keys, key("90% interval", "band", chart.Faded(colour, 0.25))), b.Caption+" Nine dots in ten should lie inside the band."
	}
	places := []int{0, (len(stations) - 1) / 2, len(stations) - 1}
	for k, place := range places {
		if k > 0 && place == places[k-1] {
			continue
		}
		s := stations[place]
		records := slices.DeleteFunc(slices.Clone(m.Records), func(r score.Record) bool { return r.Station != s.Station })
		title := [...]string{"Best", "Median", "Worst"}[k] + ": " + in.stationName(s.Station)
		note := fmt.Sprintf("RMSE %s, nearest training station %s", words.Significant(s.RMSE, 3), in.distance(s.Distance))
		if len(records) > mostDatesInSeries {
			records, note = records[len(records)-mostDatesInSeries:], note+fmt.Sprintf("; its last %d readings", mostDatesInSeries)
		}
		svg := in.seriesChart(m.Name, records).Responsive(chart.Size{Width: 1040, Height: 185}, chart.Size{Width: 340, Height: 170}, title)
		b.Panels = append(b.Panels, Panel{Title: title, Note: note, SVG: svg})
	}
	return b
}

// againstObserved stands in for the series, which need many dates.
func (in *Input) againstObserved(m Model) Block {
	var points []chart.Point
	for _, r := range m.Records {
		points = append(points, chart.Point{X: r.Estimate, Y: r.Observed})
	}
	c := chart.New(in.inUnits("estimate"), in.inUnits("observed"))
	c.Dots(chart.Faded(chart.Ink, 0.6), 4, thinned(points)...)
	low, high := min(c.X.Min, c.Y.Min), max(c.X.Max, c.Y.Max)
	c.Line(chart.Guide, chart.Point{X: low, Y: low}, chart.Point{X: high, Y: high})
	b := Block{
		Title: "Observed and predicted, by " + m.Name, Across: 3, Panels: []Panel{{Title: in.splitName()}},
		Caption: "Each dot is a sample that its fit has not seen. The dots should scatter evenly about the diagonal.",
	}
	return b.drawn([]*chart.Chart{c}, chart.Third)
}

func (in *Input) seriesChart(model string, records []score.Record) *chart.Chart {
	line := func(of func(score.Record) float64) (points []chart.Point) {
		for i, r := range records {
			if i > 0 && r.Row > records[i-1].Row+3 { // a short gap is bridged
				points = append(points, chart.Point{Y: math.NaN()})
			}
			points = append(points, chart.Point{X: float64(in.All.Calendar.Times[r.Row]), Y: of(r)})
		}
		return points
	}
	c, colour := chart.New("date", in.inUnits("reading")), in.stroke(model).Colour
	c.X.Tick.Marker = chart.Dates(in.All.Calendar.Step)
	c.Band(chart.Faded(colour, 0.25), line(func(r score.Record) float64 { return r.Q05 }), line(func(r score.Record) float64 { return r.Q95 }))
	c.Line(chart.Stroke{Colour: colour, Width: 1.3}, line(func(r score.Record) float64 { return r.Estimate })...)
	c.Dots(chart.Ink, 2.8, line(func(r score.Record) float64 { return r.Observed })...)
	return c
}

func (in *Input) calibration(scored []entry) Block {
	b := Block{
		Title: "Are the intervals honest?", Across: 4,
		Caption: "PIT histograms: where each reading fell in its predictive distribution. Flat is right. " +
			"A U means that the intervals are too narrow, a hump that they are too wide, and a slope that the predictions are biased.",
	}
	if slices.ContainsFunc(in.lead().Records, func(r score.Record) bool { return r.OnLimit }) {
		b.Caption += " A censored reading, such as a dry day, is put at random within the probability that it was given."
	}
	var charts []*chart.Chart
	for _, e := range scored {
		if e.scores.PIT == nil {
			continue
		}
		c, total, bins := chart.New("quantile of the reading", "density"), 0, float64(len(e.scores.PIT))
		for _, n := range e.scores.PIT {
			total += n
		}
		for k, n := range e.scores.PIT {
			c.Bars(in.stroke(e.Name).Colour, 0.88/bins, chart.Point{X: (float64(k) + 0.5) / bins, Y: bins * float64(n) / float64(total)})
		}
		c.Line(chart.Stroke{Colour: chart.Ink, Width: 1, Dashed: true}, chart.Point{Y: 1}, chart.Point{X: 1, Y: 1})
		c.X.Tick.Marker, c.Y.Tick.Marker, c.Grid.Vertical.Color = chart.Numbers{Most: 3}, chart.Numbers{Most: 5}, nil
		charts = append(charts, c.Span(0, 1, 0, 1.5))
		b.Panels = append(b.Panels, Panel{Title: e.Name, Note: "covers " + words.Percent(value(e.scores.Coverage90))})
	}
	return b.drawn(charts, chart.Size{Width: chart.Quarter.Width, Height: 155})
}

// A subset is some of the scored readings.
type subset struct {
	title string
	of    func(*result.Holdout) *result.Scores
}

func (in *Input) hardCases(scored []entry) []Block {
	if in.snapshot() {
		return nil
	}
	first := scored[0].scores
	lonely := slices.MaxFunc(first.Stations, func(a, b result.StationScores) int { return cmp.Compare(a.Distance, b.Distance) })
	subsets := []subset{
		{"Lowest 5% of dates", func(h *result.Holdout) *result.Scores { return h.Lowest }},
		{"Highest 5% of dates", func(h *result.Holdout) *result.Scores { return h.Highest }},
		{"Most isolated station", func(h *result.Holdout) *result.Scores {
			if i := slices.IndexFunc(h.Stations, func(s result.StationScores) bool { return s.Station == lonely.Station }); i >= 0 {
				return &h.Stations[i].Scores
			}
			return nil
		}},
	}
	for _, period := range first.Periods {
		subsets = append(subsets, subset{cmp.Or(period.Name, period.From+" to "+period.To), func(h *result.Holdout) *result.Scores {
			if i := slices.IndexFunc(h.Periods, func(p result.PeriodScores) bool { return p.Name == period.Name && p.From == period.From }); i >= 0 {
				return &h.Periods[i].Scores
			}
			return nil
		}})
	}
	const across = 3 // as many as paper has room for
	blocks := []Block{{
		Title: in.inUnits("Errors where it is hardest"), Table: in.scoreTable(scored, subsets[:across]),
		Caption: markup("The dates are those on which the whole network lay farthest below and above its usual level. "+
			"The most isolated station is %s, %s from the nearest training station. Bias is estimate minus reading. These scores rest on few readings, so small differences mean little.",
			in.stationName(lonely.Station), in.distance(lonely.Distance)),
	}}
	for periods := range slices.Chunk(subsets[across:], across) {
		blocks = append(blocks, Block{Title: in.inUnits("Errors in chosen periods"), Table: in.scoreTable(scored, periods)})
	}
	return blocks
}

// crossValidation shows the folds where the verdict has gone by the held-out stations.
func (in *Input) crossValidation(scored []entry) Block {
	if in.folded() {
		return Block{}
	}
	scored = slices.DeleteFunc(slices.Clone(scored), func(e entry) bool { return e.CrossValidation == nil })
	for i, e := range scored {
		scored[i].scores = e.CrossValidation
	}
	return Block{
		Title:   in.inUnits("Cross-validation on the training stations"),
		Table:   in.scoreTable(scored, []subset{{"All folds", func(h *result.Holdout) *result.Scores { return &h.Scores }}}),
		Caption: "Each training station is predicted by a fit that has not seen it.",
	}
}

func (in *Input) scoreTable(scored []entry, subsets []subset) *Table {
	t := Table{Groups: []Group{{"", 1}}, Head: []template.HTML{"Model"}}
	for _, s := range subsets {
		t.Groups, t.Head = append(t.Groups, Group{s.title, 4}), append(t.Head, "RMSE", "CRPS", "Bias", "Cover")
	}
	losses := make([][]float64, len(scored))
	for i, e := range scored {
		row := in.modelRow(e.Name)
		for _, subset := range subsets {
			s := cmp.Or(subset.of(e.scores), &result.Scores{RMSE: math.NaN(), Bias: math.NaN()})
			row.Cells = append(row.Cells, Cell{Text: words.Significant(s.RMSE, 3)}, Cell{Text: words.Significant(value(s.CRPS), 3)},
				Cell{Text: words.ToPrecisionOf(s.Bias, s.RMSE)}, Cell{Text: words.Percent(value(s.Coverage90))})
			losses[i] = append(losses[i], s.RMSE, value(s.CRPS), math.NaN(), math.NaN())
		}
		t.Rows = append(t.Rows, row)
	}
	markLeast(t.Rows, losses)
	return t.trimmed()
}
