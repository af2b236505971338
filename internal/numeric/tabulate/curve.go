// Package tabulate tabulates the margins of a latent vector.
//
// A copula density needs, for every value, the latent w whose normal score is z.
// Inverting a distribution function for each is where a naive fit spends its
// time. So the curve w(z) is found at a few nodes and interpolated. That gives
// the margin's density as well, since f(w) = φ(z)/w′(z).
package tabulate

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Knobs are the numbers that one site's margin depends on.
type Knobs [6]float64

// A Node is what a margin says exactly about one latent value w.
type Node struct {
	Score      float64 // Φ⁻¹(F(w))
	LogDensity float64
	Slope      float64 // ∂log f/∂w
	Shift      Knobs   // ∂w/∂knob, at a fixed score
	Change     Knobs   // ∂log f/∂knob, at a fixed w
}

// A Law evaluates a margin exactly.
type Law func(w float64) Node

// A grid is the scores of a curve's nodes, first·step and up. It includes 0.
type grid struct {
	step         float64
	first, count int
	knobs        int // how many derivatives a node holds
}

func newGrid(lo, hi, step float64, knobs int) grid {
	first, last := min(-1, int(math.Floor(lo/step))), max(1, int(math.Ceil(hi/step)))
	return grid{step: step, first: first, count: last - first + 1, knobs: knobs}
}

// stride is the length of a node in a curve. It holds w, w′ and w″, and then for
// each knob ∂w/∂knob and its derivative, all per step of the grid.
func (g grid) stride() int { return 3 + 2*g.knobs }

// trace fills in a curve, walking outwards from the median. Each node predicts
// the next so well that one evaluation and a small correction are usually enough.
func (g grid) trace(curve []float64, law Law, centre float64, symmetric bool) bool {
	node := func(j int) []float64 { return curve[j*g.stride():][:g.stride()] }
	middle := -g.first
	if !g.solve(node(middle), nil, 0, law, 0, centre) {
		return false
	}
	for _, direction := range [2]int{1, -1} {
		d := float64(direction)
		for j := middle + direction; j >= 0 && j < g.count; j += direction {
			if symmetric && direction < 0 {
				mirror(node(j), node(2*middle-j))
				continue
			}
			last := node(j - direction)
			guess := last[0] + d*last[1] + last[2]/2
			if before := j - 2*direction; direction < 0 || before >= middle {
				guess = extrapolate(node(before), last, d)
			}
			if !g.solve(node(j), last, d, law, float64(j+g.first)*g.step, guess) {
				return false
			}
		}
	}
	return true
}

// mirror fills in the node at the opposite score, for an odd curve.
func mirror(out, node []float64) {
	out[0], out[1], out[2] = -node[0], node[1], -node[2]
	for k := 3; k < len(node); k += 2 {
		out[k], out[k+1] = -node[k], node[k+1]
	}
}

// extrapolate continues the quintic through two nodes by one more step in the direction d.
func extrapolate(a, b []float64, d float64) float64 {
	return 32*b[0] - 31*a[0] - d*(14*a[1]+16*b[1]) + 4*b[2] - 2*a[2]
}

// solve fills in the node at the score z. Its neighbour, if any, lies one step against the direction d.
func (g grid) solve(out, neighbour []float64, d float64, law Law, z, w float64) bool {
	lo, hi, reach := math.Inf(-1), math.Inf(1), 1.0
	if neighbour != nil {
		if reach = neighbour[1]; d > 0 {
			lo = neighbour[0]
		} else {
			hi = neighbour[0]
		}
	}
	for range 100 {
		if !(w > lo && w < hi) {
			switch reach *= 2; {
			case math.IsInf(hi, 1):
				w = lo + reach
			case math.IsInf(lo, -1):
				w = hi - reach
			default:
				w = (lo + hi) / 2
			}
		}
		n := law(w)
		miss := (z - n.Score) / g.step
		first := g.step * special.Exp(special.LogPDF(n.Score)-n.LogDensity)
		second := -first * (g.step*n.Score + first*n.Slope)
		if math.Abs(miss) < 1e-5 || neighbour != nil && math.Abs(miss) < 0.02*g.step {
			out[0], out[1], out[2] = w, first, second
			for k := range g.knobs {
				out[3+2*k], out[4+2*k] = n.Shift[k], -first*(n.Change[k]+n.Shift[k]*n.Slope)
			}
			correct(out, neighbour, d, miss)
			return first > 0 && !math.IsNaN(second)
		}
		if miss > 0 || math.IsNaN(miss) && z < 0 {
			lo = w
		} else {
			hi = w
		}
		w += miss * first * max(0.5, min(2, 1+miss*second/(2*first)))
	}
	return false
}

// correct moves a node by a small fraction of a step. The derivatives that it
// lacks come from the cubic that it shares with its neighbour.
func correct(node, neighbour []float64, d, miss float64) {
	node[0] += miss * (node[1] + miss*node[2]/2)
	for k := 1; k < len(node); k += 2 {
		bend := 0.0
		if neighbour != nil {
			bend = 6*(neighbour[k]-node[k]) + d*(2*neighbour[k+1]+4*node[k+1])
		}
		node[k] += miss * (node[k+1] + miss*bend/2)
		node[k+1] += miss * bend
	}
}

// roughness estimates a curve's worst error of interpolation as a score, from that at twice the step.
// A quintic's error is then 64 times as large. Its slope, which gives the density, errs the more the shorter the step.
func (g grid) roughness(curve []float64) float64 {
	worst, n := 0.0, g.stride()
	for j := n; j+n < len(curve); j += n {
		a, b := curve[j-n:], curve[j+n:]
		middle := (a[0]+b[0])/2 + 5*(a[1]-b[1])/16 + (a[2]+b[2])/16
		slope := 15*(b[0]-a[0])/16 - 7*(a[1]+b[1])/16 + (b[2]-a[2])/16
		worst = max(worst, max(math.Abs(middle-curve[j])/3, math.Abs(slope-curve[j+1])/3)/64/curve[j+1])
	}
	return worst
}

// quintic returns the coefficients of the polynomial on 0..1 that has the given
// value, first and second derivative at either end.
func quintic(a0, a1, a2, b0, b1, b2 float64) [6]float64 {
	e0, e1, e2 := b0-a0-a1-a2/2, b1-a1-a2, b2-a2
	return [6]float64{a0, a1, a2 / 2, 10*e0 - 4*e1 + e2/2, -15*e0 + 7*e1 - e2, 6*e0 - 3*e1 + e2/2}
}
