package copula

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// One date tells the mean's coefficients only roughly. With X the mean's terms and the Gaussian copula's
// reasoning, they have the information G = XᵀΩ⁻¹X, which both the fit and the predictions allow for.

// A Linear margin has a mean that is a sum of terms.
type Linear interface {
	// MeanTerms has a row per site, with each term over the site's scale.
	MeanTerms(sites []framework.Site) framework.Matrix
}

// weigh returns Ω⁻¹X and G.
func weigh(omega, terms framework.Matrix) (weighted, information framework.Matrix, err error) {
	precision, err := inverse(omega, 0)
	if err != nil {
		return weighted, information, err
	}
	weighted = linalg.Mul(linalg.Of(precision), linalg.Of(terms))
	return weighted, linalg.Mul(linalg.Of(terms).T(), linalg.Of(weighted)), nil
}

// vagueness is a ridge on G, for a term that some stations do not show.
const vagueness = 1e-6

// withRidge returns a copy.
func withRidge(m framework.Matrix, ridge float64) framework.Matrix {
	m = m.Select(nil, nil)
	for i := range m.Rows {
		m.Row(i)[i] += ridge
	}
	return m
}

func inverse(m framework.Matrix, ridge float64) (framework.Matrix, error) {
	m = withRidge(m, ridge)
	if _, ok := linalg.Invert(m); !ok {
		return m, gauss.ErrSingular
	}
	return m, nil
}

// A Restriction is −log|G|/2, which turns a likelihood into the restricted one (REML), with its derivatives by the coordinates and by X.
type Restriction struct {
	Value    float64
	Gradient []float64
	ByTerms  framework.Matrix
}

// Restricting returns the stations that a Restriction is taken on: those of the first block, which is spread
// over the network. Beside the likelihood of several blocks it is too slight to be worth the others.
func (l *Likelihood) Restricting() []framework.Site { return l.terms[0].sites() }

// Restriction takes the mean's terms at those stations.
func (l *Likelihood) Restriction(x []float64, terms framework.Matrix) (r Restriction, err error) {
	first, m := l.terms[0], l.Model(x)
	values, parameters := m.split()
	omega, chain := first.within(m, values)
	weighted, information, err := weigh(omega, terms)
	if err != nil {
		return r, err
	}
	covariance := withRidge(information, vagueness)
	logDet, ok := linalg.Invert(covariance)
	if !ok {
		return r, gauss.ErrSingular
	}
	r = Restriction{Value: -logDet / 2, ByTerms: linalg.Mul(linalg.Of(weighted), linalg.Of(covariance))}
	byOmega := linalg.Mul(linalg.Of(r.ByTerms), linalg.Of(weighted).T())
	floats.Scale(0.5, byOmega.Data)
	floats.Scale(-1, r.ByTerms.Data)
	r.Gradient = first.pullback(x, chain, byOmega, make([]float64, len(parameters)))
	return r, nil
}

// A trend is a mean whose coefficients have the covariance G⁻¹.
type trend struct {
	Linear
	covariance framework.Matrix
}

// DoubtMean widens the laws and the draws by the error in a mean that was fitted to these scores alone, as universal kriging does.
func (c *Conditional) DoubtMean(ctx context.Context, mean Linear) error {
	var sum framework.Matrix
	blocks := c.model.Blocks(c.stations)
	err := work.Ordered(ctx, len(blocks), func(b int) (framework.Matrix, error) {
		sites := vicinity.Pick(c.stations, blocks[b].Stations)
		_, whole, err := weigh(c.model.Omega(sites), mean.MeanTerms(sites))
		if given := sites[:blocks[b].Given]; err == nil && len(given) > 0 {
			var less framework.Matrix
			if _, less, err = weigh(c.model.Omega(given), mean.MeanTerms(given)); err == nil {
				floats.Sub(whole.Data, less.Data)
			}
		}
		return whole, err
	}, func(b int, information framework.Matrix) error {
		if b == 0 {
			sum = information
		} else {
			floats.Add(sum.Data, information.Data)
		}
		return nil
	})
	if err != nil {
		return err
	}
	covariance, err := inverse(sum, vagueness)
	c.trend = &trend{mean, covariance}
	if c.calibration == nil {
		c.calibration = calibrate.None()
	}
	return err
}

// widen multiplies each target's factors by √(1 + uᵀG⁻¹u/v), where v is its kriging variance and u what kriging misses of its terms.
func (d *trend) widen(factors framework.Matrix, p *patch, t framework.Targets) error {
	precision, err := p.precision()
	if err != nil {
		return err
	}
	weights, missed := linalg.Mul(linalg.Of(t.Cross), linalg.Of(precision)), d.MeanTerms(t.Sites)
	linalg.AddMul(linalg.Of(missed), -1, linalg.Of(weights), linalg.Of(d.MeanTerms(p.stations)))
	spread := linalg.Mul(linalg.Of(missed), linalg.Of(d.covariance))
	const leastVariance = 1e-8
	for i := range t.Sites {
		variance := max(leastVariance, 1-linalg.Dot(weights.Row(i), t.Cross.Row(i)))
		floats.Scale(math.Sqrt(1+max(0, linalg.Dot(spread.Row(i), missed.Row(i)))/variance), factors.Row(i))
	}
	return nil
}
