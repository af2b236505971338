package framework

import (
	"fmt"
	"math"
	"strings"
)

// A Parameter tells the optimiser where to look for one number.
type Parameter struct {
	Name         string
	Lower, Upper float64
	Start        float64
	// Unit is the size below which differences count absolutely, and above which
	// they count as ratios: the optimiser moves asinh(value/Unit). Zero means 1.
	Unit float64
	// Fixed keeps the parameter at Start unless the user frees it.
	Fixed bool
	// Along makes the parameter a slope along "x", "y" or a covariate, and
	// Intercept names the parameter that it adds to. So that any unit fits
	// equally well, the bounds and starts of a slope are per standard deviation
	// of the stations, and those of its intercept hold at the stations' mean.
	Along, Intercept string
	// Logarithm marks an intercept whose plane is the logarithm of what the family
	// uses. It changes only how the report maps that plane.
	Logarithm bool
}

// Positive describes a loading or a scale that may go to its floor of 0.01.
func Positive(name string, start float64) Parameter {
	return Parameter{Name: name, Lower: 0.01, Upper: 30, Start: start, Unit: 0.5}
}

// Plane describes name_0 + name_1·x + name_2·y. It starts flat at start, its
// level lies within the bounds, and it tilts by at most slope either way.
func Plane(name string, start, lower, upper, slope float64) []Parameter {
	intercept := name + "_0"
	return []Parameter{
		{Name: intercept, Lower: lower, Upper: upper, Start: start},
		{Name: name + "_1", Lower: -slope, Upper: slope, Along: "x", Intercept: intercept},
		{Name: name + "_2", Lower: -slope, Upper: slope, Along: "y", Intercept: intercept},
	}
}

// LogPlane is Plane for the logarithm of a positive quantity. All its arguments are on the scale of the logarithm.
func LogPlane(name string, start, lower, upper, slope float64) []Parameter {
	plane := Plane(name, start, lower, upper, slope)
	plane[0].Logarithm = true
	return plane
}

// Values are numbers for named parameters, in the order of their description.
type Values struct {
	Names   []string
	Numbers []float64
}

// Lookup returns a parameter's value, and whether there is one of that name.
func (v Values) Lookup(name string) (float64, bool) {
	for i, n := range v.Names {
		if n == name {
			return v.Numbers[i], true
		}
	}
	return math.NaN(), false
}

// Get returns a parameter's value. Asking for one that was never described is
// a mistake in the program, and panics.
func (v Values) Get(name string) float64 {
	value, ok := v.Lookup(name)
	if !ok {
		panic(fmt.Sprintf("no parameter %q among %s", name, strings.Join(v.Names, ", ")))
	}
	return value
}

// Plane returns name_0 + name_1·x + name_2·y at a site.
func (v Values) Plane(name string, s Site) float64 {
	// A fit asks at every site, so the usual order is found without building the three names.
	is := func(i int, digit byte) bool {
		n := v.Names[i]
		return len(n) == len(name)+2 && n[len(name)+1] == digit && n[len(name)] == '_' && n[:len(name)] == name
	}
	for i := 0; i+2 < len(v.Names); i++ {
		if is(i, '0') && is(i+1, '1') && is(i+2, '2') {
			return v.Numbers[i] + v.Numbers[i+1]*s.X + v.Numbers[i+2]*s.Y
		}
	}
	return v.Get(name+"_0") + v.Get(name+"_1")*s.X + v.Get(name+"_2")*s.Y
}
