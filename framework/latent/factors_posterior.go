package latent

import (
	"math"

	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// evidence is what a row w says about the common variables T. With P the row's
// precision and L the loadings, its likelihood is exp(linearᵀT − TᵀHT/2),
// where linear = LᵀPw and H = LᵀPL.
type evidence orthant.Form

// A branch is a choice of one piece for each term.
type branch [2]piece

func (t terms) branches() (list []branch) {
	for _, a := range t[0].pieces() {
		for _, b := range t[1].pieces() {
			list = append(list, branch{a, b})
		}
	}
	return list
}

// form is the exponent of the evidence times the branch's prior, in terms of V.
func (b *branch) form(e evidence) orthant.Form {
	f := orthant.Form{Cross: e.Cross * b[0].scale * b[1].scale}
	for k, p := range b {
		f.Linear[k] = e.Linear[k]*p.scale + p.linear
		f.Diagonal[k] = e.Diagonal[k]*p.scale*p.scale + p.curve
	}
	return f
}

// A posterior is the law of the common variables given a row.
type posterior struct {
	// log is the row's log density, less that of the Gaussian vector alone.
	log float64
	// shares are the branches' probabilities, and within holds the moments of V in each.
	shares [4]float64
	within [4]orthant.Moments
	// The moments of T.
	mean, square [2]float64
	product      float64
}

func (p *posterior) update(branches []branch, e evidence) {
	top, sum := math.Inf(-1), 0.0
	for i := range branches {
		b := &branches[i]
		p.within[i] = b.form(e).Integrate()
		p.shares[i] = p.within[i].Log + b[0].logWeight + b[1].logWeight
		top = max(top, p.shares[i])
	}
	for i := range branches {
		p.shares[i] = special.Exp(p.shares[i] - top)
		sum += p.shares[i]
	}
	p.log, p.mean, p.square, p.product = top+math.Log(sum), [2]float64{}, [2]float64{}, 0
	for i := range branches {
		p.shares[i] /= sum
		b, share, m := &branches[i], p.shares[i], &p.within[i]
		for k := range b {
			p.mean[k] += share * b[k].scale * m.Mean[k]
			p.square[k] += share * b[k].scale * b[k].scale * m.Square[k]
		}
		p.product += share * b[0].scale * b[1].scale * m.Product
	}
}

// sides returns E[V] of the Laplace term k on its lower and its upper piece, each times that piece's probability.
func (p *posterior) sides(branches []branch, k int) (lower, upper float64) {
	for i := range branches {
		if mean := p.shares[i] * p.within[i].Mean[k]; branches[i][k].scale < 0 {
			lower += mean
		} else {
			upper += mean
		}
	}
	return lower, upper
}

// byPrior returns the derivatives of the log density by the knobs of term k that
// shape the law of T, rather than load on it.
func (p *posterior) byPrior(t Term, branches []branch, k int) (first, second float64) {
	switch t.kind {
	case laplace:
		lower, upper := p.sides(branches, k)
		return lower/t.first - 1/(t.first+t.second), upper/t.second - 1/(t.first+t.second)
	case truncatedNormal:
		return 0, p.mean[k] - t.second - 1/special.Mills(t.second)
	}
	return 0, 0
}
