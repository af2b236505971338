package latent

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/extreme"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// The cause of a site's extremes is its first term, its second, or both alike.
const (
	bothTerms = 2
	causes    = 3
)

// Tail implements [framework.TailFunction]: for a pair in closed form, and for a
// larger set by a lattice rule.
//
// A site's extremes come from the term with the heaviest exponential tail on that
// side, which plays the paper's log P. Sites with different causes are independent
// in the limit (Proposition 2), and so is a site with none (Proposition 4b). If both
// terms are equally heavy, an extreme is split evenly at random between them, and
// is none at a site that weights them otherwise: so that is a third cause.
func (f Factors) Tail(m framework.Model, side framework.Side, weights framework.Matrix) ([]float64, error) {
	l, err := f.layout(m.Parameters, m.Sites)
	if err != nil {
		return nil, err
	}
	sign := 1.0
	if side == framework.Lower {
		sign = -1
	}
	var members [causes][]int
	y := extreme.LogNormal{Omega: m.Omega, Nu: make([]float64, len(m.Sites)), Loadings: make([]float64, len(m.Sites))}
	for i, knobs := range l.knobs {
		cause, scale := l.terms.withKnobs(knobs).heaviest(sign)
		if scale <= limit(0) {
			continue
		}
		members[cause], y.Nu[i] = append(members[cause], i), 1/scale
		if cause != bothTerms {
			y.Loadings[i] = sign * l.loadings[1-cause][i] / scale
		}
	}
	var groups []extreme.Group
	for cause, sites := range members {
		if y.Factor = nil; cause != bothTerms {
			y.Factor = l.terms[1-cause].factor()
		}
		groups = append(groups, extreme.Group{Sites: sites, Vector: y})
	}
	return tailAt(m.Omega, l.knobs, groups, weights)
}

// heaviest returns the cause of a site's extremes on one side, and the scale of its exponential tail.
func (t terms) heaviest(sign float64) (cause int, scale float64) {
	var scales [2]float64
	for k, term := range t {
		for _, p := range term.pieces() {
			if p.curve == 0 {
				scales[k] = max(scales[k], sign*term.loading()*p.scale)
			}
		}
	}
	switch scale = max(scales[0], scales[1]); {
	case math.Abs(scales[0]-scales[1]) <= 1e-12*scale:
		return bothTerms, scale
	case scale == scales[0]:
		return 0, scale
	}
	return 1, scale
}

// factor returns the law of the term's common variable.
func (t Term) factor() (pieces []extreme.Piece) {
	if t.kind == absent {
		return nil
	}
	for _, p := range t.pieces() {
		pieces = append(pieces, extreme.Piece{Scale: p.scale, Linear: p.linear, LogWeight: p.logWeight, Normal: p.curve != 0})
	}
	return pieces
}

// tailAt returns ℓ at each row of weights. Sites that are one and the same
// variable count once, with the largest of their weights.
func tailAt(omega framework.Matrix, knobs []tabulate.Knobs, groups []extreme.Group, weights framework.Matrix) ([]float64, error) {
	if weights.Cols != len(knobs) || slices.ContainsFunc(weights.Data, func(w float64) bool { return !(w >= 0) || math.IsInf(w, 0) }) {
		return nil, fmt.Errorf("the tail function needs a finite weight of at least 0 for each of the %d sites", len(knobs))
	}
	values := make([]float64, weights.Rows)
	for row := range values {
		w := slices.Clone(weights.Row(row))
		for k := range w {
			for i := range k {
				if omega.At(i, k) >= 1 && knobs[i] == knobs[k] {
					w[i], w[k] = max(w[i], w[k]), 0
				}
			}
		}
		values[row] = extreme.Tail(groups, w)
	}
	return values, finite(values)
}
