package quad

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Peak is a function with one mode, known by its logarithm.
type Peak struct {
	Log func(x float64) float64
	// Lo and Hi bound its support, and may be infinite.
	Lo, Hi float64
	// Breaks are the points where it is not smooth.
	Breaks []float64
	// Quick settles for six digits of the integral instead of nine.
	Quick bool
}

// depth is how far the logarithm falls before the rest of a peak is left out.
const depth, quickDepth = 24, 15

// Depth is how far the logarithm has fallen at the outer edges, unless the support ends first.
func (p Peak) Depth() float64 {
	if p.Quick {
		return quickDepth
	}
	return depth
}

// Edges cuts the peak into panels, on each of which it is smooth and changes
// moderately. It searches for the mode from a guess, and returns that too.
// There are no panels if the function is nowhere positive and finite.
func (p Peak) Edges(guess, step float64) (edges []float64, mode float64) {
	mode, top, width := p.mode(guess, step)
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return nil, mode
	}
	edges = p.march(append(make([]float64, 0, 12), mode), top, -width, p.Lo)
	slices.Reverse(edges)
	return p.march(edges, top, width, p.Hi), mode
}

// mode brackets the mode and narrows in on it, until the logarithm at both ends
// of the bracket is near the top. It also returns the peak's width there.
func (p Peak) mode(guess, step float64) (mode, top, width float64) {
	inside := func(x float64) float64 { return max(p.Lo, min(p.Hi, x)) }
	b := inside(guess)
	a, c := inside(b-step), inside(b+step)
	fa, fb, fc := p.Log(a), p.Log(b), p.Log(c)
	for range 60 {
		if step *= 2; fa > fb && fa >= fc {
			b, c, fb, fc = a, b, fa, fb
			a = inside(b - step)
			fa = p.Log(a)
		} else if fc > fb || math.IsInf(fb, -1) { // an overflow lies to the left
			a, b, fa, fb = b, c, fb, fc
			c = inside(b + step)
			fc = p.Log(c)
		} else {
			break
		}
	}
	for range 100 {
		// Halve the side with the lower end. Level ends may still hide a spike, so then halve the wider.
		level := min(fa, fc) > fb-1.5
		if level && math.Abs(a-b) > math.Abs(c-b) || !level && fa < fc {
			a, c, fa, fc = c, a, fc, fa
		}
		x := (b + c) / 2
		fx := p.Log(x)
		if level && fx < fb+0.5 {
			break
		}
		if fx > fb {
			a, b, fa, fb = b, x, fb, fx
		} else {
			c, fc = x, fx
		}
	}
	// A parabola through the steeper end would fall by 3 within this width.
	width = math.Inf(1)
	for _, end := range [2][2]float64{{a, fa}, {c, fc}} {
		if end[0] != b {
			width = min(width, math.Abs(end[0]-b)*math.Sqrt(3/max(fb-end[1], 0.1)))
		}
	}
	return b, fb, width
}

// march adds edges in the direction of step, until the function has died away or the support ends.
func (p Peak) march(edges []float64, top, step, end float64) []float64 {
	x, level := edges[len(edges)-1], top
	for tries := 0; x != end && level > top-p.Depth() && tries < 200; tries++ {
		next := x + step
		if (end-next)*step < 0 {
			next = end
		}
		for _, b := range p.Breaks {
			if (b-x)*step > 0 && (b-next)*step < 0 {
				next = b
			}
		}
		// A panel may be the rougher, the less it holds.
		at := p.Log(next)
		if !(level-at < 9+3*(top-level)) {
			step = (next - x) * 0.6
			continue
		}
		if next == x+step {
			step *= 2
		}
		x, level, edges = next, at, append(edges, next)
	}
	return edges
}

var fullPanel, quickPanel = Legendre(10), Legendre(7)

// Integrate returns the logarithm of the integral over the panels, and the rule
// that takes expectations under the normalised function. It reuses r's memory.
func (p Peak) Integrate(edges []float64, r Rule) (float64, Rule) {
	r.Nodes, r.Weights = r.Nodes[:0], r.Weights[:0]
	top, panelRule := math.Inf(-1), fullPanel
	if p.Quick {
		panelRule = quickPanel
	}
	for i := 1; i < len(edges); i++ {
		for _, t := range panelRule.Nodes {
			x := edges[i-1] + t*(edges[i]-edges[i-1])
			at := p.Log(x)
			r.Nodes, r.Weights, top = append(r.Nodes, x), append(r.Weights, at), max(top, at)
		}
	}
	sum, n := 0.0, len(panelRule.Nodes)
	for i := 1; i < len(edges); i++ {
		weights := r.Weights[(i-1)*n:]
		for k, w := range panelRule.Weights {
			weights[k] = special.Exp(weights[k]-top) * w * (edges[i] - edges[i-1])
			sum += weights[k]
		}
	}
	floats.Scale(1/sum, r.Weights)
	return top + math.Log(sum), r
}
