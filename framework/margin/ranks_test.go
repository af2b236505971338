package margin

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

func TestRanksAreMidRanks(t *testing.T) {
	readings := []float64{7, 3, math.NaN(), 7, 9, 1}
	p := simulate(1, 2, 6, func(_ *rand.Rand, _ framework.Site, day int, _ float64) float64 { return readings[day] })
	scores := Scores(fit(t, config.Margin{Family: "ranks"}, p), p)
	for i, rank := range []float64{3.5, 2, math.NaN(), 3.5, 5, 1} {
		near(t, "u", special.CDF(scores.At(i, 1)), (rank-0.5)/5, 1e-14)
	}
}

func TestRanksLendLawsToNewSites(t *testing.T) {
	p := simulate(2, 60, 300, func(rng *rand.Rand, s framework.Site, _ int, _ float64) float64 { return 10*s.X + rng.NormFloat64() })
	m := fit(t, config.Margin{Family: "ranks"}, p)
	law := m.At(site(99, 0.5, 0.5, 0), 0)
	near(t, "the median", law.Value(0), 5, 0.7)
	near(t, "the spread", law.Value(1)-law.Value(-1), 2, 0.2)
	for z := -6.0; z < 6; z += 0.37 {
		near(t, "the score of a quantile", law.Score(law.Value(z)), z, 1e-9)
	}
	station := p.Stations[4]
	near(t, "a quantile at a station's place", m.At(site(99, station.X, station.Y, 0), 0).Value(0.8), m.At(station, 0).Value(0.8), 1e-9)
	before := m.At(site(99, 0, 0.4, 0), 0).Value(0)
	for x := 0.0; x < 1; x += 2e-4 {
		median := m.At(site(99, x, 0.4, 0), 0).Value(0)
		near(t, "the next median along a line", median, before, 0.03)
		before = median
	}
}

func TestUniformScoresAreFinite(t *testing.T) {
	p := simulate(3, 1, 3, func(_ *rand.Rand, _ framework.Site, _ int, _ float64) float64 { return 0.975 })
	m := fit(t, config.Margin{Family: "uniform"}, p)
	p.Values.Data[1], p.Values.Data[2] = 0, 1
	for i, want := range []float64{1.959963984540054, -farthestScore, farthestScore} {
		near(t, "the score", Scores(m, p).Data[i], want, 1e-13)
	}
	near(t, "the value", m.At(p.Stations[0], 0).Value(1.959963984540054), 0.975, 1e-14)
}
