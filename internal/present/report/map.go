package report

import (
	"html/template"
	"image"
	"image/color"
	"math"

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
	// Plural is "stations", or a snapshot's "samples".
	Plural string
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
	// Noun is "Station", or a snapshot's "Sample".
	Noun string `json:"noun"`
	// View is west, south, east and north of all that is drawn, and Aspect the length of a unit of x in units of y.
	View     [4]float64   `json:"view"`
	Aspect   float64      `json:"aspect"`
	Axes     [2]string    `json:"axes"`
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
		d.Dates, d.Frames = append(d.Dates, p.Dates[date]), append(d.Frames, frames(d.Layers, p.Values[date], p.Extrapolates))
	}
	d.Stations, d.Range, d.Extrapolates = in.mapStations(d.Dates), rangeOf(p.Layers[:len(d.Layers)]), bits(p.Extrapolates)
	d.Noun = capital(in.unit())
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
	const flattest = 0.35 // a strip gets room above and below, to be zoomed into
	lacking := max(0, flattest*c.Aspect*(view.Right()-view.Left())-(view.Top()-view.Bottom()))
	view.Min[1], view.Max[1] = view.Min[1]-lacking/2, view.Max[1]+lacking/2
	if !d.Planar {
		if d.Box[2] > 359 { // more would show some places twice
			view.Min[0], view.Max[0] = d.Box[0], d.Box[0]+d.Box[2]
		}
		view.Min[1], view.Max[1] = max(-90, view.Min[1]), min(90, view.Max[1])
		d.Atlas = new(atlas.Within(view, pixels))
	}
	d.View, d.Aspect = [4]float64{view.Min[0], view.Min[1], view.Max[0], view.Max[1]}, c.Aspect
	d.Axes = [2]string{c.X.Label.Text, c.Y.Label.Text}
	d.Outlines = in.mapOutlines(max(d.Box[2], d.Box[3]) / pixels)
}

func (in *Input) mapCaption(d mapData) template.HTML {
	caption := markup("Predicted by %s from every %s with a reading. On the estimate and the quantiles, a %[2]s has the colour of its reading, or is white without one. "+
		"Each view has its own colour scale, but the quantiles share one. "+
		`<span class="control">Arrow keys move the pin, + and − or a pinch zoom, and Esc lets go.</span>`, in.Map.Model, in.unit())
	if in.defaultDates() {
		caption += " The dates are those on which the network was at its lowest and its highest, and the latest; <code>map.dates</code> chooses others."
	}
	if len(d.Stations) < len(in.All.Stations) {
		caption += markup(" It shows %s of the %s %ss.", words.Whole(len(d.Stations)), words.Whole(len(in.All.Stations)), in.unit())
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
		SVG: c.SVG(c.Fit(790, 600), "Map of the predictions"), Scale: newColourScale(ramp, first.Low, first.High), Data: d, Opening: opening, Plural: in.unit() + "s",
		HasHeld: len(held) > 0, HasSuspects: len(in.Data.Suspects) > 0, HasRegions: len(in.Regions) > 0, Snapshot: in.snapshot(),
	}
}
