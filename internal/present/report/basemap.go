package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/vg"

	"github.com/tailfield/tailfield/internal/present/chart"
)

// place puts a point on the stations' side of the 180th meridian.
func (in *Input) place(p orb.Point) chart.Point {
	if frame := in.All.Frame; !frame.Planar {
		p[0] = frame.Centre[0] + math.Remainder(p[0]-frame.Centre[0], 360)
	}
	return chart.Point{X: p[0], Y: p[1]}
}

func (in *Input) stationPoints() (training, held []chart.Point) {
	for j, s := range in.All.Stations {
		if slices.Contains(in.Held, j) {
			held = append(held, in.place(s.Point))
		} else {
			training = append(training, in.place(s.Point))
		}
	}
	return training, held
}

// newMapChart returns a chart that holds the stations, and is true to scale at their centre.
func (in *Input) newMapChart() *chart.Chart {
	c := chart.New("", "")
	c.Aspect, c.X.Tick.Marker = 1, in.eastings(5)
	if frame := in.All.Frame; !frame.Planar {
		c.Aspect = max(0.1, math.Cos(frame.Centre[1]*math.Pi/180))
		c.Y.Tick.Marker = chart.Degrees(6, "S", "N")
	}
	for _, s := range in.All.Stations {
		p := in.place(s.Point)
		c.Span(p.X, p.X, p.Y, p.Y)
	}
	room := max(c.X.Max-c.X.Min, c.Y.Max-c.Y.Min) / 40
	return c.Span(c.X.Min-room, c.X.Max+room, c.Y.Min-room, c.Y.Max+room)
}

func (in *Input) eastings(most int) chart.Numbers {
	if in.All.Frame.Planar {
		return chart.Numbers{Most: most}
	}
	return chart.Degrees(most, "W", "E")
}

func (in *Input) drawBoundary(c *chart.Chart, colour color.Color) {
	for _, polygon := range in.Boundary {
		for _, ring := range polygon {
			points := make([]chart.Point, len(ring))
			for i, p := range ring {
				points[i] = chart.Point{X: p[0], Y: p[1]}
			}
			c.Outline(chart.Stroke{Colour: colour, Width: 0.7}, points...)
		}
	}
}

// dotSize keeps a large network from hiding what lies under it.
func dotSize(stations int) vg.Length {
	return vg.Length(max(2.4, min(5, 45/math.Sqrt(float64(stations)))))
}
