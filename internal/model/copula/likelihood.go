package copula

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Likelihood is a copula log-likelihood, as a function of the coordinates of its Space.
type Likelihood struct {
	Space    *space.Space
	Stations []framework.Site
	Scores   framework.Matrix
	// Censored is true if some scores are limits. Only an evaluation without a gradient is then unbiased.
	Censored bool
	// Close frees the data that the family holds.
	Close func()

	family *Family
	kernel framework.Kernel
	data   driver.Handle
}

// NewLikelihood hands the stations' scores to the family. The kernel must have been made for those stations.
func NewLikelihood(ctx context.Context, f *Family, k framework.Kernel, stations []framework.Site, z Scores, c space.Choices) (l *Likelihood, err error) {
	l = &Likelihood{Stations: stations, Scores: z.Matrix, Censored: z.Censored(), family: f, kernel: k}
	if l.Space, err = space.New(Model{Family: f, Kernel: k}.Parameters(), stations, c); err != nil {
		return nil, err
	}
	l.data, l.Close, err = f.load(ctx, stations, z)
	return l, err
}

// Model returns the model at the coordinates x.
func (l *Likelihood) Model(x []float64) Model {
	return Model{Family: l.family, Kernel: l.kernel, Values: l.Space.Values(x)}
}

// An Evaluation is the rows' log densities and, as far as wanted, the derivatives of their sum.
type Evaluation struct {
	Rows []float64
	// Errors are the rows' Monte Carlo standard errors, if they have any.
	Errors   []float64
	Gradient []float64
	ByScores framework.Matrix
}

// Sum is the log-likelihood.
func (e Evaluation) Sum() float64 { return floats.Sum(e.Rows) }

// Refused reports whether an error concerns only the point that was asked for, so that others may be tried.
func Refused(err error) bool {
	return errors.Is(err, framework.ErrDomain) || errors.Is(err, driver.ErrNaN)
}

// Evaluate computes the likelihood at x. If z has rows, it stands in for the scores.
func (l *Likelihood) Evaluate(ctx context.Context, x []float64, z framework.Matrix, want driver.Want) (Evaluation, error) {
	if want != driver.Density && !l.family.Gradient && !l.Censored {
		return l.differences(ctx, x, z, want)
	}
	m := l.Model(x)
	at := driver.Point{Data: l.data, Scores: z}
	var chain func(framework.Matrix) []float64
	var values framework.Values
	values, at.Parameters = m.split()
	if kernel, ok := l.kernel.(framework.DifferentiableKernel); ok {
		at.Omega, chain = kernel.Within(values)
	} else {
		at.Omega = m.Omega(l.Stations)
	}
	if err := m.check(at.Omega); err != nil {
		return Evaluation{}, err
	}
	g, err := l.family.conn.Evaluate(ctx, at, want)
	e := Evaluation{Rows: g.LogDensity, Errors: g.Errors, ByScores: g.Scores}
	if err != nil || want == driver.Density {
		return e, err
	}
	if chain != nil {
		e.Gradient = l.Space.Pullback(x, append(chain(g.Omega), g.Parameters...))
		return e, coarse.Failure(l.kernel)
	}
	e.Gradient = l.Space.Pullback(x, append(make([]float64, len(values.Names)), g.Parameters...))
	for k, j := range l.Space.Free {
		if j < len(values.Names) {
			down, up := l.around(x, k)
			change := l.Model(up).Omega(l.Stations).Data
			floats.Sub(change, l.Model(down).Omega(l.Stations).Data)
			e.Gradient[k] += floats.Dot(g.Omega.Data, change) / (up[k] - down[k])
		}
	}
	return e, coarse.Failure(l.kernel)
}

const differenceStep = 1e-4

// around returns the points on either side of x along a coordinate, within the bounds.
func (l *Likelihood) around(x []float64, k int) (down, up []float64) {
	down, up = slices.Clone(x), slices.Clone(x)
	down[k], up[k] = max(l.Space.Lower[k], x[k]-differenceStep), min(l.Space.Upper[k], x[k]+differenceStep)
	return down, up
}

// differences is the gradient of a family that has none.
func (l *Likelihood) differences(ctx context.Context, x []float64, z framework.Matrix, want driver.Want) (Evaluation, error) {
	e, err := l.Evaluate(ctx, x, z, driver.Density)
	rows := func(x []float64, z framework.Matrix) []float64 {
		if err == nil {
			var near Evaluation
			if near, err = l.Evaluate(ctx, x, z, driver.Density); err == nil {
				return near.Rows
			}
		}
		return make([]float64, l.Scores.Rows)
	}
	for k := range x {
		down, up := l.around(x, k)
		e.Gradient = append(e.Gradient, (floats.Sum(rows(up, z))-floats.Sum(rows(down, z)))/(up[k]-down[k]))
	}
	if want != driver.ScoresGradient {
		return e, err
	}
	if z.Rows == 0 {
		z = l.Scores
	}
	// The rows are independent, so a whole column can move at once.
	e.ByScores = framework.NewMatrix(z.Rows, z.Cols)
	for i := range z.Cols {
		for _, step := range []float64{differenceStep, -differenceStep} {
			moved := z.Select(nil, nil)
			for t := range z.Rows {
				moved.Row(t)[i] += step
			}
			for t, v := range rows(x, moved) {
				if !math.IsNaN(z.At(t, i)) {
					e.ByScores.Row(t)[i] += v / (2 * step)
				}
			}
		}
	}
	return e, err
}
