// Abilities is a plugin with every optional ability, each in closed form.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/plugin"
)

func main() { plugin.Serve(offset{}) }

// offset is the copula of √(1 − share)·Z(s) + √share·N, where the standard normal N
// is common to all sites. Its scores are Gaussian, with Σ = (1 − share)·Ω + share.
type offset struct{}

func (offset) Describe(framework.Options) (framework.Description, error) {
	return framework.Description{
		Name:       "offset",
		Summary:    "a Gaussian copula with an offset that all sites share",
		Parameters: []framework.Parameter{{Name: "share", Lower: 0, Upper: 0.99, Start: 0.2}},
	}, nil
}

func (f offset) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	g, err := f.Gradient(m, z, false)
	return g.LogDensity, err
}

func (offset) Simulate(m framework.Model) (framework.Sampler, error) {
	return sampler(make([]float64, len(m.Sites)), sigma(m, m.Omega))
}

// sigma turns correlations of Z into those of the scores.
func sigma(m framework.Model, omega framework.Matrix) framework.Matrix {
	share, out := m.Parameters.Get("share"), omega.Select(nil, nil)
	for i, v := range out.Data {
		out.Data[i] = (1-share)*v + share
	}
	return out
}

func factorise(covariance framework.Matrix) (*mat.Cholesky, error) {
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(covariance.Rows, covariance.Data)) {
		return nil, fmt.Errorf("%w: Σ is singular", framework.ErrDomain)
	}
	return &factor, nil
}

func sampler(mean []float64, covariance framework.Matrix) (framework.Sampler, error) {
	factor, err := factorise(covariance)
	if err != nil {
		return nil, err
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		noise := framework.NewMatrix(z.Rows, z.Cols)
		for i := range noise.Data {
			noise.Data[i] = rng.NormFloat64()
		}
		z.Dense().Mul(noise.Dense(), factor.RawU())
		for i := range z.Data {
			z.Data[i] += mean[i%z.Cols]
		}
	}, nil
}

// A pattern is a set of reporting sites, and the rows that have just those.
type pattern struct {
	rows []int
	// inverse is Q = Σ⁻¹ of those sites, with zeros for the others.
	inverse framework.Matrix
	logDet  float64
}

// patterns groups the rows, in their order, so that each Σ is inverted once. It
// also returns the scores with zeros in the gaps.
func patterns(m framework.Model, z framework.Matrix) (list []*pattern, filled framework.Matrix, err error) {
	filled = z.Select(nil, nil)
	byGaps := map[string]*pattern{}
	for row := range z.Rows {
		gaps := make([]byte, z.Cols)
		for i, score := range z.Row(row) {
			if math.IsNaN(score) {
				gaps[i] = 1
				filled.Set(row, i, 0)
			}
		}
		p, seen := byGaps[string(gaps)]
		if !seen {
			if p, err = invert(sigma(m, m.Omega), gaps); err != nil {
				return nil, filled, err
			}
			list, byGaps[string(gaps)] = append(list, p), p
		}
		p.rows = append(p.rows, row)
	}
	return list, filled, nil
}

// invert makes each missing site independent of the rest, which leaves their inverse as it is.
func invert(covariance framework.Matrix, gaps []byte) (*pattern, error) {
	d := covariance.Rows
	for i := range d {
		for k := range d {
			if i != k && gaps[i]+gaps[k] > 0 {
				covariance.Set(i, k, 0)
			}
		}
	}
	factor, err := factorise(covariance)
	if err != nil {
		return nil, err
	}
	var inverse mat.SymDense
	if factor.InverseTo(&inverse) != nil {
		return nil, fmt.Errorf("%w: Σ is nearly singular", framework.ErrDomain)
	}
	p := &pattern{inverse: framework.NewMatrix(d, d), logDet: factor.LogDet()}
	p.inverse.Dense().Copy(&inverse)
	for i := range d {
		p.inverse.Row(i)[i] *= float64(1 - gaps[i])
	}
	return p, nil
}

func product(a, b mat.Matrix) framework.Matrix {
	rows, _ := a.Dims()
	_, cols := b.Dims()
	out := framework.NewMatrix(rows, cols)
	out.Dense().Mul(a, b)
	return out
}
