package measure

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// equicorrelated draws six normal columns with the correlation 0.64, of which a share is missing.
func equicorrelated(rng *rand.Rand, rows int, gaps float64) framework.Matrix {
	z := framework.NewMatrix(rows, 6)
	for t := range rows {
		shared := rng.NormFloat64()
		for j := range z.Cols {
			z.Set(t, j, 0.8*shared+0.6*rng.NormFloat64())
			if rng.Float64() < gaps {
				z.Set(t, j, math.NaN())
			}
		}
	}
	return z
}

func chiOf(z framework.Matrix) *Chi {
	var stations []framework.Site
	for j := range z.Cols {
		stations = append(stations, framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{float64(j * j), 0}, nil))
	}
	return NewChi(z, stations, Pairs(z.Cols, 2000, 1))
}

func TestChiIsTheGaussianCopulasWhateverTheGaps(t *testing.T) {
	c := chiOf(equicorrelated(rand.New(rand.NewPCG(1, 1)), 200_000, 0.3))
	for _, cell := range c.Cells {
		level := special.Quantile(cell.Share)
		if want := special.BivariateCDF(level, level, 0.64) / cell.Share; math.Abs(cell.Data-want) > 0.02 {
			t.Errorf("%+v, want %.3f", cell, want)
		}
	}
	if len(c.Cells) != 14 {
		t.Errorf("%d cells, want 7 quantiles in each tail", len(c.Cells))
	}
}

func TestChiTellsTheTailsApart(t *testing.T) {
	rng, z := rand.New(rand.NewPCG(2, 1)), framework.NewMatrix(2000, 2)
	for t := range z.Rows {
		a, b := rng.NormFloat64(), math.Abs(rng.NormFloat64())
		if a < 0 {
			b = a
		}
		copy(z.Row(t), []float64{a, b})
	}
	for _, cell := range chiOf(z).Cells {
		if want := [...]float64{1, 2 * cell.Share}[cell.Tail]; math.Abs(cell.Data-want) > 0.08 {
			t.Errorf("%+v, want %.2f", cell, want)
		}
	}
}

func TestEnvelopesHoldTheTruthsChi(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	var inside, cells float64
	for run := range uint64(100) {
		c := chiOf(equicorrelated(rng, 300, 0.2))
		for i, e := range c.Envelopes(equicorrelated(rng, 3000, 0), run) {
			if cells++; e.Low <= c.Cells[i].Data && c.Cells[i].Data <= e.High {
				inside++
			}
		}
	}
	if share := inside / cells; share < 0.92 || share > 0.98 {
		t.Errorf("95%% envelopes hold %.3f", share)
	}
	if c := chiOf(equicorrelated(rng, 10, 0)); len(c.Cells) > 0 {
		t.Errorf("ten dates give %+v", c.Cells)
	}
}
