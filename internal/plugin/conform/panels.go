package conform

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A node is a point of a rule over one normal score.
type node struct {
	// integral says which of several integrals it belongs to.
	integral int
	// It stands for the scores from lo to lo + width, which include z.
	z, lo, width float64
	// log is its term: the logarithm of width·φ(z) times the integrand.
	log float64
	// inner is the rule behind the integrand, if that is an integral itself.
	inner []node
}

var panelRule = quad.Legendre(4)

// A panel is the nodes of one Gauss rule.
type panel []node

func newPanel(integral int, lo, width float64) (p panel) {
	from := lo
	for k, t := range panelRule.Nodes {
		n := node{integral: integral, z: lo + t*width, lo: from, width: panelRule.Weights[k] * width}
		n.log = special.LogPDF(n.z) + math.Log(n.width)
		p, from = append(p, n), from+n.width
	}
	return p
}

func (p panel) halves() []node {
	first, last := p[0], p[len(p)-1]
	half := (last.lo + last.width - first.lo) / 2
	return append(newPanel(first.integral, first.lo, half), newPanel(first.integral, first.lo+half, half)...)
}

func logSum(nodes []node) float64 {
	sum := math.Inf(-1)
	for _, n := range nodes {
		sum = special.LogAdd(sum, n.log)
	}
	return sum
}

// A grid is the panels that a rule starts from.
type grid struct {
	reach, width float64
	// A panel is halved, at most so often, while that moves its integral by more than this share.
	halvings int
	share    float64
}

// settle is the number of halvings that a cusp, or even a pole with a finite mass, may need.
const settle = 24

// integrate returns the rules of several integrals, with their nodes in order. It halves each panel until that no
// longer changes its integral, so the nodes crowd at a cusp or a ridge wherever that lies.
// A call to a plugin costs more than its rows, so the integrand adds its logarithm to a whole round of nodes.
func (g grid) integrate(integrals int, integrand func([]node)) [][]node {
	var open []node
	for i := range integrals {
		for lo := -g.reach; lo < g.reach; lo += g.width {
			open = append(open, newPanel(i, lo, g.width)...)
		}
	}
	integrand(open)
	rules, size := make([][]node, integrals), len(panelRule.Nodes)
	keep := func(nodes []node) {
		for _, n := range nodes {
			rules[n.integral] = append(rules[n.integral], n)
		}
	}
	for round := 0; round < g.halvings && len(open) > 0; round++ {
		var halves, rough []node
		for p := range slices.Chunk(open, size) {
			halves = append(halves, panel(p).halves()...)
		}
		integrand(halves)
		totals := logTotals(rules, halves)
		for k := 0; k < len(open); k += size {
			whole, parts, total := open[k:k+size], halves[2*k:2*(k+size)], totals[open[k].integral]
			if math.Abs(math.Exp(logSum(whole)-total)-math.Exp(logSum(parts)-total)) > g.share {
				rough = append(rough, parts...)
			} else {
				keep(parts)
			}
		}
		open = rough
	}
	keep(open)
	for _, rule := range rules {
		slices.SortFunc(rule, func(a, b node) int { return cmp.Compare(a.z, b.z) })
	}
	return rules
}

// logTotals returns each integral so far, from its settled nodes and its open ones.
func logTotals(settled [][]node, open []node) []float64 {
	totals := make([]float64, len(settled))
	for i, rule := range settled {
		totals[i] = logSum(rule)
	}
	for _, n := range open {
		totals[n.integral] = special.LogAdd(totals[n.integral], n.log)
	}
	return totals
}
