package orthant

import (
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// With y integrated out, x has the log-concave density exp(px − x²/2)·Mills(q − rx).

// along returns that density's logarithm at x, and the slope of it.
func (s standard) along(x float64) (log, slope float64) {
	log, mean, _ := half(s.q - s.r*x)
	return log + s.p*x - x*x/2, s.p - x - s.r*mean
}

// mode returns the x of the exponent's maximum, which is near the mode of x.
func (s standard) mode() float64 {
	if x, y, det := s.p-s.r*s.q, s.q-s.r*s.p, 1-s.r*s.r; x > 0 && y > 0 && det > 0 {
		return x / det
	}
	return 0
}

var (
	panelRule = quad.Legendre(12)
	// Where the density falls steeply from zero it is nearly exponential, and a short rule is exact.
	steepRules = []struct {
		slope float64
		quad.Rule
	}{{-25, steep(4)}, {-7, steep(8)}, {-4.5, steep(13)}}
)

func steep(n int) quad.Rule {
	r := quad.Laguerre(n)
	for k, x := range r.Nodes {
		r.Weights[k] *= special.Exp(x)
	}
	return r
}

type node struct{ x, weight float64 }

// rule appends a quadrature rule for x, and returns about the top of its log density.
func (s standard) rule(nodes []node) (_ []node, top float64) {
	start := s.mode()
	top, startSlope := s.along(start)
	for _, r := range steepRules {
		if start == 0 && startSlope < r.slope {
			for k, x := range r.Nodes {
				nodes = append(nodes, node{-x / startSlope, -r.Weights[k] / startSlope})
			}
			return nodes, top
		}
	}
	for _, direction := range [2]float64{1, -1} {
		x, fallen, slope := start, 0.0, startSlope
		for panels := 0; fallen < 26 && (x > 0 || direction > 0) && panels < 40; panels++ {
			next := max(0, x+direction*s.panelWidth(x, direction, slope, max(0, fallen)))
			for k, t := range panelRule.Nodes {
				nodes = append(nodes, node{x + t*(next-x), panelRule.Weights[k] * math.Abs(next-x)})
			}
			log, nextSlope := s.along(next)
			x, fallen, slope = next, top-log, nextSlope
		}
	}
	return nodes, top
}

// panelWidth is how far one panel can reach from x. The log density bends by at
// most 1, and by only 1 − r² where y's bound is out of reach.
func (s standard) panelWidth(x, direction, slope, fallen float64) float64 {
	const outOfReach = 6
	width := 4 + fallen/8
	if t := s.q - s.r*x; t > outOfReach {
		wide := width / math.Sqrt(1-s.r*s.r)
		if s.r*direction > 0 {
			wide = min(wide, (t-outOfReach+1)/math.Abs(s.r))
		}
		width = max(width, wide)
	}
	return min(width, (14+fallen/2)/math.Abs(slope), 1e12)
}

func (s standard) numeric() Moments {
	var space [48]node
	nodes, top := s.rule(space[:0])
	var sum, x, y, xx, yy, xy float64
	for _, n := range nodes {
		// The integrals of 1, y and y² over y, in units of exp(top).
		t, exponent := s.q-s.r*n.x, n.x*(s.p-n.x/2)-top
		edge := special.Exp(exponent)
		mass := edge * special.Mills(-math.Abs(t))
		if t > 0 {
			mass = special.Exp(exponent-special.LogPDF(t)) - mass
		}
		first := t*mass + edge
		second := mass + t*first
		if t < farBelow {
			first, second = farMoments(t)
			first, second = first*mass, second*mass
		}
		mass, first = mass*n.weight, first*n.weight
		sum, x, xx = sum+mass, x+n.x*mass, xx+n.x*n.x*mass
		y, xy, yy = y+first, xy+n.x*first, yy+second*n.weight
	}
	return Moments{top + math.Log(sum), [2]float64{x / sum, y / sum}, [2]float64{xx / sum, yy / sum}, xy / sum}
}

// Order is the highest order of Powers.
const Order = 4

// Powers returns E[v₁ⁱ·v₂ʲ] for i + j ≤ Order.
func (f Form) Powers() (m [Order + 1][Order + 1]float64) {
	s := f.standard()
	nodes, top := s.rule(nil)
	var raw [Order + 1][Order + 1]float64
	for _, n := range nodes {
		log, _ := s.along(n.x)
		weight, y := n.weight*special.Exp(log-top), halfPowers(s.q-s.r*n.x)
		for i := range raw {
			for j := 0; i+j <= Order; j++ {
				raw[i][j] += weight * y[j]
			}
			weight *= n.x
		}
	}
	for i, a := 0, 1/raw[0][0]; i <= Order; i, a = i+1, a*s.scale[0] {
		for j, b := 0, a; i+j <= Order; j, b = j+1, b*s.scale[1] {
			if m[i][j] = b * raw[i][j]; s.swapped {
				m[i][j] = b * raw[j][i]
			}
		}
	}
	return m
}

// Sampler returns a function that draws v, or nil if the form is not finite.
func (f Form) Sampler() func(rng *rand.Rand) [2]float64 {
	s := f.standard()
	density := quad.Peak{Hi: math.Inf(1), Log: func(x float64) float64 {
		log, _ := s.along(x)
		return log
	}}
	table := density.Tabulate(s.mode(), 1)
	if table == nil {
		return nil
	}
	return func(rng *rand.Rand) [2]float64 {
		x := table.Draw(rng)
		y := DrawHalf(rng, s.q-s.r*x)
		if s.swapped {
			x, y = y, x
		}
		return [2]float64{x * s.scale[0], y * s.scale[1]}
	}
}
