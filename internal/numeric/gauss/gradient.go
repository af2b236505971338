package gauss

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// ByOmega returns the derivative by Ω of the rows' summed log densities,
// (Σ E[yyᵀ] − Σ P)/2 with y = P·(the Gaussian part of the row). The first sum is aᵀb.
func (r *Rows) ByOmega(a, b framework.Matrix) framework.Matrix {
	return r.finish(framework.NewMatrix(r.q.Rows, r.q.Rows), a, b)
}

// An Outer is ByOmega for a first sum that comes one weighted vector at a time.
type Outer struct {
	rows      *Rows
	sum, a, b framework.Matrix
}

// NewOuter returns an empty sum.
func (r *Rows) NewOuter() *Outer {
	d := r.q.Rows
	empty := func() framework.Matrix { return framework.Matrix{Cols: d, Data: make([]float64, 0, outerBatch*d)} }
	return &Outer{rows: r, sum: framework.NewMatrix(d, d), a: empty(), b: empty()}
}

const outerBatch = 256

// Add adds weight·yyᵀ.
func (o *Outer) Add(weight float64, y []float64) {
	if o.a.Rows == outerBatch {
		linalg.AddSymmetric(o.sum, 0.5, linalg.Of(o.a).T(), linalg.Of(o.b))
		o.a.Rows, o.a.Data, o.b.Rows, o.b.Data = 0, o.a.Data[:0], 0, o.b.Data[:0]
	}
	o.a.Rows, o.a.Data = o.a.Rows+1, append(o.a.Data, y...)
	o.b.Rows, o.b.Data = o.b.Rows+1, append(o.b.Data, y...)
	floats.Scale(weight, o.b.Row(o.b.Rows-1))
}

// ByOmega ends the sum, and returns the derivative by Ω.
func (o *Outer) ByOmega() framework.Matrix { return o.rows.finish(o.sum, o.a, o.b) }

// finish adds (aᵀb − Σ P)/2 to g. The patterns' updates of Q are summed first, and applied once.
func (r *Rows) finish(g, a, b framework.Matrix) framework.Matrix {
	d, updated := r.q.Rows, 0
	var scattered framework.Matrix // Σ Q_MM⁻¹
	for _, p := range r.Patterns {
		rows := len(p.group.Rows)
		if p.direct {
			p.block.addTo(g, -float64(rows)/2)
			continue
		}
		updated += rows
		if len(p.group.Missing) > 0 && scattered.Rows == 0 {
			scattered = framework.NewMatrix(d, d)
		}
		p.block.addTo(scattered, float64(rows))
	}
	floats.AddScaled(g.Data, -float64(updated)/2, r.q.Data)
	if scattered.Rows > 0 {
		sq := framework.NewMatrix(d, d)
		r.packed.AddMul(linalg.Of(sq), 1, linalg.Of(scattered))
		linalg.AddSymmetric(g, 0.5, linalg.Of(r.q), linalg.Of(sq))
	}
	linalg.AddSymmetric(g, 0.5, linalg.Of(a).T(), linalg.Of(b))
	return g
}
