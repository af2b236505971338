package copula

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// places holds all that a family can read of the stations and of the sites: a column for
// x, y and each covariate, in standard deviations of the stations from their mean.
type places struct{ stations, sites framework.Matrix }

func newPlaces(stations, sites []framework.Site) places {
	names := append([]string{"x", "y"}, slices.Sorted(maps.Keys(stations[0].Covariates))...)
	p := places{framework.NewMatrix(len(stations), len(names)), framework.NewMatrix(len(sites), len(names))}
	along := make([]float64, len(stations))
	for j, name := range names {
		for i, s := range stations {
			along[i], _ = s.Along(name)
		}
		mean, sd := stat.PopMeanStdDev(along, nil)
		fill := func(m framework.Matrix, list []framework.Site) {
			for i, s := range list {
				if v, ok := s.Along(name); ok && sd > 0 && !math.IsNaN(v) {
					m.Set(i, j, (v-mean)/sd)
				}
			}
		}
		fill(p.stations, stations)
		fill(p.sites, sites)
	}
	return p
}

// These are the inverse length scales of the features. They set how many sites an emulator needs, and not how
// accurate it must be. Halving or doubling any one saved under 2% of the sites, over six built-in families.
const byScore, byPlace, byError = 0.3, 0.05, 0.1

// terms appends the first terms of a series in a score u and a place, but for u itself. Each power shrinks a term.
func terms(to []float64, u float64, place []float64) []float64 {
	const shrink = 0.3
	v := shrink * u
	to = append(to, 1, u*v, u*v*v, u*v*v*v)
	for j, along := range place {
		p := shrink * along
		to = append(to, p, p*v, p*v*v)
		for _, coordinate := range place[:min(j+1, 2)] {
			q := shrink * shrink * coordinate
			to = append(to, p*q, p*q*v)
		}
	}
	return to
}

// features returns, for each site, some numbers of which the shape of its law on a row is a smooth function.
//
// A family that is Gaussian given some shared variables does its kriging on a scale of its own: an unknown smooth
// function of a station's score and place. The result differs from that function of the kriged score by what
// kriging misses of each term in the function's series. So those errors are the features, with the kriged
// score, its sd and the place. They take up all that is rough near a station. No other family is promised anything
// by this, and none needs to be: the emulator is tested as it grows.
func (k *kriging) features(row int, p places) framework.Matrix {
	scores, centre := k.z.Row(row), 0.0
	if present := slices.DeleteFunc(slices.Clone(scores), math.IsNaN); len(present) > 0 {
		centre = stat.Mean(present, nil)
	}
	series := framework.NewMatrix(len(terms(nil, 0, p.sites.Row(0))), len(scores))
	for i, z := range scores {
		if math.IsNaN(z) {
			continue
		}
		for j, term := range terms(nil, z-centre, p.stations.Row(i)) {
			series.Set(j, i, term)
		}
	}
	solved := k.solve(row, series)
	var features, own []float64
	for site := range k.Sites {
		krige := func(term int) float64 { return linalg.Dot(k.Cross.Row(site), solved.Row(term)) }
		mean, sd := k.kriged(site, row)
		u := mean - centre*krige(0)
		features = append(features, byScore*u, byScore*sd)
		for _, along := range p.sites.Row(site) {
			features = append(features, byPlace*along)
		}
		own = terms(own[:0], u, p.sites.Row(site))
		for j, term := range own {
			features = append(features, byError*(krige(j)-term)/sd)
		}
	}
	return framework.Matrix{Rows: len(k.Sites), Cols: len(features) / len(k.Sites), Data: features}
}
