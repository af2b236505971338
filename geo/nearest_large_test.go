package geo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

// layouts returns about n positions all over the globe, and as many on a regular grid.
func layouts(n int) map[string][][3]float64 {
	random, side := rand.New(rand.NewPCG(1, 2)), int(math.Sqrt(float64(n)))
	var globe, grid [][3]float64
	for j := range side * side {
		globe = append(globe, Frame{}.Position(orb.Point{360*random.Float64() - 180, 180 / math.Pi * math.Asin(2*random.Float64()-1)}))
		grid = append(grid, [3]float64{float64(j % side), float64(j / side)})
	}
	return map[string][][3]float64{"globe": globe, "grid": grid}
}

func BenchmarkNearest(b *testing.B) {
	for name, positions := range layouts(100_000) {
		index := NewIndex(positions)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for j := 0; b.Loop(); j++ {
				index.Nearest(positions[j*7919%len(positions)], 30, nil)
			}
		})
	}
}

func TestNearestAgreesWithSortingOnAGlobeAndAmongTies(t *testing.T) {
	for name, positions := range layouts(900) {
		positions = append(positions, slices.Repeat(positions[:1], 40)...)
		index, keep := NewIndex(positions), func(j int) bool { return j%3 > 0 }
		for j := 0; j < len(positions); j += 13 {
			var all []Neighbour
			for k, p := range positions {
				if keep(k) {
					all = append(all, Neighbour{k, Distance(positions[j], p)})
				}
			}
			slices.SortStableFunc(all, func(a, b Neighbour) int { return cmp.Compare(a.Distance, b.Distance) })
			for _, k := range []int{1, 7, 30, 2000} {
				if got := index.Nearest(positions[j], k, keep); !slices.Equal(got, all[:min(k, len(all))]) {
					t.Fatalf("%s: the %d nearest to %d are %v", name, k, j, got)
				}
			}
		}
	}
}
