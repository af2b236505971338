package vicinity

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// layouts are a lattice, a line, a crowd at one place, and a globe with one dense country.
func layouts() map[string][]framework.Site {
	rng, plane := rand.New(rand.NewPCG(1, 1)), geo.Frame{Planar: true}
	all := map[string][]framework.Site{}
	add := func(name string, frame geo.Frame, x, y float64) {
		all[name] = append(all[name], framework.NewSite(frame, "", orb.Point{x, y}, nil))
	}
	for i := range 1600 {
		add("lattice", plane, float64(i%40), float64(i/40))
		add("line", plane, rng.Float64(), 0)
		add("crowd", plane, float64(i%3), 0)
		if i%2 == 0 {
			add("globe", geo.Frame{}, 360*rng.Float64()-180, math.Asin(2*rng.Float64()-1)*180/math.Pi)
		} else {
			add("globe", geo.Frame{}, 10+rng.NormFloat64(), 50+rng.NormFloat64())
		}
	}
	return all
}

func TestASequenceTakesEachSiteOnceAfterItsNeighbours(t *testing.T) {
	for name, sites := range layouts() {
		seen := make([]bool, len(sites))
		for b, block := range Sequence(sites, 50, 70) {
			unseen := func(j int) bool { return !seen[j] }
			if slices.ContainsFunc(block.Neighbours(), unseen) || len(block.Own()) > 50 || block.Given > 70 || b > 2 && block.Given < 50 {
				t.Fatalf("%s, block %d: %d of its own after %d neighbours, of which some may be later", name, b, len(block.Own()), block.Given)
			}
			if distinct := slices.Compact(slices.Sorted(slices.Values(block.Stations))); len(distinct) != len(block.Stations) {
				t.Fatalf("%s, block %d has a station twice", name, b)
			}
			for _, j := range block.Own() {
				if seen[j] {
					t.Fatalf("%s: station %d is in two blocks", name, j)
				}
				seen[j] = true
			}
		}
		if slices.Contains(seen, false) {
			t.Errorf("%s: a station is in no block", name)
		}
	}
}

func TestTheFirstBlockIsSpreadOverTheNetwork(t *testing.T) {
	sites := layouts()["lattice"]
	first := Pick(sites, Sequence(sites, 64, 64)[0].Stations)
	for _, s := range sites {
		if !slices.ContainsFunc(first, func(other framework.Site) bool { return s.Distance(other) < 7 }) {
			t.Fatalf("none of the first block is near %v, where an even 8 by 8 would leave at most 3.6", s.Point)
		}
	}
}

func TestAPatchWithWeightHoldsTheNearestStation(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for name, sites := range layouts() {
		c := NewCover(sites)
		for range 500 {
			at := sites[rng.IntN(len(sites))].Position
			at[0] += 0.3 * rng.NormFloat64()
			nearest, total, holding := c.all.index.Nearest(at, 1, nil)[0].Station, 0.0, 0.0
			for _, s := range c.Shares(at) {
				if total += s.Weight; slices.Contains(c.Patches[s.Patch].Stations, nearest) {
					holding += s.Weight
				}
			}
			if math.Abs(total-1) > 1e-12 || holding < 0.99 {
				t.Fatalf("%s at %v: the weights sum to %g, and %g of that knows the nearest station", name, at, total, holding)
			}
		}
	}
}

// A jump would keep its size as the steps shrink.
func TestSharesAreContinuous(t *testing.T) {
	c := NewCover(layouts()["lattice"])
	weightsAt := func(along float64) []float64 {
		weights := make([]float64, len(c.Patches))
		for _, s := range c.Shares([3]float64{along, 3.1 + 0.77*along}) {
			weights[s.Patch] = s.Weight
		}
		return weights
	}
	const step = 0.002
	last, visited := weightsAt(-5), map[int]bool{}
	for along := -5.0; along < 50; along += step {
		now := weightsAt(along)
		for p := range now {
			if math.Abs(now[p]-last[p]) > 10*step {
				t.Fatalf("at %.3f the weight of patch %d moves from %.3f to %.3f", along, p, last[p], now[p])
			}
			if now[p] > 0.5 {
				visited[p] = true
			}
		}
		last = now
	}
	if len(visited) < 5 {
		t.Errorf("the walk crossed only %d patches", len(visited))
	}
}

func TestPatchesReachAlongTheShoreOfAHole(t *testing.T) {
	middle := [3]float64{19.5, 19.5}
	sites := slices.DeleteFunc(layouts()["lattice"], func(s framework.Site) bool { return geo.Distance(s.Position, middle) < 11 })
	inland := func(s framework.Site) bool { return geo.Distance(s.Position, middle) > 13 }
	c, shore, known := NewCover(sites), len(slices.DeleteFunc(slices.Clone(sites), inland)), 0.0
	for _, share := range c.Shares(middle) {
		known += share.Weight * float64(len(slices.DeleteFunc(Pick(sites, c.Patches[share.Patch].Stations), inland)))
	}
	if known < float64(shore)/3 {
		t.Errorf("the middle's patches know %.1f of the shore's %d stations on average", known, shore)
	}
}
