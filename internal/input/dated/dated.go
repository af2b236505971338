// Package dated handles the covariates that change by date, which a site holds as timelines.
package dated

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// Names lists in order the covariates that some site has by date.
func Names(sites []framework.Site) []string {
	names := map[string]bool{}
	for _, s := range sites {
		for name := range s.Dated {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Among returns those of some covariates that the sites have by date, or nil.
func Among(covariates []string, sites []framework.Site) (among []string) {
	names := Names(sites)
	for _, name := range covariates {
		if slices.Contains(names, name) {
			among = append(among, name)
		}
	}
	return among
}

// Without returns the covariates that Among does not.
func Without(covariates []string, sites []framework.Site) []string {
	names := Names(sites)
	return slices.DeleteFunc(slices.Clone(covariates), func(name string) bool { return slices.Contains(names, name) })
}

// Set gives a site a timeline, in place of any constant. Copies of the site stay as they were.
func Set(s *framework.Site, name string, t framework.Timeline) {
	all := map[string]framework.Timeline{}
	maps.Copy(all, s.Dated)
	all[name], s.Dated = t, all
	if _, ok := s.Covariates[name]; ok {
		s.Covariates = maps.Clone(s.Covariates)
		delete(s.Covariates, name)
	}
}

// SetConstant is Set for a covariate that does not change.
func SetConstant(s *framework.Site, name string, value float64) {
	all := map[string]float64{}
	maps.Copy(all, s.Covariates)
	all[name], s.Covariates = value, all
}

// Column returns the timeline in a column of a matrix with a row per time.
func Column(times []int, values framework.Matrix, column int) framework.Timeline {
	return framework.Timeline{Times: times, Values: values.Select(nil, []int{column}).Data}
}

// Matrix returns a covariate with a row per time and a column per site.
func Matrix(name string, sites []framework.Site, times []int) framework.Matrix {
	values := framework.NewMatrix(len(times), len(sites))
	for j, s := range sites {
		for row, v := range First(times, s.Dated[name]).Values {
			values.Set(row, j, v)
		}
	}
	return values
}

// First returns the timeline that has, at each of some times, the value of the first of several that has one.
func First(times []int, lines ...framework.Timeline) framework.Timeline {
	first := framework.Timeline{Times: times, Values: slices.Repeat([]float64{math.NaN()}, len(times))}
	for _, line := range lines {
		for k, time := range times {
			if math.IsNaN(first.Values[k]) {
				first.Values[k] = line.At(time)
			}
		}
	}
	return first
}

// Same reports whether two timelines are.
func Same(a, b framework.Timeline) bool {
	return slices.Equal(a.Times, b.Times) && floats.Same(a.Values, b.Values)
}
