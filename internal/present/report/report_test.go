package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/judge/diagnose"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/judge/verdict"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// awkward is markup in HTML, Markdown, LaTeX and a spreadsheet.
const awkward = `=<marquee>|\input{x}`

// network straddles the 180th meridian, has awkward names, and one model, which did not converge.
func network(stations, dates int) *Input {
	rng := rand.New(rand.NewPCG(1, 2))
	p := &framework.Panel{Frame: geo.Frame{Centre: orb.Point{180, -17}}, Calendar: framework.Calendar{Step: framework.Day}, Values: framework.NewMatrix(dates, stations)}
	for j := range stations {
		p.Stations = append(p.Stations, framework.NewSite(p.Frame, fmt.Sprint(awkward, j), orb.Point{math.Remainder(179+2*rng.Float64(), 360), -18 + 2*rng.Float64()}, nil))
	}
	var records []score.Record
	for t := range dates {
		p.Calendar.Times = append(p.Calendar.Times, t)
		for j := range stations {
			p.Values.Set(t, j, 0.7*p.Values.At(max(0, t-1), j)+0.7*rng.NormFloat64())
			records = append(records, score.Record{Station: p.Stations[j].ID, Row: t, Observed: p.Values.At(t, j), SD: 1, Q05: -2, Q95: 2, PIT: rng.Float64(), CRPS: 1})
		}
	}
	r := &result.Result{
		Data:   result.Data{Stations: stations, Times: dates, Values: stations * dates, Units: awkward},
		Margin: result.Margin{Diagnostics: new(diagnose.Margin(p, p.Values))},
		Models: []result.Model{{Name: awkward, Fit: result.Fit{Status: result.Unconverged, LogLikelihood: new(0.0), BIC: new(0.0), Parameters: map[string]float64{"b_0": 1, "b_1": 2}}}},
	}
	r.Models[0].Holdout, r.Warnings = score.Summarise(records, score.Days{}), []string{awkward}
	r.Verdict = verdict.Contest{Candidates: []verdict.Candidate{{Model: &r.Models[0], Records: records}}}.Judge()
	in := &Input{Result: r, All: p, Training: p, Scores: p.Values, Pairs: measure.Pairs(stations, 2000, 1)}
	in.Empirical, in.Examples = measure.Of(p.Values, in.Pairs), Examples(p.Stations, p.Values, in.Pairs)
	draws := framework.NewMatrix(1000, stations)
	for i := range draws.Data {
		draws.Data[i] = rng.NormFloat64()
	}
	in.Chi = measure.NewChi(p.Values, p.Stations, in.Pairs)
	in.Fitted = []Model{{&r.Models[0], awkward, framework.LogPlane("b", 0, -1, 1, 1)[:2], in.Empirical, in.Chi.Envelopes(draws, 1), nil, records, make([]result.Tails, len(in.Examples))}}
	return in
}

func written(t *testing.T, in *Input) func(file string) string {
	dir := t.TempDir()
	if err := in.Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	return func(file string) string {
		text, err := os.ReadFile(filepath.Join(dir, file))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

func TestNamesStayTextAndNothingNeedBeSelected(t *testing.T) {
	read := written(t, network(6, 80))
	page := read("report.html")
	for _, phrase := range []string{"<h1>No model can be recommended", "unconverged", "fail Ljung-Box", "180.0°E", "&lt;marquee&gt;"} {
		if !strings.Contains(page, phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
	for file, markup := range map[string]string{"report.html": "<marquee", "tables/comparison.md": "<marquee>", "tables/parameters.tex": `\input`, "tables/parameters.csv": "\n="} {
		if text := read(file); strings.Contains(text, markup) || !strings.Contains(text, "marquee") {
			t.Errorf("%s does not keep %s as text", file, awkward)
		}
	}
}

func TestALargeNetworkWithManyMapsStaysUnder5MB(t *testing.T) {
	in := network(700, 200)
	in.Preview = &maps.Preview{Lattice: grid.Lattice{Frame: in.All.Frame, West: 179, North: -16, Width: 0.02, Height: 0.02, Cols: 100, Rows: 100}}
	for i := range 12 {
		in.Preview.Dates, in.Preview.Layers = append(in.Preview.Dates, in.All.Calendar.Label(i)), append(in.Preview.Layers, fmt.Sprint("above_", i))
		in.Preview.Values = append(in.Preview.Values, slices.Repeat([][]float32{slices.Repeat([]float32{0.3}, 10_000)}, 12))
	}
	in.Map = &result.Map{Dates: in.Preview.Dates, Layers: in.Preview.Layers}
	if page := written(t, in)("report.html"); len(page) > 5e6 || !strings.Contains(page, "thinned copy") || !strings.Contains(page, "<option>1970-01-12") || strings.Contains(page, "<marquee") {
		t.Errorf("the page has %d bytes, or does not keep the last date, say that it is thinned, or keep names as text", len(page))
	}
}

func TestAPlaneIsMappedAsTheFamilyUsesIt(t *testing.T) {
	m := network(3, 20).Fitted[0]
	if got := planeValues(m, m.Described[0], []framework.Site{{X: 0.5, Y: 9}}); math.Abs(got[0]-math.Exp(2)) > 1e-12 || planeValues(m, m.Described[1], nil) != nil {
		t.Errorf("exp(1 + 2·0.5) came out as %v, or a slope was taken for a plane", got)
	}
}
