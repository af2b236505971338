package climate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// The bends of a dated covariate c: √c, and log(c + a tenth of its mean where it is positive).
const (
	Root = "sqrt"
	Log  = "log"
)

// A drift is the mean's slope along a covariate that changes by date. All stations share it.
type drift struct {
	Name  string  `json:"name"`
	Bend  string  `json:"bend,omitempty"`
	Floor float64 `json:"floor,omitempty"`
	// Centre is the mean of the bent values.
	Centre   float64 `json:"centre"`
	Slope    float64 `json:"slope"`
	StdError float64 `json:"std_error"`
}

func (d *drift) feature(c float64) float64 {
	switch d.Bend {
	case Root:
		c = math.Sqrt(max(0, c))
	case Log:
		c = math.Log(max(0, c) + d.Floor)
	}
	return c - d.Centre
}

// newDrift also returns the covariate's features, which have the readings' gaps.
func newDrift(name, bend string, r Record) (drift, framework.Matrix) {
	d, values := drift{Name: name}, dated.Matrix(name, r.Stations, r.Times)
	var used []float64
	for i, y := range r.Values.Data {
		if math.IsNaN(y) {
			values.Data[i] = y
		} else {
			used = append(used, values.Data[i])
		}
	}
	if positive := slices.DeleteFunc(slices.Clone(used), func(c float64) bool { return c <= 0 }); len(positive) > 0 {
		// Packing, or a model's numerics, may leave a value just under zero.
		if floor := stat.Mean(positive, nil) / 10; slices.Min(used) > -floor {
			d.Bend, d.Floor = bend, floor
		}
	}
	for i, c := range used {
		used[i] = d.feature(c)
	}
	d.Centre = stat.Mean(used, nil)
	for i, c := range values.Data {
		values.Data[i] = d.feature(c)
	}
	return d, values
}

// Drift is what the dated covariates add to a site's mean at a time. It is NaN where one has no value.
func (s *State) Drift(site *framework.Site, time int) (sum float64) {
	for i := range s.Drifts {
		d := &s.Drifts[i]
		sum += d.Slope * d.feature(site.Dated[d.Name].At(time))
	}
	return sum
}

// Dated lists the covariates that a site must have by date.
func (s *State) Dated() (names []string) {
	for _, d := range s.Drifts {
		names = append(names, d.Name)
	}
	return names
}

// lessDrifts returns a record's values, which must not be changed, without them.
func (s *State) lessDrifts(r Record) framework.Matrix {
	if s.Drifts == nil {
		return r.Values
	}
	rest := r.Values.Select(nil, nil)
	for row, time := range r.Times {
		for j := range r.Stations {
			rest.Row(row)[j] -= s.Drift(&r.Stations[j], time)
		}
	}
	return rest
}
