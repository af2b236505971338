package gauss

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
)

func random(rng *rand.Rand, rows, cols int) framework.Matrix {
	m := framework.NewMatrix(rows, cols)
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m
}

// padded inverts the part of omega that some stations pick out, and leaves zeros elsewhere.
func padded(t *testing.T, omega framework.Matrix, present []int) *mat.Dense {
	p := mat.NewDense(omega.Rows, omega.Cols, nil)
	var inverse mat.Dense
	if err := inverse.Inverse(omega.Select(present, present).Dense()); err != nil {
		t.Fatal(err)
	}
	for a, i := range present {
		for b, k := range present {
			p.Set(i, k, inverse.At(a, b))
		}
	}
	return p
}

func TestOuterMatchesAnInverseForEachRow(t *testing.T) {
	const d = 45
	rng := rand.New(rand.NewPCG(1, 1))
	omega, root := framework.NewMatrix(d, d), random(rng, d, 2*d).Dense()
	omega.Dense().Mul(root, root.T())
	x, l := random(rng, 7, d), random(rng, 2, d)
	z := x.Select(nil, nil)
	for row, share := range []float64{0, 0, 0.05, 0.2, 0.45, 0.8, 0.9} {
		for i := range d {
			if rng.Float64() < share {
				z.Set(row, i, math.NaN())
			}
		}
	}
	rows, err := New(omega, z)
	if err != nil {
		t.Fatal(err)
	}
	want, wantSpread := mat.NewDense(d, d, nil), mat.NewDense(2, d, nil)
	covariances, c := make([][2][2]float64, len(rows.Patterns)), mat.NewDense(2, 2, []float64{2, -0.7, -0.7, 0.5})
	for row, pattern := range rows.Of {
		p := padded(t, omega, pattern.Present())
		var y, spread, outer, shared mat.Dense
		y.Mul(x.Dense().Slice(row, row+1, 0, d), p)
		outer.Mul(y.T(), &y)
		spread.Product(c, l.Dense(), p)
		shared.Product(p, l.Dense().T(), &spread)
		wantSpread.Add(wantSpread, &spread)
		want.Apply(func(i, k int, v float64) float64 { return v + (outer.At(i, k)+shared.At(i, k)-p.At(i, k))/2 }, want)
		for k := range 4 {
			covariances[pattern.Index][k/2][k%2] += c.At(k/2, k%2)
		}
	}
	sum := rows.NewOuter()
	sum.AddRows(rows.Solve(x, func(row int) *Pattern { return rows.Of[row] }))
	if spread := sum.AddShared(l, rows.SolveForAll(l), covariances); !mat.EqualApprox(spread.Dense(), wantSpread, 1e-13) {
		t.Error("Σ PL·C differs")
	}
	if !mat.EqualApprox(sum.ByOmega().Dense(), want, 1e-13) {
		t.Error("the derivative by Ω differs")
	}
}
