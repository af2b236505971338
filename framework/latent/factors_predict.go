package latent

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// targetsAtOnce is the number of targets that share one matrix product.
const targetsAtOnce = 48

// A correction is the law of a new site given a row: kriging, plus what kriging
// misses of the common terms. With k the site's correlations and L₀ its loadings,
//
//	W₀ = kᵀPw + (L₀ − kᵀPL)·T + N(0, 1 − kᵀPk).
type correction struct {
	kriged, variance float64
	missed           [2]float64
}

// Predict implements [framework.Predictor]. A value costs O(d): the law of T
// given a row is the same for every site.
func (f Factors) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z)
	if err != nil {
		return err
	}
	targets, tables, err := f.newSites(m.Parameters, t.Sites, reach(z.Data))
	if err != nil {
		return err
	}
	moments := make([]centralMoments, z.Rows)
	for row := range moments {
		moments[row] = r.centralMoments(row)
	}
	out := framework.NewMatrix(z.Rows, len(levels))
	for first := 0; first < len(t.Sites); first += targetsAtOnce {
		cross := someRows(t.Cross, first, min(first+targetsAtOnce, len(t.Sites)))
		correctionOf := r.corrections(cross, targets, first)
		for s := range cross.Rows {
			for row := range z.Rows {
				c := correctionOf(s, row)
				if !moments[row].expand(c, levels, out.Row(row)) {
					if err := r.integrate(row, c, &moments[row], levels, out.Row(row)); err != nil {
						return err
					}
				}
			}
			if tables != nil {
				tables.Scores(first+s, out.Data)
			}
			if err := emit(out); err != nil {
				return err
			}
		}
	}
	return nil
}

// newSites lays the model out at sites without data. The Gaussian copula has no tables.
func (f Factors) newSites(p framework.Values, sites []framework.Site, reach float64) (*layout, *tabulate.Tables, error) {
	l, err := f.layout(p, sites)
	if err != nil || l.terms.gaussian() {
		return l, nil, err
	}
	tables, err := tabulate.ForValues(l.terms.margins(), l.knobs, reach)
	return l, tables, err
}

// corrections serves the targets from first on, whose correlations are the rows of cross.
func (r *factorRows) corrections(cross framework.Matrix, targets *layout, first int) func(site, row int) correction {
	kriged, variances := linalg.Mul(linalg.Of(cross), linalg.Of(r.pw).T()), r.Variances(cross)
	var caught framework.Matrix
	if r.pl.Rows > 0 {
		caught = linalg.Mul(linalg.Of(cross), linalg.Of(r.pl).T())
	}
	return func(site, row int) correction {
		pattern := r.Of[row].Index
		c := correction{kriged: kriged.At(site, row), variance: variances.At(site, pattern)}
		for k := 0; k < 2 && caught.Rows > 0; k++ {
			c.missed[k] = targets.loadings[k][first+site] - caught.At(site, 2*pattern+k)
		}
		return c
	}
}

// centralMoments describe T given a row. Entry [n][i] is the coefficient of
// aⁱ·bⁿ⁻ⁱ in the n-th central moment of a·T₁ + b·T₂.
type centralMoments struct {
	mean  [2]float64
	order [orthant.Order + 1][orthant.Order + 1]float64
}

var binomial = [orthant.Order + 1][orthant.Order + 1]float64{{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}}

func (r *factorRows) centralMoments(row int) (c centralMoments) {
	p := &r.given[row]
	c.mean = p.mean
	for b := range r.branches {
		if p.shares[b] < 1e-14 {
			continue
		}
		// expansion[k][n][i] is the coefficient of V_kⁱ in (T_k − its mean)ⁿ.
		var expansion [2][orthant.Order + 1][orthant.Order + 1]float64
		for k, piece := range r.branches[b] {
			expansion[k][0][0] = 1
			for n := range orthant.Order {
				for i, v := range expansion[k][n][:n+1] {
					expansion[k][n+1][i] -= v * p.mean[k]
					expansion[k][n+1][i+1] += v * piece.scale
				}
			}
		}
		powers := r.branches[b].form(r.evidence[row]).Powers()
		for n := 2; n <= orthant.Order; n++ {
			for i := 0; i <= n; i++ {
				for x, u := range expansion[0][i][:i+1] {
					c.order[n][i] += p.shares[b] * binomial[n][i] * u * linalg.Dot(expansion[1][n-i][:n-i+1], powers[x][:])
				}
			}
		}
	}
	return c
}

// cumulants returns the mean, the standard deviation, the skewness and the excess kurtosis of W₀.
func (m *centralMoments) cumulants(c correction) (mean, sd, skew, excess float64) {
	a, b, o := c.missed[0], c.missed[1], &m.order
	aa, ab, bb := a*a, a*b, b*b
	second := o[2][0]*bb + o[2][1]*ab + o[2][2]*aa
	third := bb*(o[3][0]*b+o[3][1]*a) + aa*(o[3][2]*b+o[3][3]*a)
	fourth := bb*(o[4][0]*bb+o[4][1]*ab+o[4][2]*aa) + aa*(o[4][3]*ab+o[4][4]*aa)
	sd = math.Sqrt(c.variance + max(second, 0))
	unit := 1 / (sd * sd)
	return c.kriged + a*m.mean[0] + b*m.mean[1], sd, third * unit * unit * sd, (fourth - 3*second*second) * unit * unit
}

// expand fills in the quantiles of W₀ by the Cornish–Fisher expansion, if W₀ is nearly normal.
func (m *centralMoments) expand(c correction, levels, out []float64) bool {
	mean, sd, skew, excess := m.cumulants(c)
	if !nearlyNormal(skew, excess) {
		return false
	}
	c2, c1, c3 := sd*skew/6, sd*(1-excess/8+5*skew*skew/36), sd*(excess/24-skew*skew/18)
	for k, z := range levels {
		out[k] = mean - c2 + z*(c1+z*(c2+z*c3))
	}
	return true
}

// integrate fills in the quantiles of W₀ from its density, which is the row's with one more station.
func (r *factorRows) integrate(row int, c correction, m *centralMoments, levels, out []float64) error {
	mean, sd, _, _ := m.cumulants(c)
	variance := max(c.variance, 1e-6*sd*sd)
	a, b := c.missed[0], c.missed[1]
	e := r.evidence[row]
	e.Diagonal[0], e.Diagonal[1], e.Cross = e.Diagonal[0]+a*a/variance, e.Diagonal[1]+b*b/variance, e.Cross+a*b/variance
	var p posterior
	table := quad.Peak{Lo: math.Inf(-1), Hi: math.Inf(1), Log: func(w float64) float64 {
		e, miss := e, (w-c.kriged)/variance
		e.Linear[0], e.Linear[1] = e.Linear[0]+a*miss, e.Linear[1]+b*miss
		p.update(r.branches, e)
		return p.log - miss*miss*variance/2
	}}.Tabulate(mean, sd)
	if table == nil {
		return fmt.Errorf("%w: the conditional density is not finite", framework.ErrDomain)
	}
	for k, z := range levels {
		out[k] = table.Value(z)
	}
	return nil
}
