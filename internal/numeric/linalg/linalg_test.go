package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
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

func covariance(rng *rand.Rand, n int) framework.Matrix {
	a, c := random(rng, n, 2*n+3), framework.NewMatrix(n, n)
	AddSymmetric(c, 1/float64(a.Cols), Of(a), Of(a).T())
	return c
}

// onEachKernel runs a test with AVX-512, if the processor has it, and without.
func onEachKernel(t *testing.T, test func(t *testing.T)) {
	if hasAVX512 {
		t.Run("wide", test)
		hasAVX512 = false
		defer func() { hasAVX512 = true }()
	}
	t.Run("plain", test)
}

func TestMulMatchesGonum(t *testing.T) { onEachKernel(t, testMul) }

func testMul(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		m, k, n := 1+rng.IntN(140), 1+rng.IntN(300), 1+rng.IntN(30)
		a, b := random(rng, k, m), random(rng, n, k)
		var want mat.Dense
		want.Mul(a.Dense().T(), b.Dense().T())
		if got := Mul(Of(a).T(), Of(b).T()); !mat.EqualApprox(got.Dense(), &want, 1e-11) {
			t.Fatalf("the product of %d×%d and %d×%d differs", m, k, k, n)
		}
	}
}

func TestAProductOfPartsLeavesTheRestAlone(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(7, 1))
		for m := 1; m <= 13; m++ {
			for n := 1; n <= 33; n++ {
				a, b, got := random(rng, 15, 9), random(rng, 9, 36), random(rng, 15, 36)
				want := got.Select(nil, nil)
				var product mat.Dense
				product.Mul(a.Dense().Slice(1, 1+m, 0, 9), b.Dense().Slice(0, 9, 2, 2+n))
				part := want.Dense().Slice(1, 1+m, 1, 1+n).(*mat.Dense)
				part.Sub(part, &product)
				AddMul(Of(got).Part(1, 1+m, 1, 1+n), -1, Of(a).Part(1, 1+m, 0, 9), Of(b).Part(0, 9, 2, 2+n))
				if !floats.EqualApprox(got.Data, want.Data, 1e-13) {
					t.Fatalf("a part of %d×%d differs", m, n)
				}
			}
		}
	})
}

func TestAddRowsMatchesGonum(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(8, 1))
		for n := 1; n < 40; n++ {
			m, got, weights, rows := random(rng, 7, n), random(rng, 2, n), []float64{0.3, -2, 1.1}, []int{6, 0, 3}
			want := got.Select(nil, nil)
			for k, i := range rows {
				floats.AddScaled(want.Row(0), weights[k], m.Row(i))
			}
			if AddRows(got.Row(0), weights, m, rows); !floats.EqualApprox(got.Data, want.Data, 1e-14) {
				t.Errorf("length %d differs", n)
			}
		}
	})
}

func TestScratchLendsZeros(t *testing.T) {
	var s Scratch
	for n := range 20 {
		a, b := s.Matrix(n, 3), s.Matrix(n, 3)
		floats.AddConst(1, a.Data)
		if floats.Sum(a.Data) != float64(3*n) || floats.Sum(b.Data) != 0 {
			t.Fatalf("matrices of %d rows are not new", n)
		}
		s.Release()
	}
}

func TestKernelMatchesPortable(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for rows := 1; rows <= tileRows; rows++ {
		a, panel, got := random(rng, rows, 37), random(rng, 37, tileCols), random(rng, tileRows, tileCols)
		want := got.Select(nil, nil)
		kernel(got.Data, tileCols, rows, -0.7, a.Data, a.Cols, 1, panel.Data)
		portableKernel(want.Data, tileCols, rows, -0.7, a.Data, a.Cols, 1, panel.Data)
		if !floats.EqualApprox(got.Data[:rows*tileCols], want.Data[:rows*tileCols], 1e-13) {
			t.Errorf("the kernels differ on %d rows", rows)
		}
	}
}

func TestVectorKernelsMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for n := range 40 {
		x, y := random(rng, 1, n).Data, random(rng, 1, n).Data
		if got, want := Dot(x, y), floats.Dot(x, y); math.Abs(got-want) > 1e-13 {
			t.Errorf("length %d: Dot = %v, want %v", n, got, want)
		}
		want := floats.AddScaledTo(make([]float64, n), y, 0.3, x)
		if AddScaled(y, 0.3, x); !floats.EqualApprox(y, want, 1e-15) {
			t.Errorf("length %d: AddScaled differs", n)
		}
	}
}

func TestInverseAndRoot(t *testing.T) { onEachKernel(t, testInverseAndRoot) }

func testInverseAndRoot(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for _, n := range []int{1, 2, 8, 9, 16, 17, 62, 131, 250, 410} {
		a := covariance(rng, n)
		var want mat.Dense
		if err := want.Inverse(a.Dense()); err != nil {
			t.Fatal(err)
		}
		wantLog, _ := mat.LogDet(a.Dense())
		got, logDet, ok := Inverse(a)
		if !ok || !mat.EqualApprox(got.Dense(), &want, 1e-10) || math.Abs(logDet-wantLog) > 1e-9 {
			t.Errorf("the inverse of order %d is wrong", n)
		}
		if l, ok := Root(a); !ok || !floats.EqualApprox(Mul(Of(l), Of(l).T()).Data, a.Data, 1e-10) {
			t.Errorf("the root of order %d is wrong", n)
		}
	}
}

func TestSingularHasARootButNoInverse(t *testing.T) {
	ones := framework.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 1, 1, 1}}
	if _, _, ok := Inverse(ones); ok {
		t.Error("a singular matrix was inverted")
	}
	if l, ok := Root(ones); !ok || !floats.EqualApprox(l.Data, []float64{1, 0, 1, 0}, 1e-5) {
		t.Errorf("root = %v", l.Data)
	}
}

func BenchmarkInverse(b *testing.B) {
	for _, n := range []int{10, 62, 200, 440} {
		a := covariance(rand.New(rand.NewPCG(4, 1)), n)
		b.Run(fmt.Sprint("tailfield/", n), func(b *testing.B) {
			for b.Loop() {
				Inverse(a)
			}
		})
		b.Run(fmt.Sprint("gonum/", n), func(b *testing.B) {
			for b.Loop() {
				var c mat.Cholesky
				if !c.Factorize(mat.NewSymDense(n, a.Data)) || c.InverseTo(new(mat.SymDense)) != nil {
					b.Fatal("not positive definite")
				}
			}
		})
	}
}

func BenchmarkAddMul(b *testing.B) {
	for _, n := range []int{62, 200, 440} {
		a, c := random(rand.New(rand.NewPCG(6, 1)), n, n), framework.NewMatrix(n, n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				AddMul(Of(c), 1, Of(a), Of(a))
			}
			b.ReportMetric(2*float64(n*n*n*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
