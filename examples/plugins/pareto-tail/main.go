// Pareto-tail is a margin plugin: a normal law whose upper tail is generalised
// Pareto, about a mean that follows position, elevation and the season.
package main

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/plugin"
)

func main() { plugin.ServeMargin(paretoTail{}) }

type paretoTail struct{}

// A fit is saved as JSON, so its fields are exported.
type fit struct {
	Elevation bool    // whether every station has one
	PerYear   float64 // time steps, or 0 if the record is too short to show a season
	// Mean holds the coefficients of the terms, and Errors is the law about that mean.
	Mean   []float64
	Errors law
}

// terms returns the names and values of what the mean is linear in.
func (f fit) terms(s framework.Site, time int) (names []string, values []float64) {
	names, values = []string{"intercept", "x", "y"}, []float64{1, s.X, s.Y}
	if f.Elevation {
		names, values = append(names, "elevation"), append(values, s.Covariates["elevation"])
	}
	if f.PerYear > 0 {
		sin, cos := math.Sincos(2 * math.Pi * float64(time) / f.PerYear)
		names, values = append(names, "cos", "sin"), append(values, cos, sin)
	}
	return names, values
}

// Fit finds the mean by least squares, and then the law of the residuals.
func (paretoTail) Fit(p *framework.Panel) (framework.FittedMargin, error) {
	var f fit
	f.Elevation = !slices.ContainsFunc(p.Stations, func(s framework.Site) bool { _, has := s.Covariates["elevation"]; return !has })
	if times, year := p.Calendar.Times, p.Calendar.Step.PerYear(); float64(times[len(times)-1]-times[0]) >= year {
		f.PerYear = year
	}
	var design, readings []float64
	for i, y := range p.Values.Data {
		if !math.IsNaN(y) {
			_, terms := f.terms(p.Stations[i%p.Values.Cols], p.Calendar.Times[i/p.Values.Cols])
			design, readings = append(design, terms...), append(readings, y)
		}
	}
	if len(readings) < 200 {
		return nil, errors.New("a tail needs at least 200 readings; use a longer record, or a built-in margin")
	}
	x := mat.NewDense(len(readings), len(design)/len(readings), design)
	var mean, fitted mat.VecDense
	if err := mean.SolveVec(x, mat.NewVecDense(len(readings), readings)); err != nil {
		return nil, errors.New("the stations do not spread along x, y and elevation; add stations")
	}
	fitted.MulVec(x, &mean)
	floats.Sub(readings, fitted.RawVector().Data)
	f.Mean, f.Errors = mean.RawVector().Data, fitLaw(readings)
	return f, nil
}

// Restore lets a result folder keep the fit. Without it, Tailfield would fit the margin again on opening.
func (paretoTail) Restore(state json.RawMessage, _ *framework.Panel) (framework.FittedMargin, error) {
	var f fit
	err := json.Unmarshal(state, &f)
	return f, err
}

func (f fit) At(s framework.Site, time int) framework.Law {
	_, terms := f.terms(s, time)
	l := f.Errors
	l.Centre += floats.Dot(f.Mean, terms)
	return l
}

func (f fit) Summary() framework.MarginSummary {
	e := f.Errors
	s := framework.MarginSummary{
		Family:     "pareto-tail",
		Parameters: map[string]float64{"centre": e.Centre, "sd": e.SD, "tail_scale": e.Scale, "tail_shape": e.Shape},
	}
	names, _ := f.terms(framework.Site{}, 0)
	for k, name := range names {
		s.Parameters[name] = f.Mean[k]
	}
	if f.Elevation {
		s.Covariates = []string{"elevation"}
	}
	return s
}

// fitLaw takes the normal part from the quantiles at tailShare and 1 − tailShare,
// and the tail from the excesses by Hosking and Wallis's probability-weighted moments.
func fitLaw(residuals []float64) law {
	slices.Sort(residuals)
	count := int(tailShare * float64(len(residuals)))
	low, threshold := residuals[count], residuals[len(residuals)-1-count]
	excesses, weighted := residuals[len(residuals)-count:], 0.0
	floats.AddConst(-threshold, excesses)
	for i, excess := range excesses {
		weighted += excess * float64(count-1-i) / float64(count-1) / float64(count)
	}
	mean := stat.Mean(excesses, nil)
	// A negative shape would give the readings a ceiling, which a held-out station could pass.
	shape := max(0.001, min(0.9, 2-mean/(mean-2*weighted)))
	return law{Centre: (low + threshold) / 2, SD: (threshold - low) / (2 * tailStart), Scale: mean * (1 - shape), Shape: shape}
}
