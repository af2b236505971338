package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	mostIterations = 200
	// The search ends when a full step promises less log-likelihood than
	// promiseWanted. Where rounding stops it earlier, promiseAccepted will do.
	promiseWanted   = 1e-7
	promiseAccepted = 1e-3
	longestStep     = 2
	// A large record asks for less. Its steps are dear, and near a slant of 0 a hundred of them gain next to nothing.
	largeValue, promisePerUnit = 1e5, 2e-9
)

// An expansion is a function's value, gradient and negated Hessian at a point.
type expansion struct {
	value     float64
	gradient  []float64
	curvature *mat.SymDense
}

// newtonStep moves only the free coordinates. It takes the curvature's
// eigenvalues by their size, so that the step also climbs away from a saddle.
func (e *expansion) newtonStep(free []int) []float64 {
	step, n := make([]float64, len(e.gradient)), len(free)
	scaled, units, gradient := mat.NewSymDense(n, nil), make([]float64, n), make([]float64, n)
	for a, i := range free {
		units[a] = 1 / math.Sqrt(math.Abs(e.curvature.At(i, i))+1e-12)
		gradient[a] = e.gradient[i] * units[a]
		for b, j := range free[:a+1] {
			scaled.SetSym(a, b, e.curvature.At(i, j)*units[a]*units[b])
		}
	}
	var eigen mat.EigenSym
	if !finite(scaled.RawSymmetric().Data...) || !eigen.Factorize(scaled, true) {
		floats.AddConst(math.NaN(), step)
		return step
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		direction := mat.Col(nil, k, &vectors)
		length := floats.Dot(direction, gradient) / max(math.Abs(value), 1e-12)
		for a, i := range free {
			step[i] += length * direction[a] * units[a]
		}
	}
	return step
}

func firstIndices(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// boundedStep holds still each coordinate that is at a bound and would cross it.
func (e *expansion) boundedStep(x, lower, upper []float64) []float64 {
	free := firstIndices(len(x))
	hold := func(direction []float64) {
		free = slices.DeleteFunc(free, func(i int) bool {
			return x[i] <= lower[i] && direction[i] < 0 || x[i] >= upper[i] && direction[i] > 0
		})
	}
	hold(e.gradient)
	for len(free) > 0 {
		step, before := e.newtonStep(free), len(free)
		if hold(step); len(free) == before {
			return step
		}
	}
	return make([]float64, len(x))
}

// maximise climbs by Newton's method within bounds, and says whether it reached a maximum.
func maximise(f func(x []float64) *expansion, x, lower, upper []float64) ([]float64, bool) {
	here := f(x)
	for range mostIterations {
		step := here.boundedStep(x, lower, upper)
		promise := floats.Dot(step, here.gradient) / 2
		if !(promise > max(promiseWanted, promisePerUnit*(math.Abs(here.value)-largeValue))) {
			return x, !math.IsNaN(promise)
		}
		improved := false
		for length := min(1, longestStep/floats.Norm(step, math.Inf(1))); !improved; length /= 3 {
			if length*promise < promiseWanted/100 {
				return x, promise < promiseAccepted
			}
			trial := make([]float64, len(x))
			for i := range trial {
				trial[i] = max(lower[i], min(upper[i], x[i]+length*step[i]))
			}
			if there := f(trial); there.value > here.value {
				x, here, improved = trial, there, true
			}
		}
	}
	return x, false
}
