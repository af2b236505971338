package climate

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// A Coefficient belongs to the regression that the terms are shrunk to.
type Coefficient struct {
	// Axis is empty for the value where all axes are 0.
	Axis string
	// Function is one of time.
	Function        int
	Value, StdError float64
}

// Regression returns the coefficients of the mean and of the log spread, in the units of the axes.
// On a network of several patches they are the means of the patches' own.
func (n *Network) Regression() (mean, spread []Coefficient) {
	mean = n.coefficients(n.Mean, 0)
	for _, d := range n.Drifts {
		axis := strings.TrimPrefix(d.Bend+"_"+d.Name, "_")
		mean = append(mean, Coefficient{Axis: axis, Value: d.Slope, StdError: d.StdError}, Coefficient{Value: -d.Slope * d.Centre})
	}
	return mean, n.coefficients(n.Spread, len(n.Mean.Mix))
}

// coefficients undoes a basis whose terms begin at first. Only the slopes of the mean's level get standard errors.
func (n *Network) coefficients(b basis, first int) (all []Coefficient) {
	for f, function := range b.Functions {
		constant, slopes, used := 0.0, make([]float64, len(n.Axes)), make([]float64, len(n.Axes))
		for k, mix := range b.Mix {
			t := n.Terms[first+k]
			constant += mix[f] * t.Unit * n.mean.constants[first+k]
			if first == 0 { // the spread is relative
				constant += mix[f] * t.Centre
			}
			floats.AddScaled(slopes, mix[f]*t.Unit, n.mean.slopes.Row(first+k))
			floats.AddScaled(used, math.Abs(mix[f]), t.Slopes)
		}
		for i, a := range n.Axes {
			if used[i] == 0 {
				continue
			}
			c := Coefficient{Axis: a.Name, Function: function, Value: slopes[i] / a.Unit}
			if first == 0 && f == 0 {
				c.StdError = n.mean.errors[i] / a.Unit
			}
			constant -= c.Value * a.Mean
			all = append(all, c)
		}
		all = append(all, Coefficient{Function: function, Value: constant})
	}
	return all
}
