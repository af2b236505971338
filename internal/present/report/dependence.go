package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// An Example is a pair of training stations that the page shows in full.
type Example struct {
	measure.Pair
	Kind string
	// Draws has as many rows from the selected model as the page shows of the data, or none.
	Draws framework.Matrix
}

// mostDots is the number of points beyond which a scatter plot is thinned.
const mostDots = 1000

// Examples picks a near, a middling and a far pair from the better half by the
// number of common dates, and gives each room for its draws.
func Examples(stations []framework.Site, scores framework.Matrix, pairs []measure.Pair) (examples []Example) {
	if len(pairs) == 0 {
		return nil
	}
	dates := map[measure.Pair]int{}
	for _, p := range pairs {
		for t := range scores.Rows {
			if finite(scores.At(t, p.J) + scores.At(t, p.K)) {
				dates[p]++
			}
		}
	}
	pairs = slices.Clone(pairs)
	slices.SortStableFunc(pairs, func(a, b measure.Pair) int { return cmp.Compare(dates[a], dates[b]) })
	enough := max(1, dates[pairs[len(pairs)/2]])
	pairs = slices.DeleteFunc(pairs, func(p measure.Pair) bool { return dates[p] < enough })
	if len(pairs) == 0 {
		return nil
	}
	slices.SortStableFunc(pairs, func(a, b measure.Pair) int {
		return cmp.Compare(stations[a.J].Distance(stations[a.K]), stations[b.J].Distance(stations[b.K]))
	})
	// The very nearest are often one site with two instruments, which is not typical.
	for i, place := range []int{len(pairs) / 100, len(pairs) / 2, len(pairs) * 95 / 100} {
		if p := pairs[place]; i == 0 || p != examples[len(examples)-1].Pair {
			examples = append(examples, Example{p, [...]string{"Near", "Middling", "Far"}[i], framework.Matrix{Rows: min(mostDots, dates[p])}})
		}
	}
	return examples
}

func (in *Input) dependence() Section {
	s := Section{ID: "dependence", Title: "Dependence"}
	if in.snapshot() {
		s.Blocks = []Block{in.variogram()}
		return s
	}
	s.Blocks = slices.Concat([]Block{in.scatterPlots(), in.againstDistance()}, in.jointExtremes(), []Block{in.pickands(), in.lambdas()})
	if d := in.Dependence; d != nil && finite(d.Lower+d.Upper+d.Normal) {
		s.Lead = fmt.Sprintf("Averaged over pairs of stations, the tail-weighted correlation is %s in the lower tail and %s in the upper. "+
			"A Gaussian copula with the same rank correlations would give %s in both.", words.Fixed(d.Lower, 2), words.Fixed(d.Upper, 2), words.Fixed(d.Normal, 2))
	}
	return s
}

func (in *Input) apart(p measure.Pair) float64 {
	return in.Training.Stations[p.J].Distance(in.Training.Stations[p.K])
}

func (in *Input) scatterPlots() Block {
	lead := in.lead()
	colour := in.stroke(lead.Name).Colour
	b := Block{
		Title: "Normal scores of pairs of stations", Across: 3, Keys: []Key{key("data", "dot", chart.Ink)},
		Caption: "A Gaussian copula makes an ellipse. A pointed corner means that the two stations are extreme together more often than that, and a cloud that is lopsided about the diagonal means asymmetry.",
	}
	if in.Censored {
		b.Caption += " Censored scores lie at their limits, and the draws are censored in the same way, here and in every measure below."
	}
	var drawn []Panel
	for _, e := range in.Examples {
		x, y := in.Training.Stations[e.J].ID, in.Training.Stations[e.K].ID
		b.Panels = append(b.Panels, Panel{
			Title: e.Kind + " pair", Note: in.distance(in.apart(e.Pair)) + " apart",
			SVG: scatter(x, y, in.Scores.Select(nil, []int{e.J, e.K}), chart.Ink).SVG(chart.Third, "Normal scores of "+x+" and "+y),
		})
		if len(e.Draws.Data) > 0 {
			drawn = append(drawn, Panel{
				Title: e.Kind + " pair", Note: "simulated from " + lead.Name, SVG: scatter(x, y, e.Draws, colour).SVG(chart.Third, "Simulated normal scores"),
			})
		}
	}
	if len(drawn) > 0 {
		b.Panels, b.Keys = append(b.Panels, drawn...), append(b.Keys, key("as many draws from "+lead.Name, "dot", colour))
	}
	return b
}

func scatter(x, y string, z framework.Matrix, colour color.Color) *chart.Chart {
	const reach = 3.6
	var points []chart.Point
	for t := range z.Rows {
		if finite(z.At(t, 0) + z.At(t, 1)) {
			points = append(points, chart.Point{X: z.At(t, 0), Y: z.At(t, 1)})
		}
	}
	c := chart.New("score at "+x, "score at "+y)
	c.Line(chart.Guide, chart.Point{X: -reach, Y: -reach}, chart.Point{X: reach, Y: reach})
	c.Dots(chart.Faded(colour, 0.5), 4, thinned(points)...)
	return c
}

func thinned(points []chart.Point) []chart.Point {
	kept := make([]chart.Point, min(mostDots, len(points)))
	for i := range kept {
		kept[i] = points[i*len(points)/len(kept)]
	}
	return kept
}

func (in *Input) againstDistance() Block {
	b := Block{
		Title: "Dependence against distance", Across: 3,
		Keys: append([]Key{key("a pair of stations", "dot", chart.Faded(chart.Grey, 0.6)), key("mean of the data", "dot", chart.Ink)}, in.modelKeys()...),
		Caption: "Lines and black dots are means over groups of pairs at like distances. A good model runs through the black dots in every panel. " +
			"The tails show ϱ<sub>L</sub> and ϱ<sub>U</sub>, correlations that weigh the dates on which both stations are low, or both high.",
	}
	var charts []*chart.Chart
	for i, of := range []func(measure.Measures) float64{
		func(m measure.Measures) float64 { return m.Spearman },
		func(m measure.Measures) float64 { return m.Lower },
		func(m measure.Measures) float64 { return m.Upper },
	} {
		if c := in.distanceChart(of); c != nil {
			charts, b.Panels = append(charts, c), append(b.Panels, Panel{Title: [...]string{"Spearman's ρ", "Lower tail", "Upper tail"}[i]})
		}
	}
	return b.drawn(charts, chart.Size{Width: chart.Third.Width, Height: 290})
}

// distanceChart compares data and models over the pairs that the data can measure. It is nil if there are none.
func (in *Input) distanceChart(of func(measure.Measures) float64) *chart.Chart {
	points := func(measures []measure.Measures) (points []chart.Point) {
		for i, p := range in.Pairs {
			if finite(of(in.Empirical[i])) {
				points = append(points, chart.Point{X: in.apart(p), Y: of(measures[i])})
			}
		}
		slices.SortStableFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		return points
	}
	data, c := points(in.Empirical), chart.New(in.distanceLabel(), "correlation").Span(0, 0, 0, 1)
	if len(data) == 0 {
		return nil
	}
	c.X.Tick.Marker, c.Y.Tick.Marker = chart.Numbers{Most: 5}, chart.Numbers{Most: 9}
	c.Dots(chart.Faded(chart.Grey, 0.3), 2.5, thinned(data)...)
	for _, m := range in.inDrawingOrder() {
		c.Line(in.stroke(m.Name), groupMeans(points(m.Measures))...)
	}
	c.Dots(color.White, 8, groupMeans(data)...)
	c.Dots(chart.Ink, 5.5, groupMeans(data)...)
	return c
}

// groupMeans averages runs of sorted points. The runs are shorter at either end, where pairs lie farther apart.
func groupMeans(sorted []chart.Point) (means []chart.Point) {
	groups := min(12, max(2, len(sorted)/6))
	edge := func(g int) int {
		return int(math.Round(float64(len(sorted)) * (1 - math.Cos(math.Pi*float64(g)/float64(groups))) / 2))
	}
	for g := range groups {
		var sum chart.Point
		run := sorted[edge(g):edge(g+1)]
		for _, p := range run {
			sum.X, sum.Y = sum.X+p.X, sum.Y+p.Y
		}
		if n := float64(len(run)); n > 0 {
			means = append(means, chart.Point{X: sum.X / n, Y: sum.Y / n})
		}
	}
	return means
}
