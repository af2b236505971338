package tabulate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// sinhFamily has W = sinh(k·Z)/k.
var sinhFamily = Family{Knobs: 1, Unit: Knobs{0.3}, Law: func(knobs Knobs) (Law, float64) {
	k := knobs[0]
	return func(w float64) Node {
		z, slope := math.Asinh(k*w)/k, math.Hypot(1, k*w)
		return Node{Score: z, LogDensity: special.LogPDF(z) - math.Log(slope), Slope: -z/slope - k*k*w/(slope*slope)}
	}, 0
}}

func TestAllScoresInvertAKnownCurve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	sites := []Knobs{{0.2}, {0.3}, {0.5}}
	tables, err := ForValues(sinhFamily, sites, 7)
	if err != nil {
		t.Fatal(err)
	}
	for _, rows := range []int{5, 500} {
		z, w := framework.NewMatrix(rows, len(sites)), framework.NewMatrix(rows, len(sites))
		for i := range z.Data {
			k := sites[i%len(sites)][0]
			z.Data[i] = 14*rng.Float64() - 7
			w.Data[i] = math.Sinh(k*z.Data[i]) / k
		}
		tables.AllScores(w)
		for i, want := range z.Data {
			if !(math.Abs(w.Data[i]-want) < 2e-5) {
				t.Fatalf("among %d rows, a score is %v instead of %v", rows, w.Data[i], want)
			}
		}
	}
}
