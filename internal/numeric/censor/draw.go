package censor

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// keptCurve is the share of the sites' curvature that guides the draws. A range is open on one side
// and a site on neither, so with all of it the rare draws far into the ranges would have huge weights.
const keptCurve = 0.2

// Loosen readies settled sites for Draw, and returns the law from which the shared variables must be drawn.
func (r *Row) Loosen(shared Shared) (*Law, error) {
	censored := r.sites[:r.censored]
	// The ranges that bind most come first.
	slices.SortStableFunc(censored, func(a, b site) int { return cmp.Compare(b.tau*b.variance, a.tau*a.variance) })
	for a := range censored {
		s := &censored[a]
		s.tau, s.nu = keptCurve*s.tau, s.nu-(1-keptCurve)*s.tau*s.mean
	}
	if err := r.refresh(); err != nil {
		return nil, err
	}
	return shared(r)
}

// Draws are weighted completions of a row.
type Draws struct {
	// Log estimates the row's log density without bias, and Error is its standard error.
	Log, Error float64
	// Values has a row per draw: the coefficients of the basis, and then the slacks. A gap has its mean given the rest.
	Values  framework.Matrix
	Weights []float64

	basis  []*Vector
	sites  []site
	summed []float64
}

// Pick returns the number of a draw, by their weights.
func (d *Draws) Pick(rng *rand.Rand) int {
	pick, _ := slices.BinarySearch(d.summed, rng.Float64()*d.summed[len(d.summed)-1])
	return pick
}

// AddSlacks moves a row's limits to the values of one draw.
func (d *Draws) AddSlacks(z []float64, draw int) {
	for a, s := range d.sites {
		z[s.at] += d.Values.At(draw, len(d.basis)+a)
	}
}

var errNoDraw = fmt.Errorf("%w: the censored readings have no probability", framework.ErrDomain)

// Draw completes the row for each of some coefficients, which stand for a law with the given weights.
// It takes the slacks in turn, each from its range given those before it and the sites of those after.
func (r *Row) Draw(rng *rand.Rand, law *Law, coefficients framework.Matrix, weights []float64) (*Draws, error) {
	root, ok := linalg.Root(r.v)
	if !ok {
		return nil, gauss.ErrSingular
	}
	n := len(law.Basis)
	d := &Draws{Values: framework.NewMatrix(len(weights), n+len(r.sites)), basis: law.Basis, sites: r.sites}
	logs, noise, turns := make([]float64, len(weights)), make([]float64, r.censored), r.turns(root)
	for k := range logs {
		y := d.Values.Row(k)[n:]
		copy(d.Values.Row(k), coefficients.Row(k))
		copy(y, r.shift)
		for j, a := range coefficients.Row(k) {
			if a != 0 {
				linalg.AddScaled(y, a, law.Basis[j].slack)
			}
		}
		chance := 1.0 // one logarithm serves many factors
		for a, t := range turns {
			mean := y[a] + linalg.Dot(noise[:a], root.Row(a))
			depth := t.byMean*mean + t.offset
			y[a] = t.reach * orthant.DrawHalf(rng, depth)
			noise[a] = (y[a] - mean) * t.precision
			logs[k] += t.logWidening + (depth*depth-mean*mean*t.precision*t.precision)/2
			if depth > -5 && chance > 1e-200 {
				chance *= special.CDF(depth)
			} else {
				logs[k] += special.LogCDF(depth)
			}
		}
		logs[k] += math.Log(chance)
		for a := r.censored; a < len(y); a++ {
			y[a] += linalg.Dot(noise, root.Row(a))
		}
	}
	d.weigh(weights, logs)
	if d.Log += law.Log + r.logConstant; math.IsNaN(d.Log+d.Error) || math.IsInf(d.Log, 0) {
		return nil, errNoDraw
	}
	return d, nil
}

// A turn is a slack's cavity given those before it, as a function of its mean under all the sites.
type turn struct {
	// The cavity's depth is byMean·mean + offset, and reach is its sd times its side.
	byMean, offset, reach float64
	// precision is one over the sd with the site, and logWidening the log of the two sds' ratio.
	precision, logWidening float64
}

func (r *Row) turns(root framework.Matrix) []turn {
	turns := make([]turn, r.censored)
	for a := range turns {
		sd, s := root.At(a, a), &r.sites[a]
		wider := math.Sqrt(s.cavity(0, sd*sd).variance)
		reach := s.side * wider
		turns[a] = turn{reach / (sd * sd), -reach * s.nu, reach, 1 / sd, math.Log(wider / sd)}
	}
	return turns
}

// weigh multiplies weights that sum to 1 by the draws' own. A run of equal
// ones is a stratum, and errs on its own. The logarithm of a mean is too low by half its variance.
func (d *Draws) weigh(weights, logs []float64) {
	top := slices.Max(logs)
	d.Weights = make([]float64, len(weights))
	for k, w := range weights {
		d.Weights[k] = w * special.Exp(logs[k]-top)
	}
	mean := floats.Sum(d.Weights)
	floats.Scale(1/mean, d.Weights)
	d.summed = floats.CumSum(make([]float64, len(weights)), d.Weights)
	var variance float64
	for first, end := 0, 0; first < len(weights); first = end {
		for end++; end < len(weights) && weights[end] == weights[first]; {
			end++
		}
		if run := d.Weights[first:end]; len(run) > 1 {
			variance += float64(len(run)) * stat.Variance(run, nil)
		} else {
			variance += (run[0] - weights[first]) * (run[0] - weights[first])
		}
	}
	d.Log, d.Error = top+math.Log(mean)+variance/2, math.Sqrt(variance)
}

// Solve returns Qk for each row k of cross.
func (r *Row) Solve(cross framework.Matrix) framework.Matrix {
	return linalg.Mul(linalg.Of(cross), linalg.Of(r.q))
}

// Kriging returns, for each row Qk of solved, the weights that give kᵀQZ from a row of the values.
func (d *Draws) Kriging(solved framework.Matrix) framework.Matrix {
	weights := framework.NewMatrix(solved.Rows, d.Values.Cols)
	for i := range solved.Rows {
		qk, row := solved.Row(i), weights.Row(i)
		for j, b := range d.basis {
			row[j] = linalg.Dot(qk, b.G)
		}
		for a, s := range d.sites {
			row[len(d.basis)+a] = qk[s.at]
		}
	}
	return weights
}
