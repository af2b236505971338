package contour

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"
)

func TestBandsOfAConeAreAnnuli(t *testing.T) {
	r := Raster{Cols: 60, Rows: 60}
	for i := range 3600 {
		r.Values = append(r.Values, float32(math.Hypot(float64(i%60)-29.5, float64(i/60)-29.5)))
	}
	for i, band := range Bands(r, []float64{0, 10, 20, 50}, 0, 60) {
		want := []float64{100 * math.Pi, 300 * math.Pi, 3600 - 400*math.Pi}[i]
		if got := planar.Area(band); len(band) != 1 || len(band[0]) != 1+min(i, 1) || math.Abs(got/want-1) > 0.005 {
			t.Errorf("band %d: %d polygons of area %g, want one of %g", i, len(band), got, want)
		}
	}
}

// Whole values sit exactly on the levels, and random gaps make cells touch by their corners.
func TestBandsAreValidAndTileTheCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		r := Raster{Cols: 2 + rng.IntN(12), Rows: 1 + rng.IntN(12)}
		gaps, steps, first, cells := 0.6*rng.Float64(), 1+rng.IntN(5), rng.IntN(2), 0.0
		for i := range r.Cols * r.Rows {
			if r.Values = append(r.Values, float32(rng.IntN(steps))); rng.Float64() < gaps {
				r.Values[i] = float32(math.NaN())
			} else if i%r.Cols >= first {
				cells++
			}
		}
		area := 0.0
		for _, band := range Bands(r, []float64{0, 1, 2, 3, 4}, first, r.Cols) {
			if _, err := geom.UnmarshalWKB(wkb.MustMarshal(band)); err != nil {
				t.Fatalf("trial %d: %v", trial, err)
			}
			for _, polygon := range band {
				if polygon[0].Orientation() != orb.CCW {
					t.Fatalf("trial %d: a shell runs clockwise", trial)
				}
			}
			area += planar.Area(band)
		}
		if math.Abs(area-cells) > 1e-9 {
			t.Fatalf("trial %d: the bands cover %g of %g cells", trial, area, cells)
		}
	}
}

func TestLevels(t *testing.T) {
	for _, c := range []struct {
		values []float32
		want   []float64
	}{
		{[]float32{0.12, float32(math.NaN()), 0.87}, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}},
		{[]float32{-30, 120}, []float64{-40, -20, 0, 20, 40, 60, 80, 100, 120}},
		{[]float32{0, 0}, []float64{0, 1e-7}},
		{[]float32{float32(math.NaN())}, nil},
	} {
		if got := Levels(c.values); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v", c.values, got)
		}
	}
}
