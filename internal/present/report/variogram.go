package report

import (
	"github.com/tailfield/tailfield/internal/present/chart"
)

// variogram stands in for the plots of pairs, which need many dates.
func (in *Input) variogram() Block {
	if len(in.Variogram) == 0 {
		return Block{}
	}
	b := Block{
		Title: "Variogram", Across: 2, Keys: append([]Key{key("data", "dot", chart.Ink)}, in.modelKeys()...),
		Caption: "Half the mean squared difference between two samples, once the mean is taken out, in units of the fitted variance. " +
			"The models were fitted by likelihood and not to these dots, of which the nearest matter most for maps and the farthest vary most by chance.",
	}
	if in.Censored {
		b.Caption += " A censored sample counts as a draw from beyond its limit, which lifts the nearest dots."
	}
	c := chart.New(in.distanceLabel(), "semivariance").Span(0, 0, 0, 0)
	points := func(semivariance func(lag int) float64) (points []chart.Point) {
		for i, lag := range in.Variogram {
			points = append(points, chart.Point{X: lag.Distance, Y: semivariance(i)})
		}
		return points
	}
	for _, m := range in.inDrawingOrder() {
		c.Line(in.stroke(m.Name), points(func(lag int) float64 { return m.Variogram[lag] })...)
	}
	c.Dots(chart.Ink, 5.5, points(func(lag int) float64 { return in.Variogram[lag].Semivariance })...)
	b.Panels = []Panel{{Title: "Normal scores", SVG: c.Responsive(chart.Size{Width: 500, Height: 300}, chart.Third, "Variogram of the normal scores")}}
	return b
}
