package quad

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A panelRule is a Gauss–Legendre rule that can tell when it is too short.
type panelRule struct {
	Rule
	// highest are the weights that give the two highest Legendre terms of the integrand.
	highest [2][]float64
	// tolerance is the share of the whole integral by which one panel may be off.
	tolerance float64
}

var fullPanel, quickPanel = newPanelRule(10, 1e-9), newPanelRule(7, 2e-6)

func newPanelRule(n int, tolerance float64) *panelRule {
	r := &panelRule{Rule: Legendre(n), tolerance: tolerance}
	for i, node := range r.Nodes {
		x := 2*node - 1
		before, last := 1.0, x
		for k := 2.0; k < float64(n); k++ {
			before, last = last, ((2*k-1)*x*last-(k-1)*before)/k
		}
		weight := r.Weights[i] * math.Sqrt(float64(2*n-1))
		r.highest[0] = append(r.highest[0], weight*before)
		r.highest[1] = append(r.highest[1], weight*last)
	}
	return r
}

// miss estimates the rule's error for some values. Terms that fall geometrically
// reach the order 2n, the first that the rule gets wrong, at about this size.
func (r *panelRule) miss(values []float64) float64 {
	var mean, before, last float64
	for k, v := range values {
		mean += r.Weights[k] * v
		before += r.highest[0][k] * v
		last += r.highest[1][k] * v
	}
	share := math.Sqrt(before*before+last*last) / mean
	return mean * share * share * math.Sqrt(share)
}

// An integral is a rule in the making.
type integral struct {
	Rule
	log   func(float64) float64
	panel *panelRule
	// top is the logarithm of the weights' unit, and allowed the error of a panel in that unit.
	top, allowed float64
}

// Integrate returns the logarithm of the integral over the panels, and the rule that takes
// expectations under the normalised function. It halves rough panels, and reuses r's memory.
func (p Peak) Integrate(edges []float64, r Rule) (float64, Rule) {
	in := integral{Rule: Rule{r.Nodes[:0], r.Weights[:0]}, log: p.Log, panel: fullPanel, top: math.Inf(-1)}
	if p.Quick {
		in.panel = quickPanel
	}
	values, n := make([]float64, 0, 160), len(in.panel.Nodes)
	for i := 1; i < len(edges); i++ {
		for _, t := range in.panel.Nodes {
			at := p.Log(edges[i-1] + t*(edges[i]-edges[i-1]))
			values = append(values, at)
			in.top = max(in.top, at)
		}
	}
	for i := 1; i < len(edges); i++ {
		part := values[(i-1)*n : i*n]
		for k, at := range part {
			part[k] = special.Exp(at - in.top)
			in.allowed += in.panel.tolerance * in.panel.Weights[k] * part[k] * (edges[i] - edges[i-1])
		}
	}
	for i := 1; i < len(edges); i++ {
		in.add(edges[i-1], edges[i], values[(i-1)*n:i*n], mostHalvings)
	}
	sum := floats.Sum(in.Weights)
	floats.Scale(1/sum, in.Weights)
	return in.top + math.Log(sum), in.Rule
}

const mostHalvings = 10

// add appends a panel's nodes, or those of its halves. It may overwrite the values.
func (in *integral) add(lo, hi float64, values []float64, halvings int) {
	width := hi - lo
	if halvings > 0 && in.panel.miss(values)*width > in.allowed {
		for _, from := range [2]float64{lo, lo + width/2} {
			for k, t := range in.panel.Nodes {
				values[k] = special.Exp(in.log(from+t*width/2) - in.top)
			}
			in.add(from, from+width/2, values, halvings-1)
		}
		return
	}
	for k, v := range values {
		if v != 0 {
			in.Nodes = append(in.Nodes, lo+in.panel.Nodes[k]*width)
			in.Weights = append(in.Weights, v*in.panel.Weights[k]*width)
		}
	}
}
