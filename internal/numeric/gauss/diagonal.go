package gauss

import "github.com/tailfield/tailfield/internal/numeric/linalg"

// Diagonal returns that of a pattern's precision: one over each station's
// variance given the others, and 0 in the gaps.
func (r *Rows) Diagonal(p *Pattern) []float64 {
	diagonal := make([]float64, r.q.Rows)
	var part []float64
	for k, i := range p.Present() {
		if p.direct {
			diagonal[i] = p.block.inverse.At(k, k)
			continue
		}
		diagonal[i] = r.q.At(i, i)
		part = gather(part, r.q.Row(i), p.block.at)
		for m, v := range part {
			diagonal[i] -= v * linalg.Dot(p.block.inverse.Row(m), part)
		}
	}
	return diagonal
}
