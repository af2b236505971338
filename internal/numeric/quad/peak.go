package quad

import (
	"math"
	"slices"
)

// A Peak is a function known by its logarithm. Mode, Edges and Tabulate take it to have one mode.
type Peak struct {
	Log func(x float64) float64
	// Lo and Hi bound its support, and may be infinite.
	Lo, Hi float64
	// Breaks are the points where it is not smooth.
	Breaks []float64
	// Quick settles for six digits of the integral instead of nine.
	Quick bool
	// Strip, if not zero, is how far from the real line the functions that its rule will integrate stay bounded.
	Strip float64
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
	return p.around(mode, top, width), mode
}

func (p Peak) around(mode, top, width float64) []float64 {
	edges := p.march(append(make([]float64, 0, 12), mode), top, -width, p.Lo)
	slices.Reverse(edges)
	return p.march(edges, top, width, p.Hi)
}

// Mode returns a point near the top, which it searches for from a guess, and the
// standard deviation of a normal law that falls as fast as the steeper side.
func (p Peak) Mode(guess, step float64) (mode, sd float64) {
	mode, _, width := p.mode(guess, step)
	return mode, width / math.Sqrt(6)
}

// EdgesAmong is Edges for a function that may have several modes. The points increase
// across its support, so closely that the logarithm rises and falls with its values there.
// A spike may be far narrower than their spacing, as long as its logarithm is not.
func (p Peak) EdgesAmong(points []float64) (edges []float64) {
	type summit struct{ lo, hi, mode, top, width float64 }
	summits, highest := make([]summit, 0, 4), math.Inf(-1)
	logs := make([]float64, len(points))
	for i, x := range points {
		logs[i] = p.Log(x)
	}
	for last, i := len(points)-1, 0; i < last; {
		from := i
		for i < last && !(logs[i+1] < logs[i]) {
			i++
		}
		crest := i
		for i < last && !(logs[i+1] > logs[i]) {
			i++
		}
		s := summit{lo: points[from], hi: points[i]}
		p.Lo, p.Hi = s.lo, s.hi
		step := (points[min(last, crest+1)] - points[max(0, crest-1)]) / 2
		s.mode, s.top, s.width = p.mode(points[crest], step)
		if !math.IsInf(s.top, 0) && !math.IsNaN(s.top) {
			summits = append(summits, s)
			highest = max(highest, s.top)
		}
	}
	for _, s := range summits {
		if s.top > highest-p.Depth() {
			p.Lo, p.Hi = s.lo, s.hi
			edges = append(edges, p.around(s.mode, s.top, s.width)...)
		}
	}
	return slices.Compact(edges)
}

// mode brackets the mode and narrows in on it, until the logarithm at both ends
// of the bracket is near the top. It also returns the peak's width there.
func (p Peak) mode(guess, step float64) (mode, top, width float64) {
	inside := func(x float64) float64 { return max(p.Lo, min(p.Hi, x)) }
	b := inside(guess)
	a, c := inside(b-step), inside(b+step)
	fa, fb, fc := p.Log(a), p.Log(b), p.Log(c)
	for range 60 {
		step *= 2
		if fa > fb && fa >= fc {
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
