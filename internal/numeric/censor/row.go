// Package censor integrates a Gaussian vector over the ranges of its censored entries.
//
// Given some shared variables s, a row is Z = g(s) + y with Z ~ N(0, Ω). The slack y is 0 at
// an exact entry, has a known sign at a censored one, whose g is its limit, and is free in a gap.
//
// Expectation propagation replaces each sign by a site exp(νy − τy²/2). That gives a smooth
// likelihood with a gradient, which is slightly too low. Importance sampling then corrects it.
package censor

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Row holds the sites of one row after another. With Q = Ω⁻¹, F the entries
// that have a slack and V = (Q_FF + diag τ)⁻¹, the sites give g the log density
//
//	−gᵀ(Q − Q_·F V Q_F·)g/2 − gᵀQ_·F Vν + a constant.
type Row struct {
	q      framework.Matrix
	logDet float64

	// sites lists the censored entries, and then the gaps, which have no side.
	sites    []site
	censored int
	v        framework.Matrix
	shift    []float64 // Vν
	// logConstant makes the density that of the exact entries.
	logConstant float64

	spare []float64
}

type site struct {
	at            int
	side, tau, nu float64
	// mean and variance are the slack's, as last found.
	mean, variance float64
}

// New prepares for rows with the correlations omega.
func New(omega framework.Matrix) (*Row, error) {
	q, logDet, ok := linalg.Inverse(omega)
	if !ok {
		return nil, gauss.ErrSingular
	}
	return &Row{q: q, logDet: logDet}, nil
}

// Begin moves to a row, whose gaps are NaN. A side is negative for a value below its limit, and positive above.
func (r *Row) Begin(z, sides []float64) {
	r.sites = r.sites[:0]
	for i, side := range sides {
		if side != 0 && !math.IsNaN(z[i]) {
			r.sites = append(r.sites, site{at: i, side: side})
		}
	}
	r.censored = len(r.sites)
	for i, v := range z {
		if math.IsNaN(v) {
			r.sites = append(r.sites, site{at: i})
		}
	}
}

// refresh finds V for the sites as they are.
func (r *Row) refresh() error {
	n := len(r.sites)
	r.v, r.shift = resized(r.v, n, n), resize(r.shift, n)
	for a, s := range r.sites {
		row := r.v.Row(a)
		r.gather(row, r.q.Row(s.at))
		row[a] += s.tau
	}
	logDet, ok := linalg.Invert(r.v)
	if !ok {
		return gauss.ErrSingular
	}
	r.logConstant = -(r.logDet+logDet)/2 - float64(r.q.Rows-n)*special.LogSqrt2Pi
	clear(r.shift)
	for a, s := range r.sites {
		linalg.AddScaled(r.shift, s.nu, r.v.Row(a))
	}
	for a, s := range r.sites {
		r.logConstant += s.nu * r.shift[a] / 2
	}
	return nil
}

func (r *Row) gather(into, from []float64) {
	for a := range into {
		into[a] = from[r.sites[a].at]
	}
}

// A Vector is a value of g, or a direction in which g moves. Its entries in the gaps must be finite, and do not matter.
type Vector struct {
	G  []float64
	qg []float64
	// part is (Qg)_F, and slack = −V·part is what g adds to the mean of y.
	part, slack []float64
}

// Set makes a vector of g, which it keeps. The vector must be loaded before use.
func (r *Row) Set(v *Vector, g []float64) {
	v.G, v.qg = g, resize(v.qg, len(g))
	for i := range g {
		v.qg[i] = linalg.Dot(r.q.Row(i), g)
	}
}

// Load adapts vectors to the sites. They serve until those change.
func (r *Row) Load(vectors ...*Vector) {
	for _, v := range vectors {
		v.part, v.slack = resize(v.part, len(r.sites)), resize(v.slack, len(r.sites))
		r.gather(v.part, v.qg)
		for a := range v.slack {
			v.slack[a] = -linalg.Dot(r.v.Row(a), v.part)
		}
	}
}

// Inner is the quadratic form of the log density.
func (r *Row) Inner(a, b *Vector) float64 {
	return linalg.Dot(a.G, b.qg) + linalg.Dot(a.part, b.slack)
}

// Pull is its linear form: g has the log density −Inner(g, g)/2 − Pull(g), up to a constant.
func (r *Row) Pull(g *Vector) float64 { return linalg.Dot(g.part, r.shift) }

func resize(x []float64, n int) []float64 {
	if cap(x) < n {
		return make([]float64, n, 2*n)
	}
	return x[:n]
}

func resized(m framework.Matrix, rows, cols int) framework.Matrix {
	return framework.Matrix{Rows: rows, Cols: cols, Data: resize(m.Data, rows*cols)}
}
