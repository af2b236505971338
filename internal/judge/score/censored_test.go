package score

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// shifted is the standard normal law about a mean.
type shifted float64

func (m shifted) Value(z float64) float64 { return float64(m) + z }
func (m shifted) Score(y float64) float64 { return y - float64(m) }

// The forecasts are the true laws of readings that are cut off at a bound, or at a written limit.
func TestTrueForecastsOfCensoredReadingsAreCalibrated(t *testing.T) {
	const days = 20_000
	for limit, rules := range map[float64]Rules{0: {Bounds: limits.Rain, Heavy: 1.5}, 0.4: {Bounds: limits.None}} {
		rng := rand.New(rand.NewPCG(1, 1))
		p := &framework.Panel{Stations: []framework.Site{{ID: "a"}}, Values: framework.NewMatrix(days, 1)}
		if limit > 0 {
			p.Sides = framework.NewMatrix(days, 1)
		}
		predictions := make([]framework.Prediction, days)
		var spread, brier float64
		for day := range predictions {
			mean := rng.NormFloat64() - 0.5
			predictions[day] = framework.Prediction{Estimate: mean, Law: shifted(mean)}
			if p.Values.Data[day] = max(limit, mean+rng.NormFloat64()); limit > 0 && p.Values.Data[day] == limit {
				p.Sides.Data[day] = framework.Below
			}
			// A true law's CRPS is on average half the distance between two of its draws.
			for range 20 {
				spread += math.Abs(max(limit, mean+rng.NormFloat64())-max(limit, mean+rng.NormFloat64())) / 40 / days
			}
			brier += special.CDF(mean) * special.CDF(-mean) / days
		}
		h := Summarise(rules.Records(p, p, [][]framework.Prediction{predictions}), Days{})
		for tenth, n := range h.PIT {
			if math.Abs(float64(n)/days-0.1) > 0.008 {
				t.Errorf("limit %g: tenth %d of the PIT holds %d of %d readings", limit, tenth, n, days)
			}
		}
		if math.Abs(*h.Coverage90-0.9) > 0.008 || math.Abs(*h.CRPS/spread-1) > 0.05 {
			t.Errorf("limit %g: the coverage is %.3f and the CRPS %.4f, want 0.9 and %.4f", limit, *h.Coverage90, *h.CRPS, spread)
		}
		if limit > 0 {
			if h.Rain != nil || math.Abs(h.Bias) > 0.012 {
				t.Errorf("the bias is %.3f, and the scores of rain are %v", h.Bias, h.Rain)
			}
			continue
		}
		for _, bin := range h.Rain.Reliability {
			if math.Abs(bin.Predicted-bin.Observed) > 2/math.Sqrt(float64(bin.N)) || math.Abs(h.Rain.BrierWet/brier-1) > 0.04 {
				t.Errorf("got %+v and the Brier score %.4f, want %.4f", bin, h.Rain.BrierWet, brier)
			}
		}
	}
}
