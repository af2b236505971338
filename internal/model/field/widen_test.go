package field

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// normal is a law with a mean and an sd.
type normal struct{ mean, sd float64 }

func (n normal) Value(z float64) float64 { return n.mean + n.sd*z }
func (n normal) Score(x float64) float64 { return (x - n.mean) / n.sd }

// A prediction's quantiles and the joint draws add the same error in different ways, and must agree.
func TestAWidenedLawIsThatOfTheDraws(t *testing.T) {
	score, margin := normal{0.5, 0.4}, normal{10, 3}
	for _, sd := range []float64{0.1, 1.2, 5} {
		w := widened{score: score, margin: margin, median: margin.Value(0.5), sd: sd}
		rng, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, 100_000)
		for i := range draws {
			draws[i] = margin.Value(score.Value(rng.NormFloat64())) + sd*longTailed(rng.NormFloat64())
		}
		slices.Sort(draws)
		for p, z := range map[float64]float64{0.01: -2.326, 0.05: -1.645, 0.5: 0, 0.8: 0.842, 0.95: 1.645} {
			if got, want := margin.Value(w.Value(z)), draws[int(p*100_000)]; math.Abs(got-want) > 0.08*math.Hypot(1.2, sd) {
				t.Errorf("sd %v: the quantile %v is %.3f, and that of the draws %.3f", sd, p, got, want)
			}
			if back := w.Score(w.Value(z)); math.Abs(back-z) > 1e-6 {
				t.Errorf("sd %v: the score %v comes back as %v", sd, z, back)
			}
		}
	}
}
