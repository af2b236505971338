package interpolate

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// A predictive law has, on the transformed scale, the quantile function
//
//	x(z) = shift + share·margin(score(z)) + spread·z
//
// Without lags, shift and spread are 0 and share is 1.
type predictive struct {
	margin, score        framework.Law
	shift, share, spread float64
	transform            framework.Transformed // nil for none
	bounds               limits.Bounds
	profile              profile // x at the levels
}

func (p *predictive) setInnovation(margin, score framework.Law) {
	p.margin, p.score = margin, score
	p.shift, p.share, p.spread = 0, 1, 0
	for k, z := range levels {
		p.profile[k] = score.Value(z)
	}
	for k, z := range p.profile {
		p.profile[k] = margin.Value(z)
	}
}

func (p *predictive) setNormal(mean, variance float64) {
	p.shift, p.share, p.spread = mean, 0, math.Sqrt(variance)
	for k, z := range levels {
		p.profile[k] = mean + p.spread*z
	}
}

// addNormal adds an independent normal variable to an innovation, and returns the
// sum's moments. A share of v/V of the innovation keeps the third cumulant to
// first order, and the spread then makes the variance exact.
func (p *predictive) addNormal(mean, variance float64) (sumMean, sumVariance float64) {
	m, v := p.profile.moments()
	sumMean, sumVariance = mean+m, variance+v
	if variance > 0 {
		p.share = v / sumVariance
		common := p.share * p.profile.slope()
		p.spread = max(0, math.Sqrt(common*common+sumVariance-p.share*p.share*v)-common)
	}
	p.shift = sumMean - p.share*m
	for k, z := range levels {
		p.profile[k] = p.shift + p.share*p.profile[k] + p.spread*z
	}
	return sumMean, sumVariance
}

func (p *predictive) prediction() framework.Prediction {
	if p.bounds != limits.None {
		if mean, variance, kinked := p.boundedMoments(); kinked {
			return framework.Prediction{Estimate: mean, SD: math.Sqrt(variance), Law: p}
		}
	}
	values := p.profile
	if p.transform != nil {
		for k, x := range values {
			values[k] = p.transform.Back(x)
		}
	}
	mean, variance := values.moments()
	return framework.Prediction{Estimate: mean, SD: math.Sqrt(variance), Law: p}
}

func (p *predictive) transformed(z float64) float64 {
	x := p.shift
	if p.share != 0 {
		x += p.share * p.margin.Value(p.score.Value(z))
	}
	if p.spread != 0 {
		x += p.spread * z
	}
	return x
}

func (p *predictive) Value(z float64) float64 {
	if p.transform == nil {
		return p.transformed(z)
	}
	return p.transform.Back(p.transformed(z))
}

func (p *predictive) Score(y float64) float64 {
	x := y
	if p.transform != nil {
		if y <= p.transform.Back(math.Inf(-1)) {
			return math.Inf(-1) // nothing lies below the transform's range
		}
		if y > p.bounds.Upper {
			return math.Inf(1)
		}
		x = p.transform.Forward(y)
	}
	if z := p.scoreOfTransformed(x); !math.IsNaN(z) || math.IsNaN(y) {
		return z
	}
	// y is outside the transform's domain, or the law is a single point.
	if y < p.Value(0) {
		return math.Inf(-1)
	}
	return math.Inf(1)
}

func (p *predictive) scoreOfTransformed(x float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return x
	case p.share == 0:
		return (x - p.shift) / p.spread
	case p.spread != 0:
		return p.solve(x)
	}
	z := p.margin.Score((x - p.shift) / p.share)
	if math.IsNaN(z) || math.IsInf(z, 0) {
		return z
	}
	return p.score.Score(z)
}

// solve inverts the quantile function by the Illinois method, from the two levels around x.
func (p *predictive) solve(x float64) float64 {
	const reach = 38 // Φ is 0 or 1 past it
	lo, below := -reach*1.0, math.NaN()
	hi, above := reach*1.0, math.NaN()
	for k, v := range p.profile {
		if v > x {
			hi, above = levels[k], v-x
			break
		}
		lo, below = levels[k], v-x
	}
	z, moved := lo, 0
	for range 60 {
		if z = lo - below*(hi-lo)/(above-below); !(lo <= z && z <= hi) || hi-lo > 1 {
			z = (lo + hi) / 2
		}
		miss := p.transformed(z) - x
		if math.Abs(miss) < 1e-10*p.spread || hi-lo < 1e-10 {
			break
		}
		if miss < 0 {
			if moved < 0 {
				above /= 2
			}
			lo, below, moved = z, miss, -1
		} else {
			if moved > 0 {
				below /= 2
			}
			hi, above, moved = z, miss, 1
		}
	}
	return z
}
