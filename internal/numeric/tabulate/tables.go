package tabulate

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
)

// Limit is the largest score that a table reaches, a probability of 2e-33.
// Scores beyond it are taken to be at it.
const Limit = 12

// A Family is the margins of a model, by their knobs.
type Family struct {
	// Law returns a site's margin, and a guess of its median.
	Law func(k Knobs) (law Law, centre float64)
	// Knobs is the number of knobs in use.
	Knobs int
	// Unit gives the scale asinh(knob/Unit), along which margins change evenly.
	Unit Knobs
	// Symmetric says that −W has the law of W.
	Symmetric bool
	// Bent says that a curve may bend sharply among the usual scores, where errors of
	// interpolation add up over many values. It must be smoother to keep a long step.
	Bent bool
}

// Tables hold the curve w(z) of each of some sites.
type Tables struct {
	grid
	curves framework.Matrix // a row per site, or one for all

	inverse   *inverse
	inverting sync.Once
}

// accuracy says how closely to tabulate.
type accuracy struct {
	// The step is halved, down to the finest, until no curve is rougher than the tolerance.
	step, finest, tolerance float64
	// anchors is the number of exact curves per unit of a knob that varies between
	// the sites. It grows until their last Chebyshev term is below betweenAnchors.
	anchors, betweenAnchors float64
}

var (
	usual = accuracy{step: 1.0 / 3, finest: 1.0 / 90, tolerance: 1.5e-5, anchors: 4, betweenAnchors: 1e-4}
	exact = accuracy{step: 1.0 / 32, finest: 1.0 / 250, tolerance: 1e-9, anchors: 24, betweenAnchors: 1e-6}
)

// FewRows is the size up to which accuracy costs too little to give any away.
const FewRows = 8

// IsSmall reports whether scores are few enough for exact tables. A local likelihood on one date
// has as many calls as blocks, each of many sites, and would spend its time on those tables.
func IsSmall(z framework.Matrix) bool {
	const fewSites = 40
	return z.Rows <= FewRows && z.Cols <= fewSites
}

// ForScores tabulates the range of the scores z, which have a column per site,
// with the derivatives that Pullback needs. Quick tables are good to about 1e-5.
func ForScores(scratch *linalg.Scratch, f Family, sites []Knobs, z framework.Matrix, quick bool) (*Tables, error) {
	lo, hi := 0.0, 0.0
	for _, v := range z.Data {
		if v < lo {
			lo = v
		} else if v > hi {
			hi = v
		}
	}
	a := usual
	if !quick {
		a = exact
	}
	return build(scratch, f, sites, max(lo, -Limit), min(hi, Limit), f.Knobs, a)
}

// ForValues tabulates the range from −reach to reach, for Score.
func ForValues(f Family, sites []Knobs, reach float64) (*Tables, error) {
	reach = min(reach, Limit)
	return build(nil, f, sites, -reach, reach, 0, usual)
}

var errUntraceable = fmt.Errorf("%w: a margin's distribution function cannot be inverted", framework.ErrDomain)

func build(scratch *linalg.Scratch, f Family, sites []Knobs, lo, hi float64, knobs int, a accuracy) (*Tables, error) {
	if f.Symmetric {
		hi = max(hi, -lo)
		lo = -hi
	}
	step, perUnit := a.step, a.anchors
	for {
		anchors, weights := chooseAnchors(f, sites, perUnit)
		t := &Tables{grid: newGrid(lo, hi, step, knobs)}
		t.curves = framework.NewMatrix(len(anchors), t.count*t.stride())
		rough, tolerance := false, a.tolerance
		if f.Bent && step > 0.1 {
			tolerance /= 30
		}
		// The last anchor has the largest knob, and is most often the one that needs a finer step.
		for i := len(anchors) - 1; i >= 0 && !rough; i-- {
			law, centre := f.Law(anchors[i])
			if !t.trace(t.curves.Row(i), law, centre, f.Symmetric) {
				return nil, errUntraceable
			}
			rough = step > a.finest && t.roughness(t.curves.Row(i)) > tolerance
		}
		switch {
		case rough:
			step /= 2
		case weights.Rows == 0:
			return t, nil
		case t.lastTerm() > a.betweenAnchors:
			perUnit *= 1.7
		default:
			traced := t.curves
			t.curves = scratch.Matrix(len(sites), traced.Cols)
			linalg.AddMul(linalg.Of(t.curves), 1, linalg.Of(weights), linalg.Of(traced))
			return t, nil
		}
	}
}

// lastTerm estimates the error of interpolating between the anchors, whose curves the
// tables hold, as a score or as a share of the slope: the latter is an error of the log density.
func (t *Tables) lastTerm() (worst float64) {
	values, slopes := make([]float64, t.curves.Rows), make([]float64, t.curves.Rows)
	for j := 0; j < t.curves.Cols; j += t.stride() {
		for i := range values {
			values[i], slopes[i] = t.curves.At(i, j), t.curves.At(i, j+1)
		}
		worst = max(worst, max(quad.LastTerm(values)*t.step, quad.LastTerm(slopes))/slices.Min(slopes))
	}
	return worst
}

// chooseAnchors returns the knobs to trace exact curves for. Where the sites
// differ in one knob only, a few anchors serve them all, with the weights returned.
func chooseAnchors(f Family, sites []Knobs, perUnit float64) (anchors []Knobs, weights framework.Matrix) {
	varying, lo, hi := -1, 0.0, 0.0
	for k := range f.Knobs {
		least, most := math.Inf(1), math.Inf(-1)
		for i := range sites {
			least, most = min(least, sites[i][k]), max(most, sites[i][k])
		}
		if least < most && varying >= 0 {
			return sites, weights
		} else if least < most {
			varying, lo, hi = k, math.Asinh(least/f.Unit[k]), math.Asinh(most/f.Unit[k])
		}
	}
	if hi-lo < 1e-11 {
		return sites[:min(1, len(sites))], weights
	}
	n := int(2.5 + perUnit*max(hi-lo, math.Sqrt(hi-lo)) + min(2, perUnit*(hi-lo)))
	if n >= len(sites) {
		return sites, weights
	}
	points, unit := quad.NewLobatto(lo, hi, n), f.Unit[varying]
	for _, p := range points {
		anchor := sites[0]
		anchor[varying] = unit * math.Sinh(p)
		anchors = append(anchors, anchor)
	}
	weights = framework.NewMatrix(len(sites), n)
	for i := range sites {
		points.Weights(math.Asinh(sites[i][varying]/unit), weights.Row(i))
	}
	return anchors, weights
}

func (t *Tables) curve(site int) []float64 { return t.curves.Row(min(site, t.curves.Rows-1)) }
