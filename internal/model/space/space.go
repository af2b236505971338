// Package space maps a model's parameters to the coordinates that an optimiser
// moves, and back.
//
// Fixed parameters have no coordinate. Slopes are taken per standard deviation
// of the stations and their intercept at the stations' mean, so that UTM metres
// fit as well as the unit square. Last, each standardised value v becomes
// asinh(v/Unit), which is linear near zero and logarithmic far from it.
package space

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// Choices are what the user says about the parameters, in their natural units.
type Choices struct {
	Fixed, Start map[string]float64
	Free         []string
}

// A Space is the parameters of one model on one network.
type Space struct {
	// Names lists all parameters, and Free gives the place in it of each coordinate.
	Names []string
	Free  []int
	// Lower and Upper bound the coordinates.
	Lower, Upper []float64
	// Notes name the slopes that the network cannot identify, and that are held at zero.
	Notes []string

	axes  []axis
	given map[string]float64 // the user's starts
}

type axis struct {
	framework.Parameter
	free      bool
	value     float64 // if not free
	mean, sd  float64 // of what a slope runs along; otherwise 0 and 1
	intercept int     // the free intercept that a slope is centred for, or −1
}

// New lays out the parameters for the stations.
func New(parameters []framework.Parameter, stations []framework.Site, c Choices) (*Space, error) {
	s := &Space{given: c.Start}
	for _, p := range parameters {
		if slices.Contains(s.Names, p.Name) {
			return nil, fmt.Errorf("the family and the covariance both have a parameter %q", p.Name)
		}
		s.Names = append(s.Names, p.Name)
	}
	if err := s.check(c); err != nil {
		return nil, err
	}
	slopes := map[string][][]float64{} // by intercept, orthonormal
	for j, p := range parameters {
		a := axis{Parameter: p, free: !p.Fixed || slices.Contains(c.Free, p.Name), value: p.Start, sd: 1, intercept: -1}
		a.Unit = cmp.Or(a.Unit, 1)
		if value, ok := c.Fixed[p.Name]; ok {
			a.free, a.value = false, value
		}
		if p.Along != "" {
			along, err := a.standardise(stations)
			if err != nil {
				return nil, err
			}
			if rest := independent(along, slopes[p.Intercept]); a.free && rest == nil {
				a.free, a.value = false, 0
				s.Notes = append(s.Notes, fmt.Sprintf("%s is held at 0: the stations do not spread along %s on its own", p.Name, p.Along))
			} else if a.free {
				slopes[p.Intercept] = append(slopes[p.Intercept], rest)
			}
		}
		if s.axes = append(s.axes, a); a.free {
			s.Free = append(s.Free, j)
			s.Lower, s.Upper = append(s.Lower, math.Asinh(a.Lower/a.Unit)), append(s.Upper, math.Asinh(a.Upper/a.Unit))
		}
	}
	for j := range s.axes {
		if i := slices.Index(s.Names, s.axes[j].Intercept); i >= 0 && s.axes[i].free {
			s.axes[j].intercept = i
		}
	}
	return s, nil
}

func (s *Space) check(c Choices) error {
	for k, names := range [][]string{slices.Sorted(maps.Keys(c.Fixed)), slices.Sorted(maps.Keys(c.Start)), c.Free} {
		for _, name := range names {
			if !slices.Contains(s.Names, name) {
				return fault.Input("%s names %q, which is not one of its parameters: %s", [...]string{"fixed", "start", "free"}[k], name, strings.Join(s.Names, ", "))
			}
		}
	}
	return nil
}

// standardise sets a slope's mean and sd, and returns the stations' standardised values of unit length.
func (a *axis) standardise(stations []framework.Site) ([]float64, error) {
	along := make([]float64, len(stations))
	for i, site := range stations {
		var ok bool
		if along[i], ok = site.Along(a.Along); !ok {
			return nil, fault.Input("its parameter %s needs the covariate %q, which the station %q lacks; add it to the stations, or exclude the station", a.Name, a.Along, site.ID)
		}
	}
	mean, sd := stat.PopMeanStdDev(along, nil)
	if a.mean = mean; !(sd > 1e-9*math.Abs(mean)) {
		return make([]float64, len(along)), nil
	}
	a.sd = sd
	floats.AddConst(-mean, along)
	floats.Scale(1/floats.Norm(along, 2), along)
	return along, nil
}

// independent returns the unit vector along what the basis leaves of v, or nil if that is next to nothing.
func independent(v []float64, basis [][]float64) []float64 {
	for _, b := range basis {
		floats.AddScaled(v, -floats.Dot(v, b), b)
	}
	length := floats.Norm(v, 2)
	if length < 1e-3 {
		return nil
	}
	floats.Scale(1/length, v)
	return v
}

// Values returns all parameters in their natural units.
func (s *Space) Values(x []float64) []float64 {
	values := make([]float64, len(s.axes))
	for j, a := range s.axes {
		values[j] = a.value
	}
	for k, j := range s.Free {
		a := &s.axes[j]
		switch v := a.Unit * math.Sinh(x[k]); x[k] {
		case s.Lower[k]:
			values[j] = a.Lower / a.sd
		case s.Upper[k]:
			values[j] = a.Upper / a.sd
		default:
			values[j] = v / a.sd
		}
	}
	for j, a := range s.axes {
		if a.intercept >= 0 {
			values[a.intercept] -= values[j] * a.mean
		}
	}
	return values
}

// Pullback turns derivatives by all parameters into those by the coordinates.
func (s *Space) Pullback(x, byValues []float64) []float64 {
	g := make([]float64, len(x))
	for k, j := range s.Free {
		a, by := &s.axes[j], byValues[j]
		if a.intercept >= 0 {
			by -= a.mean * byValues[a.intercept]
		}
		g[k] = by * a.Unit * math.Cosh(x[k]) / a.sd
	}
	return g
}

// Mirror returns the signs that turn over every plane whose bounds are symmetric
// about zero, or nil if there is none. Such a plane is likely the loading of a
// nearly symmetric variable, and then each maximum has a twin at the opposite sign.
func (s *Space) Mirror() (signs []float64) {
	for k, j := range s.Free {
		level := j
		if s.axes[j].intercept >= 0 {
			level = s.axes[j].intercept
		}
		signs = append(signs, 1)
		if a := s.axes[level]; a.Lower == -a.Upper && slices.ContainsFunc(s.axes, func(slope axis) bool { return slope.intercept == level }) && s.Lower[k] == -s.Upper[k] {
			signs[k] = -1
		}
	}
	if !slices.Contains(signs, -1) {
		return nil
	}
	return signs
}

// Start returns the coordinates of the described starts, with some replaced by standardised values.
func (s *Space) Start(standardised map[string]float64) []float64 {
	x := make([]float64, len(s.Free))
	for k, j := range s.Free {
		v, ok := standardised[s.Names[j]]
		if !ok {
			v = s.axes[j].Start
		}
		x[k] = s.coordinate(k, v)
	}
	return x
}

// Given returns the coordinates of the user's starts, taking the rest from base. It is nil if there are none.
func (s *Space) Given(base []float64) []float64 {
	if len(s.given) == 0 {
		return nil
	}
	return s.At(base, s.given)
}

// At returns base with some parameters moved to natural values, or as near as their bounds allow.
func (s *Space) At(base []float64, natural map[string]float64) []float64 {
	x, values := slices.Clone(base), s.Values(base)
	for _, j := range s.Free {
		if v, ok := natural[s.Names[j]]; ok {
			values[j] = v
		}
	}
	for k, j := range s.Free {
		if _, ok := natural[s.Names[j]]; !ok {
			continue
		}
		v := values[j] * s.axes[j].sd
		for i, slope := range s.axes {
			if slope.intercept == j {
				v += values[i] * slope.mean
			}
		}
		x[k] = s.coordinate(k, v)
	}
	return x
}

func (s *Space) coordinate(k int, standardised float64) float64 {
	return max(s.Lower[k], min(s.Upper[k], math.Asinh(standardised/s.axes[s.Free[k]].Unit)))
}
