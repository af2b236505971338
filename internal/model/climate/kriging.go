package climate

import (
	"errors"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A kriging is the terms' fields, given the stations' estimates.
//
// Each term has its own weights. For speed they all share the level's pattern of
// errors in space, which each scales by its own sill.
type kriging struct {
	state  *State
	sites  []framework.Site
	kernel framework.Kernel
	values framework.Values

	cover   *vicinity.Cover
	patches []*patch
	levels  [512]atomic.Pointer[level]
	// mean is that of the patches' planes.
	mean plane
	// weights and precisions have a row per term: the inverse covariance times the estimates, and its diagonal.
	weights, precisions framework.Matrix
	// misses holds the size of the error with which the others predict each station's level, over the mean size.
	misses []float64
}

// mostAtOnce is the largest network that is kriged as one patch, with one set of slopes.
const mostAtOnce = 700

func newKriging(s *State, sites []framework.Site, training int) (g *kriging, err error) {
	g = &kriging{
		state: s, sites: sites, cover: vicinity.Single(len(sites)), mean: s.newPlane(),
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
	if len(sites) > mostAtOnce {
		g.cover = vicinity.NewCover(sites)
	}
	for i, b := range g.cover.Patches {
		p, level, err := g.newPatch(b)
		if err != nil {
			return nil, err
		}
		g.patches = append(g.patches, p)
		g.levels[i%len(g.levels)].Store(level)
		g.mean.add(1/float64(len(g.cover.Patches)), p.plane)
	}
	for j, w := range g.weights.Row(0) {
		g.misses = append(g.misses, math.Abs(w)/math.Sqrt(g.precisions.At(0, j)))
	}
	usual := max(stat.Mean(g.misses, nil), 1e-9)
	if len(g.patches) > 1 { // the sills have seen only a sample, so the misses set the size too
		usual = math.Sqrt(2 / math.Pi)
	}
	floats.Scale(1/usual, g.misses)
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
	sum := belief{make([]float64, len(g.state.Terms)), make([]float64, len(g.state.Terms))}
	for _, share := range g.cover.Shares(site.Position) {
		b := g.predictFrom(share.Patch, site)
		floats.AddScaled(sum.means, share.Weight, b.means)
		floats.AddScaled(sum.variances, share.Weight, b.variances)
	}
	return sum
}

// Correlations returns those between the errors in some sites' climates. A station's error is its own.
func (n *Network) Correlations(sites []framework.Site) framework.Matrix {
	const fewestGiven = 200
	given := n.levelOf(0)
	if len(n.patches) > 1 {
		given = n.newLevel(n.cover.Around(sites, max(fewestGiven, min(len(sites), mostAtOnce))))
	}
	first, places := &n.Terms[0], n.places(sites)
	errors := first.covariance(n.omega(sites), places, places)
	cross := first.covariance(n.kernel.Between(n.values, sites, given.sites), places, given.places)
	linalg.AddSymmetric(errors, -1, linalg.Of(linalg.Mul(linalg.Of(cross), linalg.Of(given.precision))), linalg.Of(cross).T())
	scales := make([]float64, len(sites))
	for i, s := range sites {
		if n.find(s) < 0 {
			scales[i] = 1 / math.Sqrt(max(errors.At(i, i), 0)+first.Noise)
		}
	}
	for i, scale := range scales {
		floats.Mul(errors.Row(i), scales)
		floats.Scale(scale, errors.Row(i))
		errors.Set(i, i, 1)
	}
	return errors
}
