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

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/linalg"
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
	Index   int // in Rows.Patterns
	Present []int
	LogDet  float64 // log|Ω_oo|

	missing []int
	rows    int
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
	seen, key := map[string]*Pattern{}, []byte{}
	for t := range z.Rows {
		key = key[:0]
		for i, v := range z.Row(t) {
			if math.IsNaN(v) {
				key = append(key, byte(i), byte(i>>8), byte(i>>16))
			}
		}
		p := seen[string(key)]
		if p == nil {
			if p = r.newPattern(omega, logDet, z.Row(t)); p == nil {
				return nil, ErrSingular
			}
			seen[string(key)], r.Patterns = p, append(r.Patterns, p)
		}
		p.rows++
		r.Of[t] = p
	}
	return r, nil
}

func (r *Rows) newPattern(omega framework.Matrix, logDet float64, row []float64) *Pattern {
	p := &Pattern{Index: len(r.Patterns), Present: make([]int, 0, len(row)), missing: []int{}}
	for i, v := range row {
		if math.IsNaN(v) {
			p.missing = append(p.missing, i)
		} else {
			p.Present = append(p.Present, i)
		}
	}
	var ok bool
	if p.direct = len(p.missing) > len(p.Present); p.direct {
		p.inverse, p.LogDet, ok = linalg.Inverse(omega.Select(p.Present, p.Present))
	} else {
		p.inverse, p.LogDet, ok = linalg.Inverse(r.q.Select(p.missing, p.missing))
		p.LogDet += logDet
	}
	if !ok {
		return nil
	}
	return p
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
	var space [64]float64
	part := space[:0]
	for t := range x.Rows {
		p, row := pattern(t), y.Row(t)
		if p.direct {
			part = gather(part, x.Row(t), p.Present)
			clear(row)
			for k, i := range p.Present {
				row[i] = linalg.Dot(p.inverse.Row(k), part)
			}
			continue
		}
		part = gather(part, row, p.missing)
		for k, i := range p.missing {
			floats.AddScaled(row, -linalg.Dot(p.inverse.Row(k), part), r.q.Row(i))
		}
		for _, i := range p.missing {
			row[i] = 0
		}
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
				variance, sign, part = 1, -1, gather(part, cross.Row(s), p.Present)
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
