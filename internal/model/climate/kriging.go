package climate

import (
	"errors"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A kriging is the terms' fields, given the stations' estimates.
//
// Each term has its own weights. For speed they all share the level's pattern of
// errors in space, which each scales by its own sill.
type kriging struct {
	state  *State
	sites  []framework.Site
	places framework.Matrix
	kernel framework.Kernel
	values framework.Values

	// weights and precisions have a row per term: the inverse covariance times the estimates, and its diagonal.
	weights, precisions framework.Matrix
	// slopes has a row per term, with its slope along each axis, and constants has its value where they are 0.
	slopes    framework.Matrix
	constants []float64
	// level is the inverse covariance of the first term.
	level framework.Matrix
	// misses holds the size of the error with which the others predict each station's level, over the mean size.
	misses []float64
}

func newKriging(s *State, sites []framework.Site, training int) (g *kriging, err error) {
	g = &kriging{
		state: s, sites: sites, places: s.places(sites), slopes: framework.NewMatrix(len(s.Terms), len(s.Axes)),
		weights: framework.NewMatrix(len(s.Terms), len(sites)), precisions: framework.NewMatrix(len(s.Terms), len(sites)),
	}
	// The values are absolute, so any two stations can lend the kernel its form.
	if g.kernel, err = s.kernelFor(sites[:min(2, training)]); err != nil {
		return nil, err
	}
	if len(s.Kernel) != len(g.kernel.Parameters()) {
		return nil, errors.New("its climates' kernel is damaged")
	}
	g.values = valuesOf(g.kernel, s.Kernel)
	omega, all := g.omega(sites), firstIndices(len(sites))
	for k, t := range s.Terms {
		precision, estimates := s.observed(k, all, omega, g.places)
		if _, ok := linalg.Invert(precision); !ok {
			return nil, fault.Input("the stations' climates cannot be told apart; set margin.climate to shared")
		}
		copy(g.weights.Row(k), times(precision, estimates))
		for j, w := range g.weights.Row(k) {
			g.precisions.Set(k, j, precision.At(j, j))
			floats.AddScaled(g.slopes.Row(k), w, g.places.Row(j))
		}
		floats.Mul(g.slopes.Row(k), t.Slopes)
		g.constants = append(g.constants, constantVariance*floats.Sum(g.weights.Row(k)))
		if k == 0 {
			g.level = precision
		}
	}
	for j, w := range g.weights.Row(0) {
		g.misses = append(g.misses, math.Abs(w)/math.Sqrt(g.precisions.At(0, j)))
	}
	floats.Scale(1/max(stat.Mean(g.misses, nil), 1e-9), g.misses)
	return g, nil
}

func (g *kriging) omega(sites []framework.Site) framework.Matrix {
	omega := g.kernel.Between(g.values, sites, sites)
	for i := range sites {
		omega.Set(i, i, 1)
	}
	return omega
}

// leftOut is what the other stations say of one station's terms.
func (g *kriging) leftOut(j int) (b belief) {
	own := g.state.Stations[j]
	for k, t := range g.state.Terms {
		precision, unit2 := g.precisions.At(k, j), t.Unit*t.Unit
		b.means = append(b.means, own.Estimates[k]-t.Unit*g.weights.At(k, j)/precision)
		b.variances = append(b.variances, max(unit2/precision-own.Noises[k], 1e-6*t.Sill*unit2))
	}
	return b
}

// predict is what the stations say of a new site's terms.
func (g *kriging) predict(site framework.Site) belief {
	sites := []framework.Site{site}
	correlations, place := g.kernel.Between(g.values, sites, g.sites).Data, g.state.places(sites).Data
	cross, level := g.cross(correlations, place), &g.state.Terms[0]
	unknown := 1 + (level.regressed(place, place)-floats.Dot(cross, times(g.level, cross)))/level.Sill
	// The sills are estimates too, which widens the error as it does Student's t.
	stations, roughness := float64(max(2, len(g.sites))), g.roughness(correlations)
	unknown = max(unknown, 0) * roughness * roughness * (stations + 1) / (stations - 1)
	b := belief{make([]float64, len(g.state.Terms)), make([]float64, len(g.state.Terms))}
	for k, t := range g.state.Terms {
		standard := g.constants[k] + floats.Dot(g.slopes.Row(k), place) + t.Sill*linalg.Dot(correlations, g.weights.Row(k))
		b.means[k] = t.Centre + t.Unit*standard
		// The stations' own terms have taken up their noise, so the copula does not know of it.
		b.variances[k] = t.Unit * t.Unit * (t.Sill*unknown + t.Noise)
	}
	return b
}

// cross returns the covariances of a site's level with the stations'.
func (g *kriging) cross(correlations, place []float64) []float64 {
	level, cross := &g.state.Terms[0], make([]float64, len(correlations))
	for j, rho := range correlations {
		cross[j] = level.Sill*rho + level.regressed(place, g.places.Row(j))
	}
	return cross
}

// roughness scales a site's error by how well the stations around it predict one another: mountains are not plains.
func (g *kriging) roughness(correlations []float64) float64 {
	const localShare = 0.4
	var sum, total float64
	for j, rho := range correlations {
		gap := max(1-rho, 1e-9)
		sum += g.misses[j] / (gap * gap * gap)
		total += 1 / (gap * gap * gap)
	}
	return 1 - localShare + localShare*sum/total
}

// Correlations returns those between the errors in some sites' climates. A station's error is its own.
func (n *Network) Correlations(sites []framework.Site) framework.Matrix {
	level, places := &n.Terms[0], n.State.places(sites)
	errors, cross := n.omega(sites), n.kernel.Between(n.values, sites, n.sites)
	for i := range sites {
		copy(cross.Row(i), n.cross(cross.Row(i), places.Row(i)))
		for j, rho := range errors.Row(i) {
			errors.Set(i, j, level.Sill*rho+level.regressed(places.Row(i), places.Row(j)))
		}
	}
	linalg.AddSymmetric(errors, -1, linalg.Of(linalg.Mul(linalg.Of(cross), linalg.Of(n.level))), linalg.Of(cross).T())
	scales := make([]float64, len(sites))
	for i, s := range sites {
		if n.find(s) < 0 {
			scales[i] = 1 / math.Sqrt(max(errors.At(i, i), 0)+level.Noise)
		}
	}
	for i, scale := range scales {
		floats.Mul(errors.Row(i), scales)
		floats.Scale(scale, errors.Row(i))
		errors.Set(i, i, 1)
	}
	return errors
}

// A Coefficient belongs to the regression that the terms are shrunk to.
type Coefficient struct {
	// Axis is empty for the value where all axes are 0.
	Axis string
	// Function is one of time.
	Function        int
	Value, StdError float64
}

// Regression returns the coefficients of the mean and of the log spread, in the units of the axes.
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
			constant += mix[f] * t.Unit * n.constants[first+k]
			if first == 0 { // the spread is relative
				constant += mix[f] * t.Centre
			}
			floats.AddScaled(slopes, mix[f]*t.Unit, n.slopes.Row(first+k))
			floats.AddScaled(used, math.Abs(mix[f]), t.Slopes)
		}
		for i, a := range n.Axes {
			if used[i] == 0 {
				continue
			}
			c := Coefficient{Axis: a.Name, Function: function, Value: slopes[i] / a.Unit}
			if first == 0 && f == 0 {
				c.StdError = n.slopeError(i) / a.Unit
			}
			constant -= c.Value * a.Mean
			all = append(all, c)
		}
		all = append(all, Coefficient{Function: function, Value: constant})
	}
	return all
}

func (g *kriging) slopeError(axis int) float64 {
	level, along := g.state.Terms[0], g.places.Select(nil, []int{axis}).Data
	prior := level.Slopes[axis]
	return level.Unit * math.Sqrt(max(0, prior-prior*prior*floats.Dot(along, times(g.level, along))))
}
