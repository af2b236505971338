package climate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A patch is the terms' fields, given the estimates of some stations. It has slopes of its own.
type patch struct {
	vicinity.Block
	places framework.Matrix
	// weights has a row per term: the inverse covariance times the estimates.
	weights framework.Matrix
	plane
}

// A plane is the regression of every term.
type plane struct {
	// slopes has a row per term, with its slope along each axis, and constants has its value where they are 0.
	slopes    framework.Matrix
	constants []float64
	// errors are the standard errors of the first term's slopes.
	errors []float64
}

func (s *State) newPlane() plane {
	return plane{framework.NewMatrix(len(s.Terms), len(s.Axes)), make([]float64, len(s.Terms)), make([]float64, len(s.Axes))}
}

func (p plane) add(share float64, other plane) {
	floats.AddScaled(p.slopes.Data, share, other.slopes.Data)
	floats.AddScaled(p.constants, share, other.constants)
	floats.AddScaled(p.errors, share, other.errors)
}

// A level is what it takes to find the error in the first term at new sites.
type level struct {
	patch     *patch
	sites     []framework.Site
	places    framework.Matrix
	precision framework.Matrix
}

var errAlike = fault.Input("the stations' climates cannot be told apart; set margin.climate to shared")

// newPatch also enters its own stations' weights and precisions in the network's.
func (g *kriging) newPatch(b vicinity.Block) (*patch, *level, error) {
	s, sites := g.state, vicinity.Pick(g.sites, b.Stations)
	p := &patch{Block: b, places: s.places(sites), weights: framework.NewMatrix(len(s.Terms), len(sites)), plane: s.newPlane()}
	first, diagonals := &level{patch: p, sites: sites, places: p.places}, framework.NewMatrix(len(s.Terms), len(sites))
	omega := g.omega(sites)
	for k, t := range s.Terms {
		precision, estimates := s.observed(k, b.Stations, omega, p.places)
		if _, ok := linalg.Invert(precision); !ok {
			return nil, nil, errAlike
		}
		copy(p.weights.Row(k), times(precision, estimates))
		for j, w := range p.weights.Row(k) {
			diagonals.Set(k, j, precision.At(j, j))
			floats.AddScaled(p.slopes.Row(k), w, p.places.Row(j))
		}
		floats.Mul(p.slopes.Row(k), t.Slopes)
		p.constants[k] = constantVariance * floats.Sum(p.weights.Row(k))
		if k == 0 {
			first.precision = precision
		}
	}
	for axis, prior := range s.Terms[0].Slopes {
		along := p.places.Select(nil, []int{axis}).Data
		p.errors[axis] = s.Terms[0].Unit * math.Sqrt(max(0, prior-prior*prior*floats.Dot(along, times(first.precision, along))))
	}
	b.Keep(g.weights, p.weights)
	b.Keep(g.precisions, diagonals)
	return p, first, nil
}

// newLevel takes any stations. If they cannot be told apart, they are taken to say nothing.
func (g *kriging) newLevel(stations []int) *level {
	l := &level{sites: vicinity.Pick(g.sites, stations)}
	l.places = g.state.places(l.sites)
	l.precision, _ = g.state.observed(0, stations, g.omega(l.sites), l.places)
	if _, ok := linalg.Invert(l.precision); !ok {
		clear(l.precision.Data)
	}
	return l
}

// levelOf returns a patch's. Each is a large matrix, so only the latest are kept.
func (g *kriging) levelOf(p int) *level {
	slot := &g.levels[p%len(g.levels)]
	l := slot.Load()
	if l == nil || l.patch != g.patches[p] {
		l = g.newLevel(g.patches[p].Stations)
		l.patch = g.patches[p]
		slot.Store(l)
	}
	return l
}

// predictFrom is what one patch says of a new site's terms.
func (g *kriging) predictFrom(index int, site framework.Site) belief {
	p, l, first := g.patches[index], g.levelOf(index), &g.state.Terms[0]
	sites := []framework.Site{site}
	correlations, place := g.kernel.Between(g.values, sites, l.sites), g.state.places(sites)
	cross, own := first.covariance(correlations, place, l.places).Data, first.covariance(g.omega(sites), place, place).Data[0]
	unknown := (own - floats.Dot(cross, times(l.precision, cross))) / first.Sill
	// The sills are estimates too, which widens the error as it does Student's t.
	stations, roughness := float64(max(2, len(g.sites))), g.roughness(p.Stations, correlations.Data)
	unknown = max(unknown, 0) * roughness * roughness * (stations + 1) / (stations - 1)
	b := belief{make([]float64, len(g.state.Terms)), make([]float64, len(g.state.Terms))}
	for k, t := range g.state.Terms {
		standard := p.constants[k] + floats.Dot(p.slopes.Row(k), place.Data) + t.Sill*linalg.Dot(correlations.Data, p.weights.Row(k))
		b.means[k] = t.Centre + t.Unit*standard
		// The stations' own terms have taken up their noise, so the copula does not know of it.
		b.variances[k] = t.Unit * t.Unit * (t.Sill*unknown + t.Noise)
	}
	return b
}

// roughness scales a site's error by how well the stations around it predict one another: mountains are not plains.
func (g *kriging) roughness(stations []int, correlations []float64) float64 {
	const localShare = 0.4
	var sum, total, usual float64
	for k, rho := range correlations {
		gap := max(1-rho, 1e-9)
		usual += g.misses[stations[k]] / float64(len(stations))
		sum += g.misses[stations[k]] / (gap * gap * gap)
		total += 1 / (gap * gap * gap)
	}
	return (1-localShare)*usual + localShare*sum/total
}
