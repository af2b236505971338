// Package gauss is the algebra of a Gaussian vector whose rows have gaps.
//
// Real networks have a new pattern of gaps almost every day, so Ω is inverted
// once and each pattern updates that inverse. With Q = Ω⁻¹ and M the missing
// stations, the precision of the others, padded with zeros, is
//
//	P = Q − Q_·M Q_MM⁻¹ Q_M·      and      log|Ω_oo| = log|Ω| + log|Q_MM|.
package gauss

import (
	"fmt"
	"math"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// ErrSingular refuses a correlation matrix that cannot be inverted.
var ErrSingular = fmt.Errorf("%w: the correlation matrix is singular", framework.ErrDomain)

// Rows are the precisions of the rows of a table.
type Rows struct {
	// Patterns are the distinct patterns of gaps, and Of gives each row's.
	Patterns []*Pattern
	Of       []*Pattern

	q      framework.Matrix
	packed *linalg.Packed
}

// A Pattern is a set of stations that reported together.
type Pattern struct {
	Index  int     // in Rows.Patterns
	Count  int     // of stations that reported
	LogDet float64 // log|Ω_oo|

	missing, present []int
	listing          sync.Once // of present, which a factor model never needs
	rows             int
	// inverse is Q_MM⁻¹, or Ω_oo⁻¹ if direct, for when most stations are missing.
	inverse framework.Matrix
	direct  bool
}

// New prepares for the rows of z, whose gaps are NaN.
func New(omega, z framework.Matrix) (*Rows, error) {
	q, logDet, ok := linalg.Inverse(omega)
	if !ok {
		return nil, ErrSingular
	}
	r := &Rows{q: q, packed: linalg.Pack(linalg.Of(q)), Of: make([]*Pattern, z.Rows)}
	seen, key := make(map[string]*Pattern, z.Rows), []byte{}
	var missing []int
	for t := range z.Rows {
		key, missing = key[:0], missing[:0]
		for i, v := range z.Row(t) {
			if math.IsNaN(v) {
				key, missing = append(key, byte(i), byte(i>>8), byte(i>>16)), append(missing, i)
			}
		}
		p := seen[string(key)]
		if p == nil {
			p = &Pattern{Index: len(r.Patterns), Count: z.Cols - len(missing), missing: append([]int{}, missing...)}
			if !r.invert(p, omega, logDet) {
				return nil, ErrSingular
			}
			seen[string(key)], r.Patterns = p, append(r.Patterns, p)
		}
		p.rows++
		r.Of[t] = p
	}
	return r, nil
}

func (r *Rows) invert(p *Pattern, omega framework.Matrix, logDet float64) (ok bool) {
	if p.direct = len(p.missing) > p.Count; p.direct {
		p.inverse, logDet = omega.Select(p.Present(), p.Present()), 0
	} else {
		p.inverse = r.q.Select(p.missing, p.missing)
	}
	p.LogDet, ok = linalg.Invert(p.inverse)
	p.LogDet += logDet
	return ok
}

// Present lists the stations that reported.
func (p *Pattern) Present() []int {
	p.listing.Do(func() {
		p.present = make([]int, 0, p.Count)
		for i, gaps := 0, p.missing; len(p.present) < p.Count; i++ {
			if len(gaps) > 0 && gaps[0] == i {
				gaps = gaps[1:]
			} else {
				p.present = append(p.present, i)
			}
		}
	})
	return p.present
}

// Solve returns Px for each row x, where P is the precision of that row's
// pattern. The entries of x in the gaps must be finite, and do not matter.
func (r *Rows) Solve(x framework.Matrix, pattern func(row int) *Pattern) framework.Matrix {
	y := framework.NewMatrix(x.Rows, x.Cols)
	r.SolveInto(y, x, pattern)
	return y
}

// SolveInto is Solve into a matrix that the caller provides.
func (r *Rows) SolveInto(y, x framework.Matrix, pattern func(row int) *Pattern) {
	clear(y.Data)
	r.packed.AddMul(linalg.Of(y), 1, linalg.Of(x))
	for t := range x.Rows {
		r.correct(y.Row(t), x.Row(t), pattern(t))
	}
}

// SolveForAll returns Px for each pattern, and within that for each row x.
func (r *Rows) SolveForAll(x framework.Matrix) framework.Matrix {
	y := framework.NewMatrix(len(r.Patterns)*x.Rows, x.Cols)
	qx := linalg.Mul(linalg.Of(x), linalg.Of(r.q))
	for i := range y.Rows {
		copy(y.Row(i), qx.Row(i%x.Rows))
		r.correct(y.Row(i), x.Row(i%x.Rows), r.Patterns[i/x.Rows])
	}
	return y
}

// correct turns y = Qx into Px.
func (r *Rows) correct(y, x []float64, p *Pattern) {
	var space [16]float64
	if p.direct {
		part := gather(space[:0], x, p.present)
		clear(y)
		for k, i := range p.present {
			y[i] = linalg.Dot(p.inverse.Row(k), part)
		}
		return
	}
	part := gather(space[:0], y, p.missing)
	for k, i := range p.missing {
		linalg.AddScaled(y, -linalg.Dot(p.inverse.Row(k), part), r.q.Row(i))
	}
	for _, i := range p.missing {
		y[i] = 0
	}
}

func gather(into, from []float64, at []int) []float64 {
	into = into[:0]
	for _, i := range at {
		into = append(into, from[i])
	}
	return into
}

// Variances returns 1 − kᵀPk, the kriging variance, for each row k of cross and each pattern.
func (r *Rows) Variances(cross framework.Matrix) framework.Matrix {
	qk, out := framework.NewMatrix(cross.Rows, cross.Cols), framework.NewMatrix(cross.Rows, len(r.Patterns))
	r.packed.AddMul(linalg.Of(qk), 1, linalg.Of(cross))
	var part []float64
	for s := range cross.Rows {
		complete := 1 - linalg.Dot(cross.Row(s), qk.Row(s))
		for _, p := range r.Patterns {
			variance, sign := complete, 1.0
			if part = gather(part, qk.Row(s), p.missing); p.direct {
				variance, sign, part = 1, -1, gather(part, cross.Row(s), p.present)
			}
			for k, v := range part {
				variance += sign * v * linalg.Dot(p.inverse.Row(k), part)
			}
			out.Set(s, p.Index, max(variance, leastVariance))
		}
	}
	return out
}

// leastVariance stands for zero at a site that is exactly on a station.
const leastVariance = 1e-14

// Residual returns the covariance of the targets given the stations of a pattern.
func (r *Rows) Residual(t framework.Targets, p *Pattern) framework.Matrix {
	weights := r.Solve(t.Cross, func(int) *Pattern { return p })
	residual := t.Omega.Select(nil, nil)
	linalg.AddSymmetric(residual, -1, linalg.Of(weights), linalg.Of(t.Cross).T())
	return residual
}
