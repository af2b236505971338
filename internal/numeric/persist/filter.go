package persist

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

type square [parts]vector

func (v *vector) sum() (total float64) {
	for _, x := range v {
		total += x
	}
	return total
}

func (v *vector) dot(w *vector) (total float64) {
	for k, x := range v {
		total += x * w[k]
	}
	return total
}

func (v *vector) add(scale float64, w *vector) {
	for k := range v {
		v[k] += scale * w[k]
	}
}

func (v *vector) fade(left *vector) {
	for k := range v {
		v[k] *= left[k]
	}
}

// addOuter adds scale·vvᵀ.
func (s *square) addOuter(scale float64, v vector) {
	for k := range s {
		s[k].add(scale*v[k], &v)
	}
}

func (s *square) fade(left *vector) {
	for k := range s {
		for l := range s[k] {
			s[k][l] *= left[k] * left[l]
		}
	}
}

func (s *square) rowSums() (sums vector) {
	for k := range s {
		sums[k] = s[k].sum()
	}
	return sums
}

// leftAt returns what is left of each part at one of some times, since the one before.
func leftAt(times []int, i int) vector {
	if i == 0 || times[i]-times[i-1] == 1 {
		return oneStep
	}
	return decays(times[i] - times[i-1])
}

// A past is the law of the parts given the errors so far: Kalman's filter.
type past struct {
	Memory
	mean       vector
	covariance square
}

func (m Memory) begin() *past {
	p := &past{Memory: m}
	for k, share := range m {
		p.covariance[k][k] = share
	}
	return p
}

func (p *past) advance(left vector) {
	p.mean.fade(&left)
	p.covariance.fade(&left)
	for k, share := range p.Memory {
		p.covariance[k][k] += share * (1 - left[k]*left[k])
	}
}

// observe takes in an error, and returns how far each part moves with its surprise.
func (p *past) observe(e float64) (gain vector) {
	cross := p.covariance.rowSums()
	variance := cross.sum() + p.noise()
	gain.add(1/variance, &cross)
	p.mean.add(e-p.mean.sum(), &gain)
	p.covariance.addOuter(-1/variance, cross)
	return gain
}

// A future is the likelihood of the later errors as a function of the parts x: exp(slopeᵀx − xᵀ·precision·x/2).
type future struct {
	slope     vector
	precision square
}

// futures returns one for each error that is NaN.
func (m Memory) futures(times []int, errors []float64) []*future {
	var f future
	all, ones := make([]*future, len(errors)), vector{1, 1, 1, 1, 1}
	for i := len(errors) - 1; i >= 0; i-- {
		if math.IsNaN(errors[i]) {
			all[i] = new(f)
		} else {
			f.slope.add(errors[i]/m.noise(), &ones)
			f.precision.addOuter(1/m.noise(), ones)
		}
		left := leftAt(times, i)
		for k, share := range m { // What is new in each part is integrated out in turn.
			fresh, row := share*(1-left[k]*left[k]), f.precision[k]
			lost := fresh / (1 + fresh*row[k])
			f.slope.add(-lost*f.slope[k], &row)
			f.precision.addOuter(-lost, row)
		}
		f.slope.fade(&left)
		f.precision.fade(&left)
	}
	return all
}

// given returns the law of the present error. With the past's covariance P and the future's precision J,
//
//	weights = (I + J·P)⁻¹·1      mean = weightsᵀ(past mean + P·slope)      variance = weightsᵀP·1 + noise
func (p *past) given(f *future) (weights vector, mean, variance float64) {
	var system [parts * parts]float64
	centre := p.mean
	for k := range parts {
		for l := range parts {
			system[k*parts+l] = f.precision[k].dot(&p.covariance[l])
		}
		system[k*parts+k]++
		weights[k] = 1
		centre[k] += p.covariance[k].dot(&f.slope)
	}
	var pivots [parts]int
	a := blas64.General{Rows: parts, Cols: parts, Stride: parts, Data: system[:]}
	lapack64.Getrf(a, pivots[:]) // Its eigenvalues are at least 1.
	lapack64.Getrs(blas.NoTrans, a, blas64.General{Rows: parts, Cols: 1, Stride: 1, Data: weights[:]}, pivots[:])
	cross := p.covariance.rowSums()
	return weights, weights.dot(&centre), weights.dot(&cross) + p.noise()
}

// Krige returns the mean and the variance of each error that is NaN, given the others of its series.
func (m Memory) Krige(times []int, errors []float64) (means, variances []float64) {
	means, variances = make([]float64, len(errors)), make([]float64, len(errors))
	p := m.begin()
	for i, f := range m.futures(times, errors) {
		p.advance(leftAt(times, i))
		if f == nil {
			p.observe(errors[i])
		} else {
			_, means[i], variances[i] = p.given(f)
		}
	}
	return means, variances
}
