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

	q       framework.Matrix
	packed  *linalg.Packed
	scratch *linalg.Scratch
}

// A Pattern is a set of stations that reported together.
type Pattern struct {
	Index  int     // in Rows.Patterns
	Count  int     // of stations that reported
	LogDet float64 // log|Ω_oo|

	group   Group
	present []int
	listing sync.Once // of present, which a factor model never needs
	// block is Q_MM⁻¹, or Ω_oo⁻¹ if direct, for when most stations are missing.
	block  Block
	direct bool
}

// New prepares for the rows of z, whose gaps are NaN.
func New(omega, z framework.Matrix) (*Rows, error) { return NewIn(nil, omega, z) }

// NewIn is New with a scratch, which also holds what Solve and SolveForAll return.
func NewIn(scratch *linalg.Scratch, omega, z framework.Matrix) (*Rows, error) {
	q := scratch.Copy(omega)
	logDet, ok := linalg.Invert(q)
	if !ok {
		return nil, ErrSingular
	}
	groups, size := GroupByGaps(z), 0
	for _, group := range groups {
		order := min(len(group.Missing), z.Cols-len(group.Missing))
		size += order * order
	}
	r := &Rows{q: q, packed: linalg.PackIn(scratch, linalg.Of(q)), scratch: scratch, Of: make([]*Pattern, z.Rows), Patterns: make([]*Pattern, len(groups))}
	patterns, room := make([]Pattern, len(groups)), scratch.Matrix(1, size).Data
	for index, group := range groups {
		p := &patterns[index]
		p.Index, p.Count, p.group = index, z.Cols-len(group.Missing), group
		p.direct = len(group.Missing) > p.Count
		if p.direct {
			p.block, ok = newBlockIn(room, omega, p.Present())
			p.LogDet = p.block.LogDet
		} else {
			p.block, ok = newBlockIn(room, q, group.Missing)
			p.LogDet = p.block.LogDet + logDet
		}
		if !ok {
			return nil, ErrSingular
		}
		r.Patterns[index], room = p, room[len(p.block.inverse.Data):]
		for _, t := range group.Rows {
			r.Of[t] = p
		}
	}
	return r, nil
}

// Present lists the stations that reported.
func (p *Pattern) Present() []int {
	p.listing.Do(func() { p.present = p.group.Present(p.Count + len(p.group.Missing)) })
	return p.present
}

// Missing lists the other stations.
func (p *Pattern) Missing() []int { return p.group.Missing }

// Solve returns Px for each row x, where P is the precision of that row's
// pattern. The entries of x in the gaps must be finite, and do not matter.
func (r *Rows) Solve(x framework.Matrix, pattern func(row int) *Pattern) framework.Matrix {
	y := r.scratch.Matrix(x.Rows, x.Cols)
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
	y := r.scratch.Matrix(len(r.Patterns)*x.Rows, x.Cols)
	qx := linalg.Mul(linalg.Of(x), linalg.Of(r.q))
	for i := range y.Rows {
		copy(y.Row(i), qx.Row(i%x.Rows))
		r.correct(y.Row(i), x.Row(i%x.Rows), r.Patterns[i/x.Rows])
	}
	return y
}

// correct turns y = Qx into Px.
func (r *Rows) correct(y, x []float64, p *Pattern) {
	b := &p.block
	if len(b.at) == 0 && !p.direct {
		return
	}
	var space [fewGaps]float64
	if p.direct {
		part := b.solve(space[:0], x)
		clear(y)
		for k, i := range b.at {
			y[i] = part[k]
		}
		return
	}
	weights := b.solve(space[:0], y)
	for k := range weights {
		weights[k] = -weights[k]
	}
	linalg.AddRows(y, weights, r.q, b.at)
	for _, i := range b.at {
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
			variance, sign, from := complete, 1.0, qk
			if p.direct {
				variance, sign, from = 1, -1, cross
			}
			row := from.Row(s)
			part = p.block.solve(part[:0], row)
			for k, i := range p.block.at {
				variance += sign * row[i] * part[k]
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
