package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/vg"

	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/present/atlas"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// place puts a point on the stations' side of the 180th meridian.
func (in *Input) place(p orb.Point) chart.Point {
	if frame := in.All.Frame; !frame.Planar {
		middle := frame.Centre[0]
		if cells := in.Preview; cells != nil && float64(cells.Cols)*cells.Width > 300 { // a map of the globe has its own seam
			middle += math.Remainder(cells.X(float64(cells.Cols)/2)-middle, 360)
		}
		p[0] = middle + math.Remainder(p[0]-middle, 360)
	}
	return chart.Point{X: p[0], Y: p[1]}
}

func (in *Input) isHeld(station int) bool {
	_, held := slices.BinarySearch(in.Held, station)
	return held
}

func (in *Input) suspectStations() map[string]bool {
	ids := map[string]bool{}
	for _, s := range in.Data.Suspects {
		ids[s.Station] = true
	}
	return ids
}

// mostStationsDrawn keeps the page small, and its dots apart.
const mostStationsDrawn = 3000

// drawnStations lists an even share of a large network, and its suspects.
func (in *Input) drawnStations() (drawn []int) {
	n, suspects := len(in.All.Stations), in.suspectStations()
	for j, s := range in.All.Stations {
		if j*mostStationsDrawn%n < mostStationsDrawn || suspects[s.ID] {
			drawn = append(drawn, j)
		}
	}
	return drawn
}

func (in *Input) stationPoints() (training, held []chart.Point) {
	for _, j := range in.drawnStations() {
		s := in.All.Stations[j]
		if in.isHeld(j) {
			held = append(held, in.place(s.Point))
		} else {
			training = append(training, in.place(s.Point))
		}
	}
	return training, held
}

// newMapChart returns a chart that holds the stations, and is true to scale at their middle latitude.
func (in *Input) newMapChart() *chart.Chart {
	unit := crs.Symbol(in.All.Frame)
	c := chart.New(withUnits("x", unit), withUnits("y", unit))
	c.Aspect, c.X.Tick.Marker = 1, in.eastings(5)
	if frame := in.All.Frame; !frame.Planar {
		c.X.Label.Text, c.Y.Label.Text = "longitude", "latitude"
		c.Y.Tick.Marker = chart.Degrees(6, "S", "N")
	}
	for _, s := range in.All.Stations {
		p := in.place(s.Point)
		c.Span(p.X, p.X, p.Y, p.Y)
	}
	if !in.All.Frame.Planar {
		c.Aspect = max(0.1, math.Cos((c.Y.Min+c.Y.Max)/2*math.Pi/180))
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
			c.Outline(chart.Stroke{Colour: colour, Width: 0.7}, chartPoints(ring)...)
		}
	}
}

// drawAtlas adds shores and borders to a map whose axes are set. It reaches beyond them, as they may yet widen.
func (in *Input) drawAtlas(c *chart.Chart) {
	if in.All.Frame.Planar {
		return
	}
	view := orb.Bound{Min: orb.Point{c.X.Min, c.Y.Min}, Max: orb.Point{c.X.Max, c.Y.Max}}
	sheet := atlas.Within(view.Pad(min(20, (c.X.Max-c.X.Min)/4)), 600)
	for _, line := range slices.Concat(sheet.Lines["state"], sheet.Lines["country"], sheet.Lines["shore"]) {
		c.Outline(chart.Stroke{Colour: chart.Grey, Width: 0.6}, chartPoints(line.Points())...)
	}
}

func chartPoints(line []orb.Point) []chart.Point {
	points := make([]chart.Point, len(line))
	for i, p := range line {
		points[i] = chart.Point{X: p[0], Y: p[1]}
	}
	return points
}

// dotSize keeps a large network from hiding what lies under it.
func dotSize(stations int) vg.Length {
	return vg.Length(max(2.4, min(5, 45/math.Sqrt(float64(stations)))))
}
