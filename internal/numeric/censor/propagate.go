package censor

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Shared returns the law of g under a row's sites.
type Shared func(r *Row) (*Law, error)

// A Law is that of g = Σ a_j·Basis_j, where the coefficients a follow the shared variables.
type Law struct {
	// Log is that of the mean of exp(−Inner(g, g)/2 − Pull(g)) over the shared variables, times any Jacobian of the exact entries.
	Log float64
	// Basis is loaded.
	Basis      []*Vector
	Mean       []float64
	Covariance framework.Matrix
}

// Known is the Shared of a g that depends on nothing.
func Known(g *Vector) Shared {
	return func(r *Row) (*Law, error) {
		r.Load(g)
		return &Law{-r.Inner(g, g)/2 - r.Pull(g), []*Vector{g}, []float64{1}, framework.NewMatrix(1, 1)}, nil
	}
}

const (
	// The sites have settled when no slack's moments would change by more than this, in units of its sd.
	// The gradient's error is of that order, and the likelihood's of its square.
	settled    = 2e-4
	mostSweeps = 60
)

// Propagate settles the sites. It returns the law of g under them, and the
// approximate log density of the exact entries times the probability of the others' ranges.
func (r *Row) Propagate(shared Shared) (law *Law, log float64, err error) {
	step, last := 1.0, math.Inf(1)
	for sweep := 1; ; sweep++ {
		if err := r.refresh(); err != nil {
			return nil, 0, err
		}
		if law, err = shared(r); err != nil {
			return nil, 0, err
		}
		covariance := r.slacks(law)
		log = law.Log + r.logConstant
		change := 0.0
		for _, s := range r.sites[:r.censored] {
			c := s.cavity(s.mean, s.variance)
			mean, variance := c.cut()
			log += special.LogCDF(c.depth) - c.logSite(s.mean, s.variance)
			change = max(change, math.Abs(mean-s.mean)/math.Sqrt(s.variance), math.Abs(variance/s.variance-1)/2)
		}
		// Sites that never settle still guide a search, and the draws correct them.
		if !(change > settled) || sweep == mostSweeps {
			return law, log, nil
		}
		if sweep > 3 && change > last {
			step = max(0.2, step/2)
		}
		last = change
		r.sweep(covariance, step)
	}
}

// slacks gives the sites their slacks' moments, and returns the censored ones' covariance.
func (r *Row) slacks(law *Law) framework.Matrix {
	c := r.censored
	covariance := resized(framework.Matrix{Data: r.spare}, c, c)
	r.spare = covariance.Data
	moves := framework.NewMatrix(len(law.Basis), c)
	for j, b := range law.Basis {
		copy(moves.Row(j), b.slack)
	}
	spread := linalg.Mul(linalg.Of(law.Covariance), linalg.Of(moves))
	for a := range c {
		row, s := covariance.Row(a), &r.sites[a]
		copy(row, r.v.Row(a))
		s.mean = r.shift[a]
		for j, mean := range law.Mean {
			s.mean += mean * moves.At(j, a)
			if moves.At(j, a) != 0 && law.Covariance.At(j, j) > 0 {
				linalg.AddScaled(row[a:], moves.At(j, a), spread.Row(j)[a:])
			}
		}
		s.variance = row[a]
	}
	return covariance
}

// sweep updates one site after another, as if the slacks were Gaussian. It needs
// only the upper triangle of their covariance, and keeps up only the part still to come.
func (r *Row) sweep(covariance framework.Matrix, step float64) {
	for a := range r.censored {
		s, row := &r.sites[a], covariance.Row(a)
		if !(row[a] > 0) {
			continue
		}
		c := s.cavity(s.mean, row[a])
		mean, variance := c.cut()
		tau := step * (max(0, 1/variance-1/c.variance) - s.tau)
		nu := step * (mean/variance - c.mean/c.variance - s.nu)
		s.tau, s.nu = s.tau+tau, s.nu+nu
		gain := 1 / max(1+tau*row[a], leastShare)
		move := gain * (nu - tau*s.mean)
		for b := a + 1; b < r.censored; b++ {
			r.sites[b].mean += move * row[b]
			linalg.AddScaled(covariance.Row(b)[b:], -gain*tau*row[b], row[b:])
		}
	}
}

// A cavity is a slack's normal law without its own site. Depth is how many sd its mean lies within its range.
type cavity struct{ mean, variance, side, depth float64 }

// leastShare of a slack's precision is left to its cavity. Heavy tails could otherwise leave none.
const leastShare = 1e-6

func (s *site) cavity(mean, variance float64) cavity {
	c := cavity{side: s.side, variance: 1 / max(1/variance-s.tau, leastShare/variance)}
	c.mean = c.variance * (mean/variance - s.nu)
	c.depth = s.side * c.mean / math.Sqrt(c.variance)
	return c
}

// cut returns the cavity's moments within its range.
func (c cavity) cut() (mean, variance float64) {
	mean, second := orthant.HalfMoments(min(c.depth, 30))
	variance = second - mean*mean
	mean += max(0, c.depth-30)
	return c.side * mean * math.Sqrt(c.variance), variance * c.variance
}

// logSite is the log of the site's mean over the cavity, given the moments that the two have together.
func (c cavity) logSite(mean, variance float64) float64 {
	return (math.Log(variance/c.variance) + mean*mean/variance - c.depth*c.depth) / 2
}
