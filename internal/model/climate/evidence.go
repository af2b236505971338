package climate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A belief is independent normal laws for a site's terms.
type belief struct{ means, variances []float64 }

// An evidence is the normal likelihood of one station's terms b, exp(pullᵀb − bᵀ·precision·b/2).
type evidence struct {
	precision framework.Matrix
	pull      []float64
	// gaps is the share of the dates that it misses.
	gaps float64
	// vague is a belief that knows nothing of the station's place.
	vague belief
}

// given combines the evidence with what was believed before. Each estimate is then
// what the readings add about one term, if the others are as uncertain as they were.
func (e evidence) given(id string, prior belief) station {
	terms := len(e.pull)
	// In units of the prior's sd, the precision is the identity and more.
	sd, pull := make([]float64, terms), make([]float64, terms)
	for k := range sd {
		sd[k] = math.Sqrt(prior.variances[k])
		pull[k] = sd[k] * (e.pull[k] - floats.Dot(e.precision.Row(k), prior.means))
	}
	covariance := framework.NewMatrix(terms, terms)
	for k := range terms {
		for l := range terms {
			covariance.Set(k, l, sd[k]*e.precision.At(k, l)*sd[l])
		}
		covariance.Row(k)[k]++
	}
	if _, ok := linalg.Invert(covariance); !ok {
		return evidence{precision: framework.NewMatrix(terms, terms), pull: make([]float64, terms), gaps: 1}.given(id, prior)
	}
	const leastLearnt = 1e-6
	s := station{ID: id}
	for k := range terms {
		move, left := sd[k]*floats.Dot(covariance.Row(k), pull), covariance.At(k, k)
		learnt := max(1-left, leastLearnt)
		s.Own = append(s.Own, prior.means[k]+move)
		s.Doubts = append(s.Doubts, e.doubt(k, left, prior.variances[k]))
		s.Estimates = append(s.Estimates, prior.means[k]+move/learnt)
		s.Noises = append(s.Noises, prior.variances[k]*left/learnt)
	}
	return s
}

// doubt is the variance of a term's error in the gaps. Left is the share of the prior's variance that the readings leave.
// What a whole record would leave is no error of the station's, and all the rest falls in its gaps.
func (e evidence) doubt(k int, left, prior float64) float64 {
	if e.gaps == 0 {
		return 0
	}
	if e.gaps < 1 {
		whole := 1 / (1 + prior*e.precision.At(k, k)/(1-e.gaps))
		left = min(1, max(0, left-whole)/e.gaps)
	}
	return left * prior
}

// weigh finds the evidence of each station in a record.
func (s *State) weigh(r Record) []evidence {
	near := nearestOf(r.Stations)
	means := regress(s.lessDrifts(r), s.Mean.over(r.Functions), near)
	sizes, typical := relativeSizes(means.residuals)
	spreads := regress(sizes, s.Spread.over(r.Functions), near)

	inMean, terms := len(s.Mean.Mix), len(s.Mean.Mix)+len(s.Spread.Mix)
	vague := belief{make([]float64, terms), slices.Repeat([]float64{1}, terms)}
	copy(vague.means, means.pooled)
	copy(vague.variances, slices.Repeat([]float64{means.variance}, inMean))
	vague.means[inMean] = math.Log(max(stat.Mean(typical, nil), math.SmallestNonzeroFloat64))

	all := make([]evidence, len(r.Stations))
	for j := range all {
		e := evidence{precision: framework.NewMatrix(terms, terms), pull: make([]float64, terms), vague: vague}
		own := means.stations[j]
		e.gaps = 1 - own.count/float64(r.Values.Rows)
		// A spell away from the neighbours is part of a whole record, but passes for a season in a part of one.
		e.enter(0, own.gram, own.coefficients, 1/own.noise/(1+e.gaps*(means.memory-1)))
		// The mean's terms have used up some of the readings.
		if spare := own.count - float64(inMean); spare >= leastSpare && typical[j] > 0 {
			sizes := spreads.stations[j]
			e.enter(inMean, sizes.gram, logarithm(sizes.coefficients, typical[j]), spare/own.count/sizes.noise)
		}
		all[j] = e
	}
	return all
}

// leastSpare is how many readings beyond the mean's terms it takes to show a spread.
const leastSpare = 4

// enter adds the estimates of the terms from first on, whose precision is weight·gram.
func (e *evidence) enter(first int, gram framework.Matrix, estimates []float64, weight float64) {
	for k := range estimates {
		floats.ScaleTo(e.precision.Row(first + k)[first:][:gram.Cols], weight, gram.Row(k))
		e.pull[first+k] = weight * floats.Dot(gram.Row(k), estimates)
	}
}

// relativeSizes returns the absolute residuals over their station's mean one, and those means.
func relativeSizes(residuals framework.Matrix) (sizes framework.Matrix, typical []float64) {
	sizes, typical = framework.NewMatrix(residuals.Rows, residuals.Cols), make([]float64, residuals.Cols)
	counts := make([]float64, residuals.Cols)
	for i, v := range residuals.Data {
		if !math.IsNaN(v) {
			typical[i%sizes.Cols] += math.Abs(v)
			counts[i%sizes.Cols]++
		}
	}
	for j, count := range counts {
		typical[j] /= max(1, count)
	}
	// A stuck instrument has no spread to speak of.
	least := 1e-3 * stat.Mean(typical, nil)
	for j := range typical {
		if typical[j] < least {
			typical[j] = 0
		}
	}
	for i, v := range residuals.Data {
		sizes.Data[i] = math.NaN()
		if size := typical[i%sizes.Cols]; size > 0 {
			sizes.Data[i] = math.Abs(v) / size
		}
	}
	return sizes, typical
}

// logarithm turns the terms of a relative size into those of the size's logarithm, to first order.
func logarithm(relative []float64, typical float64) []float64 {
	const leastLevel = 0.2
	level := max(relative[0], leastLevel)
	terms := floats.ScaleTo(make([]float64, len(relative)), 1/level, relative)
	terms[0] = math.Log(typical * level)
	return terms
}
