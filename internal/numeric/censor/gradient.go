package censor

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A Sum collects the derivatives of rows' approximate log densities. Those
// are stationary in settled sites, so each is an expectation over u = QZ.
type Sum struct {
	row  *Row
	rows float64
	// outer is Σ E[u]E[u]ᵀ given the shared variables, and slacks the sum of the scattered V.
	outer, slacks framework.Matrix
}

// NewSum returns an empty one.
func (r *Row) NewSum() *Sum {
	return &Sum{row: r, outer: framework.NewMatrix(r.q.Rows, r.q.Rows), slacks: framework.NewMatrix(r.q.Rows, r.q.Rows)}
}

// Add enters the row that was propagated last. It returns the derivatives by each vector of its law's basis, −E[u·a_j].
func (s *Sum) Add(law *Law) (byBasis framework.Matrix) {
	r, n := s.row, len(law.Basis)
	// The last row of u is the sites' own part, whose coefficient is 1.
	u, second := framework.NewMatrix(n+1, r.q.Rows), framework.NewMatrix(n+1, n+1)
	mean := append(law.Mean[:n:n], 1)
	for j := range u.Rows {
		slack := r.shift
		floats.ScaleTo(second.Row(j), mean[j], mean)
		if j < n {
			slack = law.Basis[j].slack
			copy(u.Row(j), law.Basis[j].qg)
			floats.Add(second.Row(j)[:n], law.Covariance.Row(j))
		}
		for a, site := range r.sites {
			linalg.AddScaled(u.Row(j), slack[a], r.q.Row(site.at))
		}
		for _, gap := range r.sites[r.censored:] {
			u.Set(j, gap.at, 0)
		}
	}
	byBasis = linalg.Mul(linalg.Of(second), linalg.Of(u))
	linalg.AddMul(linalg.Of(s.outer), 1, linalg.Of(u).T(), linalg.Of(byBasis))
	floats.Scale(-1, byBasis.Data)
	for a, site := range r.sites {
		into := s.slacks.Row(site.at)
		for b, v := range r.v.Row(a) {
			into[r.sites[b].at] += v
		}
	}
	s.rows++
	return byBasis
}

// ByOmega ends the sum, and returns the derivative by Ω, (Σ E[uuᵀ] − Σ Q)/2.
func (s *Sum) ByOmega() framework.Matrix {
	q := s.row.q
	linalg.AddSymmetric(s.outer, 1, linalg.Of(q), linalg.Of(linalg.Mul(linalg.Of(s.slacks), linalg.Of(q))))
	floats.AddScaled(s.outer.Data, -s.rows, q.Data)
	floats.Scale(0.5, s.outer.Data)
	return s.outer
}
