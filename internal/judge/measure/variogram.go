package measure

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A Lag is one point of a variogram: the pairs of samples in a band of distance.
type Lag struct {
	// Distance is their mean, and Semivariance half the mean square of their differences.
	Distance, Semivariance float64
	Count                  int
	// Pairs is a random sample of them, for a model to be averaged over.
	Pairs []Pair
}

// Variogram measures one value for each site, out to half the network's width. The bands are narrowest at short distances,
// which matter most. In a large network only an even sample of the sites is paired with all the others.
func Variogram(sites []framework.Site, values []float64, seed uint64) []Lag {
	const bands, mostPairs, keptPairs, fewestPairs = 15, 20_000_000, 200, 5
	reach, stride := vicinity.WidthFrom(sites, 0)/2, 1+len(sites)*len(sites)/mostPairs
	lags, rng := make([]Lag, bands), rand.New(rand.NewPCG(seed, 0))
	for j := 0; j < len(sites); j += stride {
		for k := range sites {
			distance := geo.Distance(sites[j].Position, sites[k].Position)
			if k <= j && k%stride == 0 || !(distance < reach) { // such a pair has been counted
				continue
			}
			l, gap := &lags[int(bands*math.Sqrt(distance/reach))], values[j]-values[k]
			l.Count, l.Distance, l.Semivariance = l.Count+1, l.Distance+distance, l.Semivariance+gap*gap/2
			if p := (Pair{min(j, k), max(j, k)}); len(l.Pairs) < keptPairs {
				l.Pairs = append(l.Pairs, p)
			} else if place := rng.IntN(l.Count); place < keptPairs {
				l.Pairs[place] = p
			}
		}
	}
	for i := range lags {
		lags[i].Distance /= float64(lags[i].Count)
		lags[i].Semivariance /= float64(lags[i].Count)
	}
	return slices.DeleteFunc(lags, func(l Lag) bool { return l.Count < fewestPairs })
}
