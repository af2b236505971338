package geo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

func TestNearestAgreesWithAFullSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, place := range map[string]func() [3]float64{
		"globe": func() [3]float64 { return Frame{}.Position(orb.Point{360*rng.Float64() - 180, 180*rng.Float64() - 90}) },
		"pole":  func() [3]float64 { return Frame{}.Position(orb.Point{360 * rng.Float64(), 85 + 5*rng.Float64()}) },
		"antimeridian": func() [3]float64 {
			return Frame{}.Position(orb.Point{math.Remainder(178+4*rng.Float64(), 360), -18 + rng.Float64()})
		},
		"ties": func() [3]float64 { return [3]float64{float64(rng.IntN(6)), float64(rng.IntN(6))} },
		"line": func() [3]float64 { return [3]float64{5e5 + 1e4*rng.Float64(), 5e6} },
	} {
		positions := make([][3]float64, 80)
		for j := range positions {
			positions[j] = place()
		}
		index := NewIndex(positions)
		for range 200 {
			to, k, every := place(), rng.IntN(30), 1+rng.IntN(4)
			var want []Neighbour
			for j := 0; j < len(positions); j += every {
				want = append(want, Neighbour{j, Distance(to, positions[j])})
			}
			slices.SortStableFunc(want, func(a, b Neighbour) int { return cmp.Compare(a.Distance, b.Distance) })
			want = want[:min(k, len(want))]
			if got := index.Nearest(to, k, func(j int) bool { return j%every == 0 }); !slices.Equal(got, want) {
				t.Fatalf("%s: got %v, want %v", name, got, want)
			}
		}
	}
}

func TestNearestOfNone(t *testing.T) {
	none := func(int) bool { return false }
	if got := append(NewIndex(nil).Nearest([3]float64{}, 3, nil), NewIndex([][3]float64{{1, 2}}).Nearest([3]float64{}, 3, none)...); len(got) > 0 {
		t.Errorf("found %v", got)
	}
}
