package report

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// A longer list of regions and events is folded away behind its titles.
const mostOpenCases = 4

func (in *Input) risk() Section {
	s := Section{
		ID: "risk", Title: "Regional risk",
		Lead: "How often much of a region is extreme at once, from simulating the record many times over with each model. The spread between the models shows how much the answer hangs on the family.",
	}
	if in.Risk == nil {
		return s
	}
	for i, c := range in.Risk.Cases {
		var table, curves Block
		if c.Observed == nil {
			s.Lead = "How likely it is that much of a region lies beyond a level, from drawing the field many times over, given the samples."
			table = in.givenRiskTable(c)
		} else {
			table, curves = in.riskTable(c), in.riskCurves(c)
		}
		table.Folded, curves.Folded = i >= mostOpenCases, i >= mostOpenCases
		s.Blocks = append(s.Blocks, table, curves)
	}
	return s
}

// stepsName is the plural of the record's time step.
func (in *Input) stepsName() string {
	if step := in.All.Calendar.Step; step != framework.Integer {
		return string(step) + "s"
	}
	return "steps"
}

func sideOf(e result.Event) string {
	if e.Above {
		return "above"
	}
	return "below"
}

func witnesses(o *result.Observed) string {
	stations := words.Whole(len(o.Stations)) + " stations"
	if len(o.Stations) == 1 {
		stations = "station"
	}
	if o.Nearest {
		return "the " + stations + " nearest to it"
	}
	return "the " + stations + " in it"
}

func (in *Input) riskTable(c result.RiskCase) Block {
	o, steps := c.Observed, in.stepsName()
	heading := markup("%s", capital(steps))
	t := Table{
		Groups: []Group{{"", 1}, {"The region, in " + words.Whole(c.Cells) + " cells", 5}, {"At " + witnesses(o), 2}},
		Head:   []template.HTML{"Model", "Probability", heading, "Episodes", heading + " a year", "Episodes a year", heading, "Episodes"},
	}
	for _, a := range c.Answers {
		r, s := a.Region, a.Stations
		t.Rows = append(t.Rows, in.modelRow(a.Model, chanceCell(a.Chance),
			expectedCell(r.Bound, r.Steps), expectedCell(r.Bound, r.Episodes), perYearCell(r.Bound, r.Steps), perYearCell(r.Bound, r.Episodes),
			rangeCell(s.Bound, s.Steps), rangeCell(s.Bound, s.Episodes)))
	}
	t.Rows = append(t.Rows, Row{
		Name: "observed", Note: "of " + words.Whole(o.Of) + " " + steps, Colour: chart.Hex(chart.Ink),
		Cells: append(make([]Cell, 5), Cell{Text: words.Whole(o.Steps)}, Cell{Text: words.Whole(o.Episodes)}),
	})
	return Block{
		Title: c.Region + ": " + c.Event.Name, Table: t.trimmed(),
		Caption: markup("%s The probability is for one of the record's %s taken at random, with its Monte Carlo error. "+
			"Counts are those expected over the whole record, and an episode is an unbroken run. Under the region's is a 90%% interval that allows for the uncertain parameters. "+
			"Under the stations' is the range of 90%% of the simulated records, which should hold the observed count. A figure after ≤ or ≥ is a 95%% bound.",
			in.eventInWords(c.Event), steps),
	}
}

// givenRiskTable is for a snapshot, whose risk is that of its one date.
func (in *Input) givenRiskTable(c result.RiskCase) Block {
	t := Table{Head: []template.HTML{"Model", "Probability", markup("Share %s the level", sideOf(c.Event)), markup("%s", in.inUnits("The region's mean"))}}
	for _, a := range c.Answers {
		reading := func(v float64) string { return words.Minus(words.Roughly(v, a.Mean.SD)) }
		t.Rows = append(t.Rows, in.modelRow(a.Model, chanceCell(a.Chance), spreadCell(a.Share, words.Percent), spreadCell(a.Mean, reading)))
	}
	return Block{
		Title: c.Region + ": " + c.Event.Name, Table: &t,
		Caption: markup("%s The region is drawn in %s cells. Under the probability is its Monte Carlo error, and under the others their 90%% range. "+
			"They take the fitted parameters as known. A figure after ≤ or ≥ is a 95%% bound.", in.eventInWords(c.Event), words.Whole(c.Cells)),
	}
}

func (in *Input) eventInWords(e result.Event) string {
	level := strings.TrimSpace(words.Minus(fmt.Sprintf("%.10g", e.Level)) + " " + in.Data.Units)
	return fmt.Sprintf("The event: more than %.6g%% of the region lies %s %s.", 100*e.Share, sideOf(e), level)
}

func chanceCell(c result.Chance) Cell {
	return Cell{Text: words.Bounded(c.Probability, c.Bound), Note: "± " + words.Significant(c.MCError, 2)}
}

func spreadCell(s *result.Spread, write func(float64) string) Cell {
	return Cell{Text: write(s.Mean), Note: write(s.Quantiles[0]) + " to " + write(s.Quantiles[4])}
}

func expectedCell(b result.Bound, c result.Count) Cell {
	cell := Cell{Text: words.Bounded(c.Expected, b)}
	if c.Interval != nil {
		cell.Note = words.Figure(c.Interval[0]) + " to " + words.Figure(c.Interval[1])
	}
	return cell
}

func perYearCell(b result.Bound, c result.Count) Cell {
	if c.PerYear == nil {
		return Cell{}
	}
	return Cell{Text: words.Bounded(*c.PerYear, b)}
}

func rangeCell(b result.Bound, c result.Count) Cell {
	return Cell{Text: words.Bounded(c.Expected, b), Note: words.Whole(c.Range[0]) + " to " + words.Whole(c.Range[1])}
}

func (in *Input) riskCurves(c result.RiskCase) Block {
	if len(c.Levels) == 0 {
		return Block{}
	}
	// A curve ends where it rests on fewer than ten simulated time steps.
	floor := min(10/float64(c.Answers[0].Draws), 0.5/float64(c.Observed.Of))
	panel := func(title string, of func(result.RiskAnswer) *result.Frequency) Panel {
		p := chart.New(in.inUnits("level"), "share of the "+in.stepsName()).Span(slices.Min(c.Levels), slices.Max(c.Levels), math.Log10(floor), 0)
		p.Y.Tick.Marker = plot.TickerFunc(powersOfTen)
		p.Line(chart.Guide, chart.Point{X: c.Event.Level, Y: math.Log10(floor)}, chart.Point{X: c.Event.Level})
		for _, a := range c.Answers {
			p.Line(in.stroke(a.Model), logCurve(c.Levels, of(a).Curve, floor)...)
		}
		p.Dots(chart.Ink, 5, logCurve(c.Levels, c.Observed.Curve, floor)...)
		return Panel{Title: title, SVG: p.Responsive(chart.Size{Width: 500, Height: 300}, chart.Third, "Frequency of the event against its level. "+title)}
	}
	return Block{
		Title: c.Region + ": frequency against level", Across: 2,
		Keys: append(in.modelKeys(), key("observed at the stations", "dot", chart.Ink)),
		Panels: []Panel{
			panel("Over the region", func(a result.RiskAnswer) *result.Frequency { return a.Region }),
			panel("At "+witnesses(c.Observed), func(a result.RiskAnswer) *result.Frequency { return a.Stations }),
		},
		Caption: markup("How often more than %s%% of the region lies %s each level; the dashed line is the event's. Judge the models on the second plot, where curves and dots are for the same stations. "+
			"On the first they also differ because the stations are not a fair sample of the region. The last few dots rest on one or two dates.",
			fmt.Sprintf("%.6g", 100*c.Event.Share), sideOf(c.Event)),
	}
}

// logCurve leaves a gap where a frequency is under the floor.
func logCurve(levels, frequencies []float64, floor float64) []chart.Point {
	points := make([]chart.Point, len(levels))
	for k, f := range frequencies {
		if points[k] = (chart.Point{X: levels[k], Y: math.Log10(f)}); f < floor {
			points[k].Y = math.NaN()
		}
	}
	return points
}

func powersOfTen(low, high float64) (ticks []plot.Tick) {
	for power := math.Ceil(low); power <= high; power++ {
		ticks = append(ticks, plot.Tick{Value: power, Label: strconv.FormatFloat(math.Pow(10, power), 'f', int(-power), 64)})
	}
	return ticks
}

// jointCell is the held-out stations' joint log density per reading, and its loss.
func jointCell(j *result.Joint) (Cell, float64) {
	if j == nil {
		return Cell{}, math.NaN()
	}
	return Cell{Text: words.Fixed(j.PerReading, 3)}, -j.PerReading
}
