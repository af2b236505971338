package gauss

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// An Outer collects the derivative by Ω of the rows' summed log densities,
// (Σ E[yyᵀ] − Σ P)/2 with y = P·(the Gaussian part of the row).
//
// What gaps change has the form Q·S·Q, with S zero but in the gaps. So the patterns' S are summed, and Q is applied once.
type Outer struct {
	rows *Rows
	// sum is the lower triangle of the derivative so far.
	sum framework.Matrix
	// gaps lists the stations that S has, and place gives each one's row and column there.
	gaps, place []int
	scattered   framework.Matrix
	// The first rows of a and b wait to be added as aᵀb.
	a, b    framework.Matrix
	waiting int
}

// NewOuter returns one that lacks only Σ E[yyᵀ].
func (r *Rows) NewOuter() *Outer {
	d, updated := r.q.Rows, 0
	o := &Outer{rows: r, sum: framework.NewMatrix(d, d), place: make([]int, d)}
	o.listGaps()
	o.scattered = r.scratch.Matrix(len(o.gaps), len(o.gaps))
	for _, p := range r.Patterns {
		rows := len(p.group.Rows)
		if p.direct {
			p.block.addTo(o.sum, -float64(rows)/2)
			continue
		}
		updated += rows
		for k, i := range p.block.at {
			o.scatter(i, float64(rows), p.block.inverse.Row(k), p.block.at)
		}
	}
	linalg.AddScaled(o.sum.Data, -float64(updated)/2, r.q.Data)
	return o
}

func (o *Outer) listGaps() {
	listed := make([]bool, len(o.place))
	for _, p := range o.rows.Patterns {
		for _, i := range p.block.at {
			if !p.direct && !listed[i] {
				listed[i], o.place[i] = true, len(o.gaps)
				o.gaps = append(o.gaps, i)
			}
		}
	}
}

// scatter adds weight·values to a station's row of S, in the columns of some stations.
func (o *Outer) scatter(station int, weight float64, values []float64, stations []int) {
	row := o.scattered.Row(o.place[station])
	for k, i := range stations {
		row[o.place[i]] += weight * values[k]
	}
}

// Add adds weight·yyᵀ.
func (o *Outer) Add(weight float64, y []float64) { o.addProduct(weight, y, y) }

// AddRows adds yyᵀ for each row y.
func (o *Outer) AddRows(y framework.Matrix) {
	linalg.AddLower(linalg.Of(o.sum), 0.5, linalg.Of(y).T(), linalg.Of(y))
}

// addProduct adds weight·abᵀ. All such terms together must be symmetric.
func (o *Outer) addProduct(weight float64, a, b []float64) {
	const batch = 64
	if o.waiting == o.a.Rows {
		o.flush()
	}
	if o.a.Rows == 0 {
		o.a, o.b = o.rows.scratch.Matrix(batch, len(a)), o.rows.scratch.Matrix(batch, len(a))
	}
	copy(o.a.Row(o.waiting), a)
	floats.ScaleTo(o.b.Row(o.waiting), weight, b)
	o.waiting++
}

func (o *Outer) flush() {
	if o.waiting > 0 {
		a, b := linalg.Of(o.a).Part(0, o.waiting, 0, o.a.Cols), linalg.Of(o.b).Part(0, o.waiting, 0, o.b.Cols)
		linalg.AddLower(linalg.Of(o.sum), 0.5, a.T(), b)
	}
	o.waiting = 0
}

// AddShared adds PL·C·(PL)ᵀ for each pattern and its symmetric C. The two columns of L are the rows of l,
// and pl is SolveForAll(l). It returns Σ PL·C, likewise by rows.
//
// With E = Q_MM⁻¹(QL)_M in the gaps, PL = Q(L − E). So all but four terms go to S:
//
//	Σ PL·C·(PL)ᵀ = QL·(Σ PL·C)ᵀ − (Q Σ EC)·(QL)ᵀ + Q(Σ ECEᵀ)Q.
func (o *Outer) AddShared(l, pl framework.Matrix, c [][2][2]float64) (spread framework.Matrix) {
	r := o.rows
	ql := linalg.Mul(linalg.Of(l), linalg.Of(r.q))
	spread, direct := framework.NewMatrix(2, l.Cols), framework.NewMatrix(2, l.Cols)
	sumEC, one := framework.NewMatrix(2, l.Cols), make([]float64, l.Cols)
	var e [2][]float64
	for _, p := range r.Patterns {
		pair, c := []int{2 * p.Index, 2*p.Index + 1}, &c[p.Index]
		for k := range 2 {
			if !p.direct {
				linalg.AddRows(spread.Row(k), c[k][:], pl, pair)
				e[k] = p.block.solve(e[k][:0], ql.Row(k))
				continue
			}
			clear(one)
			linalg.AddRows(one, c[k][:], pl, pair)
			floats.Add(direct.Row(k), one)
			o.addProduct(1, pl.Row(pair[k]), one)
		}
		for k := 0; k < 2 && !p.direct; k++ {
			for m, i := range p.block.at {
				ec := e[0][m]*c[0][k] + e[1][m]*c[1][k]
				sumEC.Row(k)[i] += ec
				o.scatter(i, ec, e[k], p.block.at)
			}
		}
	}
	moved := linalg.Mul(linalg.Of(sumEC), linalg.Of(r.q))
	for k := range 2 {
		o.addProduct(1, ql.Row(k), spread.Row(k))
		o.addProduct(-1, moved.Row(k), ql.Row(k))
	}
	floats.Add(spread.Data, direct.Data)
	return spread
}

// ByOmega ends the sum, and returns the derivative by Ω.
func (o *Outer) ByOmega() framework.Matrix {
	o.flush()
	if r := o.rows; len(o.gaps) > 0 {
		q, sq := r.scratch.Matrix(len(o.gaps), r.q.Cols), r.scratch.Matrix(len(o.gaps), r.q.Cols)
		for k, i := range o.gaps {
			copy(q.Row(k), r.q.Row(i))
		}
		linalg.AddMul(linalg.Of(sq), 1, linalg.Of(o.scattered), linalg.Of(q))
		linalg.AddLower(linalg.Of(o.sum), 0.5, linalg.Of(q).T(), linalg.Of(sq))
	}
	linalg.Mirror(o.sum)
	return o.sum
}
