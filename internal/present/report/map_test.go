package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/product/maps"
)

func addMap(in *Input) {
	p := &maps.Preview{Lattice: grid.Lattice{Frame: in.All.Frame, West: 178, North: -16, Width: 1, Height: 1, Cols: 3, Rows: 3}, Layers: []string{"estimate"}}
	for row := range 2 {
		p.Dates, p.Values = append(p.Dates, in.All.Calendar.Label(row)), append(p.Values, [][]float32{make([]float32, 9)})
	}
	in.Preview, in.Map = p, &result.Map{Dates: p.Dates, Layers: p.Layers}
}

func TestTheMapOpensOnAWetDayAndKeepsNamesAsText(t *testing.T) {
	in := network(6, 30)
	addMap(in)
	clear(in.All.Values.Row(0))
	in.Config.Title, in.Names = awkward, map[string]string{in.All.Stations[0].ID: "Koro</script>"}
	in.Regions = []grid.Region{{Name: "Lau</script>", Polygons: orb.MultiPolygon{{{{180, -18}, {181, -18}, {181, -17}, {180, -18}}}}}}
	in.Preview.Merged, in.Models[0].Likelihood = 4, localLikelihood
	page := written(t, in)("report.html")
	for _, phrase := range []string{"<option selected>1970-01-02", `Koro\u003c`, `Lau\u003c`, `"Suva"`, `"averaged":4`, "Natural Earth", "unconverged, local likelihood"} {
		if !strings.Contains(page, phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
	if strings.Contains(page, "<marquee") {
		t.Error("the title is markup")
	}
}

func TestAGlobeIsNotSqueezedAndItsStationsLieOnItsCells(t *testing.T) {
	in := network(6, 20)
	in.All.Frame.Centre, in.All.Stations[0].Point, in.All.Stations[1].Point = orb.Point{-5, 75}, orb.Point{170, 80}, orb.Point{0, -80}
	addMap(in)
	in.Preview.West, in.Preview.Width = 150, 120
	if d := in.mapSection().Blocks[0].Map.Data; d.Aspect != 1 || d.Stations[0].X != -190 || d.Box[0] != -210 {
		t.Errorf("the aspect is %v, the cells start at %v, and 170°E is at %v", d.Aspect, d.Box[0], d.Stations[0].X)
	}
}

func TestAHundredThousandStationsTakeLittleRoom(t *testing.T) {
	const stations = 100_000
	in := network(6, 20)
	all := *in.All
	all.Stations, all.Values = slices.Clone(all.Stations), framework.NewMatrix(20, stations)
	for j := len(all.Stations); j < stations; j++ {
		all.Stations = append(all.Stations, framework.NewSite(all.Frame, fmt.Sprint(j), orb.Point{178 + float64(j%317)/170, -18 + float64(j)/stations}, nil))
		if j%4 == 0 {
			in.Held = append(in.Held, j)
		}
	}
	in.All = &all
	addMap(in)
	if page := written(t, in)("report.html"); len(page) > 1.5e6 || !strings.Contains(page, "It shows 3,000 of the 100,000 stations") {
		t.Errorf("the page has %d bytes, or does not say how many stations it shows", len(page))
	}
}

func TestWildCellsThatExtrapolateDoNotTakeTheColours(t *testing.T) {
	for _, c := range []struct {
		last     float32
		doubtful bool
		high     float64
	}{{500, true, 10}, {15, true, 15}, {500, false, 500}} {
		if low, high := colourRange([][]float32{{0, 10, c.last}}, []bool{false, false, c.doubtful}); low != 0 || high != c.high {
			t.Errorf("%+v: the colours run from %v to %v", c, low, high)
		}
	}
}
