package baseline

import (
	"math"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

func TestALargeNetworkIsKrigedNearlyAsWellAsWithAllStationsAndTheTruth(t *testing.T) {
	const stations = mostTogether + 1
	// On the last date only about ten stations report.
	all := simulated(stations+100, 5, func(row int) float64 { return 0.05 + 0.94*float64(row/4) })
	p, sites := all.Select(evenly(stations, stations)), all.Stations[stations:]
	x, atSites := regressors(p.Stations, sites, "elevation")
	exact, err := krige(p, sites, truth, x, atSites)
	if err != nil {
		t.Fatal(err)
	}
	local, err := Kriging(t.Context(), p, sites)
	if err != nil {
		t.Fatal(err)
	}
	weighted, _ := InverseDistance(t.Context(), p, sites)
	square := func(v float64) float64 { return v * v }
	var ofExact, ofLocal, variance float64
	for s := range sites {
		for row := range 4 {
			if y := all.Values.At(row, stations+s); !math.IsNaN(y) {
				ofExact += square(y - exact[s][row].Estimate)
				ofLocal += square(y - local[s][row].Estimate)
				variance += square(local[s][row].SD)
			}
		}
		if math.IsNaN(local[s][4].Estimate + weighted[s][4].Estimate) {
			t.Fatalf("site %d has no prediction on the thin date", s)
		}
	}
	if ofLocal > 1.1*ofExact || math.Abs(variance/ofLocal-1) > 0.25 {
		t.Errorf("the squared errors sum to %g, the exact ones to %g, and the variances to %g", ofLocal, ofExact, variance)
	}
}

func TestKrigingOnCovariatesRecoversTheirEffects(t *testing.T) {
	all := simulated(61, 1, func(int) float64 { return 0 })
	predict := func() framework.Prediction {
		// The indicators sum to 1, and no station has the third level.
		got, err := KrigingOn([]string{"a", "b", "c", "elevation"})(t.Context(), all.Select(evenly(60, 60)), all.Stations[60:])
		if err != nil {
			t.Fatal(err)
		}
		return got[0][0]
	}
	for j, s := range all.Stations {
		s.Covariates["a"], s.Covariates["b"], s.Covariates["c"] = float64(1-j%2), float64(j%2), 0
	}
	before := predict()
	for j, s := range all.Stations {
		all.Values.Data[j] += 30*s.Covariates["a"] + 0.02*s.Covariates["elevation"]
	}
	want := 30 + 0.02*all.Stations[60].Covariates["elevation"]
	if after := predict(); math.Abs(after.Estimate-before.Estimate-want) > 1e-3 || math.Abs(after.SD-before.SD) > 1e-3 {
		t.Errorf("from %v to %v, want a rise of %g", before, after, want)
	}
}
