package risk

import (
	"math"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// aroundX is the margin N(X, 1), or one of its laws.
type aroundX float64

func (aroundX) At(s framework.Site, _ int) framework.Law { return aroundX(s.X) }
func (aroundX) Summary() framework.MarginSummary         { return framework.MarginSummary{} }
func (m aroundX) Value(z float64) float64                { return z + float64(m) }
func (m aroundX) Score(y float64) float64                { return y - float64(m) }

func TestSitesThatAreTheStationsKeepTheirOwnWeightsAndGaps(t *testing.T) {
	low, high := framework.Site{ID: "low", X: -1}, framework.Site{ID: "high", X: 1}
	// The low station never reports.
	p := &framework.Panel{
		Stations: []framework.Site{low, high}, Calendar: framework.Calendar{Times: []int{0, 1}},
		Values: framework.Matrix{Rows: 2, Cols: 2, Data: []float64{math.NaN(), 0, math.NaN(), 0}},
	}
	w := watch{sites: NewRecord(p.Calendar, []framework.Site{high, low}, []float64{0.1, 0.9}), stations: StationRecord(p), levels: [][]float64{nil}}
	if w.stations.among(w.sites) == nil {
		t.Fatal("the sites were not known for the stations")
	}
	process := field.Process{Margin: aroundX(0), Simulate: independent}
	sites, stations, err := w.expect(t.Context(), process, []result.Event{{Share: 0.5}}, driver.Draws{Count: 10_000, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the sites' chance", sites[0].Chance.Probability, special.CDF(1), 0.015)
	near(t, "the stations' chance", stations[0].Chance.Probability, special.CDF(-1), 0.015)
}
