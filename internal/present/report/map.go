package report

import (
	"encoding/base64"
	"encoding/binary"
	"html/template"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// A mapView is the map as it is first shown, and all that the page's script needs to show the rest.
type mapView struct {
	SVG   template.HTML
	Scale *colourScale
	Data  mapData
	// HasHeld is true if some station is held out.
	HasHeld bool
}

type mapData struct {
	Cols   int  `json:"cols"`
	Rows   int  `json:"rows"`
	Planar bool `json:"planar"`
	// Box is west, north, and the whole width and height.
	Box      [4]float64   `json:"box"`
	Units    string       `json:"units"`
	Dates    []string     `json:"dates"`
	Layers   []mapLayer   `json:"layers"`
	Stations []mapStation `json:"stations"`
	// Frames are by date, and then by layer.
	Frames [][]mapFrame `json:"frames"`
}

type mapLayer struct {
	Label  string   `json:"label"`
	Legend string   `json:"legend"`
	Stops  []string `json:"stops"`
	Chance bool     `json:"chance"`

	ramp chart.Ramp
	// quantile is true for the layers that share a scale.
	quantile bool
}

type mapStation struct {
	ID       string     `json:"id"`
	X        float64    `json:"x"`
	Y        float64    `json:"y"`
	Held     bool       `json:"held"`
	Readings []*float64 `json:"readings"` // by date
	// Signs has < or > for the dates whose reading is a limit.
	Signs map[int]string `json:"signs,omitempty"`
}

// A mapFrame has a little-endian uint16 for each cell, in base 64: 0 for a masked cell, and 1 to 65535 from Low to High.
type mapFrame struct {
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Cells string  `json:"cells"`
}

// mostMapValues keeps the values, at 2⅔ bytes each, to half of the 5 MB that the page may take.
const mostMapValues = 950_000

func (in *Input) mapSection() Section {
	p := in.Preview
	if p == nil {
		return Section{}
	}
	corner := in.place(orb.Point{p.X(float64(p.Cols) / 2), p.North})
	width, height := float64(p.Cols)*p.Width, float64(p.Rows)*p.Height
	d := mapData{Cols: p.Cols, Rows: p.Rows, Planar: p.Frame.Planar, Box: [4]float64{corner.X - width/2, p.North, width, height}, Units: in.Map.Units}
	for _, name := range p.Layers[:min(len(p.Layers), mostMapValues/p.Size())] {
		d.Layers = append(d.Layers, in.layer(name))
	}
	for i, n := 0, min(len(p.Dates), mostMapValues/p.Size()/len(d.Layers)); i < n; i++ {
		date := i * (len(p.Dates) - 1) / max(1, n-1)
		d.Dates, d.Frames = append(d.Dates, p.Dates[date]), append(d.Frames, frames(d.Layers, p.Values[date]))
	}
	d.Stations = in.mapStations(d.Dates)
	caption := markup("Predicted by %s from every station that reported. Point at the map, or tap it, for a value; near a station you also get its reading. "+
		"The colour scale changes with the date and the layer; only the quantiles share one.", in.Map.Model)
	if in.Map.Statistic != "" {
		caption = markup("The %s over each period. ", in.Map.Statistic) + caption
	}
	if len(d.Dates) < len(in.Map.Dates) || len(d.Layers) < len(in.Map.Layers) || p.Size() < in.Map.Cells {
		caption += " This is a thinned copy: the folder <code>maps</code> has every date, layer and cell."
	}
	return Section{ID: "map", Title: "Map", Blocks: []Block{{Map: in.firstView(d), Caption: caption}}}
}

// firstView draws the first frame, so that the page has a map also where scripts do not run.
func (in *Input) firstView(d mapData) *mapView {
	first, ramp := d.Frames[0][0], d.Layers[0].ramp
	picture := image.NewNRGBA(image.Rect(0, 0, d.Cols, d.Rows))
	for cell, v := range in.Preview.Values[0][0] {
		if finite(float64(v)) {
			picture.SetNRGBA(cell%d.Cols, cell/d.Cols, ramp.At((float64(v)-first.Low)/(first.High-first.Low)))
		}
	}
	c := in.newMapChart()
	c.Picture(picture, d.Box[0], d.Box[0]+d.Box[2], d.Box[1]-d.Box[3], d.Box[1])
	in.drawBoundary(c, chart.Ink)
	training, held := in.stationPoints()
	size := dotSize(len(in.All.Stations))
	c.Dots(chart.Ink, size+1.6, training...)
	c.Dots(color.White, size, training...)
	c.Triangles(chart.Ink, 0.8*size, held...)
	return &mapView{c.Responsive(c.Fit(790, 600), c.Fit(340, 440), "Map of the predictions"), newColourScale(ramp, first.Low, first.High), d, len(held) > 0}
}

func (in *Input) layer(name string) mapLayer {
	l := mapLayer{Label: "Estimate", ramp: chart.Viridis}
	switch side, level, isChance := strings.Cut(name, "_"); {
	case isChance:
		l = mapLayer{Label: strings.TrimSpace("Chance " + side + " " + words.Minus(level) + " " + in.Data.Units), Chance: true, ramp: chart.Blues}
	case name == "sd":
		l = mapLayer{Label: "Standard deviation", ramp: chart.Purples}
	case name != "estimate":
		l.Label, l.quantile = "Quantile "+strings.TrimPrefix(name, "q"), true
	}
	if l.Stops, l.Legend = l.ramp.Stops(), withUnits(l.Label, in.Map.Units); l.Chance {
		l.Legend = l.Label
	}
	return l
}

func frames(layers []mapLayer, values [][]float32) []mapFrame {
	var quantiles []float32
	for k, l := range layers {
		if l.quantile {
			quantiles = append(quantiles, values[k]...)
		}
	}
	out := make([]mapFrame, len(layers))
	for k, l := range layers {
		f := &out[k]
		switch {
		case l.Chance:
			f.High = 1
		case l.quantile:
			f.Low, f.High = extent(quantiles)
		default:
			f.Low, f.High = extent(values[k])
		}
		cells := make([]byte, 2*len(values[k]))
		for i, v := range values[k] {
			if finite(float64(v)) {
				binary.LittleEndian.PutUint16(cells[2*i:], uint16(1.5+65534*(float64(v)-f.Low)/(f.High-f.Low)))
			}
		}
		f.Cells = base64.StdEncoding.EncodeToString(cells)
	}
	return out
}

// extent returns a range that holds the finite values, and is never empty.
func extent[T float32 | float64](values []T) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v := float64(v); finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		return 0, 1
	}
	return low, max(high, low+1e-9*max(1e-20, math.Abs(low)))
}

func (in *Input) mapStations(dates []string) []mapStation {
	stations, calendar := make([]mapStation, len(in.All.Stations)), in.All.Calendar
	for j, s := range in.All.Stations {
		p := in.place(s.Point)
		stations[j] = mapStation{s.ID, p.X, p.Y, slices.Contains(in.Held, j), make([]*float64, len(dates)), map[int]string{}}
	}
	for i, date := range dates {
		time, err := calendar.Step.Parse(date)
		if row, ok := calendar.Row(time); ok && err == nil && in.Map.Statistic == "" {
			for j, v := range in.All.Values.Row(row) {
				if finite(v) {
					stations[j].Readings[i] = &v
				}
				if side := limits.At(in.All.Sides, row, j); side != 0 {
					stations[j].Signs[i] = limits.Sign(side)
				}
			}
		}
	}
	return stations
}
