package climate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// An axis is x, y or a covariate, measured from the stations' mean.
type axis struct {
	Name string  `json:"name"`
	Mean float64 `json:"mean"`
	Unit float64 `json:"unit"`
}

func (a axis) isPlace() bool { return IsPlace(a.Name) }

// IsPlace reports whether an axis follows from a site's coordinates, and so is no covariate.
func IsPlace(axis string) bool {
	_, ok := framework.Site{}.Along(axis)
	return ok
}

// newAxes measures a covariate in its sd, and both x and y in the network's radius:
// stations along a line do not show that the field is any steeper across it.
func newAxes(stations []framework.Site, names []string) (axes []axis) {
	moments := func(name string) (mean, sd float64) {
		values := make([]float64, len(stations))
		for j, s := range stations {
			values[j], _ = s.Along(name)
		}
		return stat.PopMeanStdDev(values, nil)
	}
	_, across := moments("x")
	_, up := moments("y")
	for _, name := range names {
		a := axis{Name: name}
		a.Mean, a.Unit = moments(name)
		if a.isPlace() {
			a.Unit = math.Hypot(across, up)
		}
		varies := a.Unit > 1e-12*math.Abs(a.Mean)
		if varies && !slices.Contains(axes, a) {
			axes = append(axes, a)
		}
	}
	return axes
}

// places returns a row per site, with its place on each axis: NaN where it lacks a covariate.
func (s *State) places(sites []framework.Site) framework.Matrix {
	places := framework.NewMatrix(len(sites), len(s.Axes))
	for j, site := range sites {
		for i, a := range s.Axes {
			v, ok := site.Along(a.Name)
			if !ok {
				v = math.NaN()
			}
			places.Set(j, i, (v-a.Mean)/a.Unit)
		}
	}
	return places
}

// A term is the prior of one field. All but Centre and Unit are in the term's Unit.
type term struct {
	// Centre and Unit are the mean and the sd of the stations' estimates.
	Centre float64 `json:"centre"`
	Unit   float64 `json:"unit"`
	// Slopes holds the variance of the slope along each axis, and Sill that of the Gaussian process.
	Slopes []float64 `json:"slopes"`
	Sill   float64   `json:"sill"`
	// Noise is the variance of a usual station's estimate.
	Noise float64 `json:"noise"`
}

// constantVariance leaves a field's constant all but free.
const constantVariance = 100

// covariance is the term's between some places and others, which have the correlations.
func (t *term) covariance(correlations, from, to framework.Matrix) framework.Matrix {
	sum := framework.NewMatrix(from.Rows, to.Rows)
	for i, rho := range correlations.Data {
		sum.Data[i] = constantVariance + t.Sill*rho
	}
	for i, variance := range t.Slopes {
		if variance == 0 {
			continue
		}
		along := to.Select(nil, []int{i}).Data
		for a := range sum.Rows {
			linalg.AddScaled(sum.Row(a), variance*from.At(a, i), along)
		}
	}
	return sum
}

func (s *State) newTerms(d Design, sites []framework.Site) []term {
	inMean, places := len(s.Mean.Mix), s.places(sites)
	terms := make([]term, inMean+len(s.Spread.Mix))
	for k := range terms {
		var along []string
		switch {
		case k == 0:
			along = d.LevelSlopes
		case k < inMean:
			along = d.CycleSlopes
		case k == inMean:
			along = d.SpreadSlopes
		}
		terms[k] = s.newTerm(k, along, places)
	}
	return terms
}

// newTerm expects a covariate to move a term, over one of its units, by as much as the stations
// differ. It expects x and y to move it by as much as they still differ given the covariates.
func (s *State) newTerm(k int, along []string, places framework.Matrix) term {
	estimates, weights := make([]float64, len(s.Stations)), make([]float64, len(s.Stations))
	for j, own := range s.Stations {
		estimates[j], weights[j] = own.Estimates[k], own.Noises[k]
	}
	usual := slices.Sorted(slices.Values(weights))[len(weights)/2]
	for j, noise := range weights {
		weights[j] = usual / (usual + noise)
	}
	centre, variance := stat.PopMeanVariance(estimates, weights)
	variance += usual / 10
	t := term{Centre: centre, Unit: math.Sqrt(variance), Slopes: make([]float64, len(s.Axes)), Noise: usual / variance}
	left := 1.0
	for i, a := range s.Axes {
		if slices.Contains(along, a.Name) && !a.isPlace() {
			t.Slopes[i] = 1
			if r := stat.Correlation(estimates, places.Select(nil, []int{i}).Data, weights); !math.IsNaN(r) {
				left = min(left, 1-r*r)
			}
		}
	}
	// A few stations can line up with a covariate by chance.
	left += (1 - left) / float64(len(estimates))
	for i, a := range s.Axes {
		if slices.Contains(along, a.Name) && a.isPlace() {
			t.Slopes[i] = left
		}
	}
	t.Sill = left / 2
	return t
}

// observed returns a term's covariance among some stations' estimates, and those estimates, in the term's unit.
// The stations have the correlations omega and the places.
func (s *State) observed(k int, stations []int, omega, places framework.Matrix) (covariance framework.Matrix, estimates []float64) {
	t := &s.Terms[k]
	covariance = t.covariance(omega, places, places)
	for a, j := range stations {
		covariance.Row(a)[a] += s.Stations[j].Noises[k] / (t.Unit * t.Unit)
		estimates = append(estimates, (s.Stations[j].Estimates[k]-t.Centre)/t.Unit)
	}
	return covariance, estimates
}
