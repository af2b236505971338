package report

import (
	"encoding/base64"
	"encoding/binary"
	"html/template"
	"image"
	"image/color"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/atlas"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// A mapView is the map as it is first shown, and all that the page's script needs to show the rest.
type mapView struct {
	SVG   template.HTML
	Scale *colourScale
	Data  mapData
	// Opening is the date that is shown first.
	Opening int
	// These say which keys and menus the map needs.
	HasHeld, HasSuspects, HasRegions, Snapshot bool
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
	// View is west, south, east and north of all that is drawn, and Aspect the length of a unit of x in units of y.
	View     [4]float64   `json:"view"`
	Aspect   float64      `json:"aspect"`
	Atlas    *atlas.Sheet `json:"atlas,omitempty"`
	Outlines []mapOutline `json:"outlines,omitempty"`
	Range    *mapRange    `json:"range,omitempty"`
	// Averaged is the number of the files' cells in one of these, or 0 if they are the same.
	Averaged int `json:"averaged,omitempty"`
	// Extrapolates has a bit for each cell, the lowest first, or is nil if none is set.
	Extrapolates []byte `json:"extrapolates,omitempty"`
	// Frames are by date, and then by layer.
	Frames [][]mapFrame `json:"frames"`
}

type mapLayer struct {
	Label  string   `json:"label"`
	Legend string   `json:"legend"`
	Stops  []string `json:"stops"`
	Chance bool     `json:"chance"`
	// Readings is true if readings can be coloured on the layer's scale.
	Readings bool `json:"readings"`

	ramp chart.Ramp
	// quantile is true for the layers that share a scale.
	quantile bool
}

// A mapRange names the two layers that bound the readout's range.
type mapRange struct {
	Label string `json:"label"`
	Low   int    `json:"low"`
	High  int    `json:"high"`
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
	var kept []int
	for i, n := 0, min(len(p.Dates), mostMapValues/p.Size()/len(d.Layers)); i < n; i++ {
		date := i * (len(p.Dates) - 1) / max(1, n-1)
		kept = append(kept, date)
		d.Dates, d.Frames = append(d.Dates, p.Dates[date]), append(d.Frames, frames(d.Layers, p.Values[date]))
	}
	d.Stations, d.Range, d.Extrapolates = in.mapStations(d.Dates), rangeOf(p.Layers[:len(d.Layers)]), bits(p.Extrapolates)
	if p.Merged > 1 {
		d.Averaged = max(2, int(math.Round(p.Merged)))
	}
	in.frameMap(&d)
	opening := in.openingDate(d.Dates)
	d.Dates = in.dateLabels(d.Dates)
	view := in.firstView(d, opening, p.Values[kept[opening]][0])
	return Section{ID: "map", Title: "Map", Blocks: []Block{{Map: view, Caption: in.mapCaption(d)}}}
}

// frameMap sets the view to hold the cells and the stations, and adds the places in it.
func (in *Input) frameMap(d *mapData) {
	const pixels = 3000 // the detail, which allows for some zoom
	c := in.newMapChart().Span(d.Box[0], d.Box[0]+d.Box[2], d.Box[1]-d.Box[3], d.Box[1])
	view := orb.Bound{Min: orb.Point{c.X.Min, c.Y.Min}, Max: orb.Point{c.X.Max, c.Y.Max}}
	if !d.Planar {
		view.Min[1], view.Max[1] = max(-90, view.Min[1]), min(90, view.Max[1])
		d.Atlas = new(atlas.Within(view, pixels))
	}
	d.View, d.Aspect = [4]float64{view.Min[0], view.Min[1], view.Max[0], view.Max[1]}, c.Aspect
	d.Outlines = in.mapOutlines(max(d.Box[2], d.Box[3]) / pixels)
}

// rangeOf returns the 90% range, or else the one between the outermost quantiles, or nil without two.
func rangeOf(layers []string) *mapRange {
	places := map[float64]int{}
	for k, name := range layers {
		if p, err := strconv.ParseFloat(strings.TrimPrefix(name, "q"), 64); err == nil {
			places[p] = k
		}
	}
	levels := slices.Sorted(maps.Keys(places))
	if len(levels) < 2 {
		return nil
	}
	low, high := levels[0], levels[len(levels)-1]
	if slices.Contains(levels, 0.05) && slices.Contains(levels, 0.95) {
		low, high = 0.05, 0.95
	}
	return &mapRange{strconv.FormatFloat(100*(high-low), 'g', 6, 64) + "% range", places[low], places[high]}
}

func bits(flags []bool) []byte {
	if !slices.Contains(flags, true) {
		return nil
	}
	packed := make([]byte, (len(flags)+7)/8)
	for i, set := range flags {
		if set {
			packed[i/8] |= 1 << (i % 8)
		}
	}
	return packed
}

func (in *Input) mapCaption(d mapData) template.HTML {
	caption := markup("Predicted by %s from every station with a reading. On the estimate and the quantiles, a station has the colour of its reading, or is white without one. "+
		"Each view has its own colour scale, but the quantiles share one. Arrow keys move the pin, + and − zoom, and Esc lets go.", in.Map.Model)
	if in.defaultDates() {
		caption += " The dates are those on which the network was at its lowest and its highest, and the latest; <code>map.dates</code> chooses others."
	}
	if len(d.Stations) < len(in.All.Stations) {
		caption += markup(" It shows %s of the %s stations.", words.Whole(len(d.Stations)), words.Whole(len(in.All.Stations)))
	}
	if in.Map.Statistic != "" {
		caption = markup("The %s over each period. ", in.Map.Statistic) + caption
	}
	if len(d.Dates) < len(in.Map.Dates) || len(d.Layers) < len(in.Map.Layers) || d.Averaged > 0 {
		caption += " This is a thinned copy: the folder <code>maps</code> has every date, layer and cell."
	}
	if d.Atlas != nil {
		caption += " Shores, borders and towns: Natural Earth."
	}
	return caption
}

// firstView draws the opening frame, so that the page has a map also where scripts do not run.
func (in *Input) firstView(d mapData, opening int, values []float32) *mapView {
	first, ramp := d.Frames[opening][0], d.Layers[0].ramp
	picture := image.NewNRGBA(image.Rect(0, 0, d.Cols, d.Rows))
	for cell, v := range values {
		if finite(float64(v)) {
			picture.SetNRGBA(cell%d.Cols, cell/d.Cols, ramp.At((float64(v)-first.Low)/(first.High-first.Low)))
		}
	}
	c := in.newMapChart()
	c.Picture(picture, d.Box[0], d.Box[0]+d.Box[2], d.Box[1]-d.Box[3], d.Box[1])
	in.drawAtlas(c)
	in.drawBoundary(c, chart.Ink)
	training, held := in.stationPoints()
	size := dotSize(len(in.All.Stations))
	c.Dots(chart.Ink, size+1.6, training...)
	c.Dots(color.White, size, training...)
	c.Triangles(chart.Ink, 0.8*size, held...)
	return &mapView{
		SVG: c.SVG(c.Fit(790, 600), "Map of the predictions"), Scale: newColourScale(ramp, first.Low, first.High), Data: d, Opening: opening,
		HasHeld: len(held) > 0, HasSuspects: len(in.Data.Suspects) > 0, HasRegions: len(in.Regions) > 0, Snapshot: in.snapshot(),
	}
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
	l.Readings = l.quantile || name == "estimate"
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
