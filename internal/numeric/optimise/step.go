package optimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// propose lowers the quadratic model within a radius and the box, and returns
// the point and the gain expected there. It heads for the model's minimum, and
// whenever that meets a bound it leaves that coordinate there and turns to the rest.
func (s *Search) propose(radius float64) (x []float64, gain float64) {
	x, gradient := slices.Clone(s.X), slices.Clone(s.Gradient)
	for free := s.movable(); len(free) > 0 && radius > 0; {
		step := newtonStep(s.Curvature, gradient, free, radius)
		share, stopped, bound := 1.0, -1, 0.0
		for k, j := range free {
			limit := s.problem.Upper[j]
			if step[j] < 0 {
				limit = s.problem.Lower[j]
			}
			if room := (limit - x[j]) / step[j]; step[j] != 0 && room < share {
				share, stopped, bound = room, k, limit
			}
		}
		floats.Scale(share, step)
		var bend mat.VecDense
		bend.MulVec(s.Curvature, mat.NewVecDense(len(step), step))
		gain -= floats.Dot(step, gradient) + floats.Dot(step, bend.RawVector().Data)/2
		floats.Add(x, step)
		if stopped < 0 {
			break
		}
		floats.Add(gradient, bend.RawVector().Data)
		x[free[stopped]], radius = bound, radius-floats.Norm(step, 2)
		free = slices.Delete(free, stopped, stopped+1)
	}
	return x, gain
}

// newtonStep solves (B + λI)·step = −gradient in the free coordinates, with the least λ that keeps it within the radius.
func newtonStep(b *mat.SymDense, gradient []float64, free []int, radius float64) []float64 {
	values, vectors := eigen(b, free)
	along := make([]float64, len(free))
	for k := range along {
		for i, j := range free {
			along[k] += vectors.At(i, k) * gradient[j]
		}
	}
	damping := max(0, -values[0]) + 1e-9
	for range 50 {
		var square, slope float64
		for k, g := range along {
			d := g / (values[k] + damping)
			square, slope = square+d*d, slope+d*d/(values[k]+damping)
		}
		if square <= 1.02*radius*radius {
			break
		}
		damping += (math.Sqrt(square)/radius - 1) * square / slope // Moré and Sorensen's iteration
	}
	step := make([]float64, len(gradient))
	for k, g := range along {
		for i, j := range free {
			step[j] -= vectors.At(i, k) * g / (values[k] + damping)
		}
	}
	return step
}

// eigen decomposes the part of b in some coordinates. The values increase.
func eigen(b *mat.SymDense, free []int) (values []float64, vectors *mat.Dense) {
	var part mat.SymDense
	part.SubsetSym(b, free)
	var e mat.EigenSym
	vectors = mat.NewDense(len(free), len(free), nil)
	if !e.Factorize(&part, true) {
		return make([]float64, len(free)), vectors
	}
	e.VectorsTo(vectors)
	return e.Values(nil), vectors
}

// Positive returns a Hessian with its eigenvalues made positive, and at least floor.
func Positive(hessian *mat.SymDense, floor float64) *mat.SymDense {
	all := make([]int, hessian.SymmetricDim())
	for j := range all {
		all[j] = j
	}
	return positiveIn(hessian, all, floor)
}

// positiveIn is Positive for the free coordinates. The others keep only their own curvature.
func positiveIn(hessian *mat.SymDense, free []int, floor float64) *mat.SymDense {
	n := hessian.SymmetricDim()
	out := mat.NewSymDense(n, nil)
	for j := range n {
		if !slices.Contains(free, j) {
			out.SetSym(j, j, max(math.Abs(hessian.At(j, j)), floor))
		}
	}
	if len(free) == 0 {
		return out
	}
	values, vectors := eigen(hessian, free)
	for k, value := range values {
		out.SymRankOne(out, max(math.Abs(value), floor), mat.NewVecDense(n, spread(vectors, k, free, n)))
	}
	return out
}

// spread returns an eigenvector of the free coordinates among all n.
func spread(vectors *mat.Dense, k int, free []int, n int) []float64 {
	v := make([]float64, n)
	for i, j := range free {
		v[j] = vectors.At(i, k)
	}
	return v
}
