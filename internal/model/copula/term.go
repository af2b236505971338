package copula

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A term is the log density of one block's stations given its neighbours.
type term struct {
	vicinity.Block
	of *Likelihood
	// kernel is nil if its gradient must come from differences.
	kernel            framework.DifferentiableKernel
	whole, neighbours driver.Handle
	releases          []func()
}

// A divisible kernel knows its gradient among some of its stations too.
type divisible interface {
	Among(stations []int) framework.DifferentiableKernel
}

func (l *Likelihood) newTerm(ctx context.Context, b vicinity.Block, z Scores) (t *term, err error) {
	t = &term{Block: b, of: l}
	if len(l.terms) == 1 {
		t.kernel, _ = l.model.Kernel.(framework.DifferentiableKernel)
	} else {
		z = z.Of(b.Stations)
		if kernel, ok := l.model.Kernel.(divisible); ok {
			t.kernel = kernel.Among(b.Stations)
		}
	}
	sites := t.sites()
	if t.whole, err = t.load(ctx, sites, z); err == nil && b.Given > 0 {
		t.neighbours, err = t.load(ctx, sites[:b.Given], z.Of(upTo(b.Given)))
	}
	return t, err
}

func (t *term) sites() []framework.Site { return vicinity.Pick(t.of.Stations, t.Stations) }

func (t *term) load(ctx context.Context, sites []framework.Site, z Scores) (driver.Handle, error) {
	h, release, err := t.of.model.Family.load(ctx, sites, z)
	if err == nil {
		t.releases = append(t.releases, release)
	}
	return h, err
}

func (t *term) close() {
	for _, release := range t.releases {
		release()
	}
}

// evaluate is Likelihood.Evaluate for the block's columns.
func (t *term) evaluate(ctx context.Context, x []float64, z framework.Matrix, want driver.Want) (Evaluation, error) {
	l := t.of
	if want != driver.Density && !l.model.Family.Gradient && !l.Censored {
		return t.differences(ctx, x, z, want)
	}
	m := l.Model(x)
	at := driver.Point{Data: t.whole, Scores: z}
	var values framework.Values
	values, at.Parameters = m.split()
	var chain func(framework.Matrix) []float64
	at.Omega, chain = t.within(m, values)
	if err := m.check(at.Omega); err != nil {
		return Evaluation{}, err
	}
	g, err := t.density(ctx, at, want)
	e := Evaluation{Rows: g.LogDensity, Errors: g.Errors, ByScores: g.Scores}
	if err != nil || want == driver.Density {
		return e, err
	}
	e.Gradient = t.pullback(x, chain, g.Omega, g.Parameters)
	return e, coarse.Failure(m.Kernel)
}

// within returns the block's Ω, and the kernel's chain rule if it has one.
func (t *term) within(m Model, values framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	if t.kernel == nil {
		return m.Omega(t.sites()), nil
	}
	return t.kernel.Within(values)
}

// pullback turns the derivatives by Ω and by the family's parameters into those by the coordinates.
func (t *term) pullback(x []float64, chain func(framework.Matrix) []float64, byOmega framework.Matrix, byFamily []float64) []float64 {
	l := t.of
	if chain != nil {
		return l.Space.Pullback(x, append(chain(byOmega), byFamily...))
	}
	ofKernel := len(l.Space.Names) - len(byFamily)
	gradient := l.Space.Pullback(x, append(make([]float64, ofKernel), byFamily...))
	for k, j := range l.Space.Free {
		if j < ofKernel {
			down, up := l.around(x, k)
			change := l.Model(up).Omega(t.sites()).Data
			floats.Sub(change, l.Model(down).Omega(t.sites()).Data)
			gradient[k] += floats.Dot(byOmega.Data, change) / (up[k] - down[k])
		}
	}
	return gradient
}

// density asks the family for the whole block, and takes away what it says of the neighbours alone.
func (t *term) density(ctx context.Context, at driver.Point, want driver.Want) (framework.Gradient, error) {
	conn := t.of.model.Family.conn
	g, err := conn.Evaluate(ctx, at, want)
	if err != nil || t.Given == 0 {
		return g, err
	}
	first := vicinity.Whole(t.Given)
	at.Data, at.Omega, at.Scores = t.neighbours, at.Omega.Select(first.Stations, first.Stations), first.Of(at.Scores)
	less, err := conn.Evaluate(ctx, at, want)
	if err != nil {
		return g, err
	}
	floats.Sub(g.LogDensity, less.LogDensity)
	if floats.HasNaN(g.LogDensity) || slices.Contains(g.LogDensity, math.Inf(1)) {
		return g, fmt.Errorf("%w: the data have zero likelihood", framework.ErrDomain)
	}
	floats.Sub(g.Parameters, less.Parameters)
	subtractCorner(g.Omega, less.Omega)
	subtractCorner(g.Scores, less.Scores)
	g.Errors = inQuadrature(g.Errors, less.Errors)
	return g, nil
}

func subtractCorner(from, corner framework.Matrix) {
	for i := range corner.Rows {
		floats.Sub(from.Row(i)[:corner.Cols], corner.Row(i))
	}
}

const differenceStep = 1e-4

// around returns the points on either side of x along a coordinate, within the bounds.
func (l *Likelihood) around(x []float64, k int) (down, up []float64) {
	down, up = slices.Clone(x), slices.Clone(x)
	down[k], up[k] = max(l.Space.Lower[k], x[k]-differenceStep), min(l.Space.Upper[k], x[k]+differenceStep)
	return down, up
}

// differences is the gradient of a family that has none.
func (t *term) differences(ctx context.Context, x []float64, z framework.Matrix, want driver.Want) (Evaluation, error) {
	e, err := t.evaluate(ctx, x, z, driver.Density)
	rows := func(x []float64, z framework.Matrix) []float64 {
		if err == nil {
			var near Evaluation
			if near, err = t.evaluate(ctx, x, z, driver.Density); err == nil {
				return near.Rows
			}
		}
		return make([]float64, t.of.Scores.Rows)
	}
	for k := range x {
		down, up := t.of.around(x, k)
		e.Gradient = append(e.Gradient, (floats.Sum(rows(up, z))-floats.Sum(rows(down, z)))/(up[k]-down[k]))
	}
	if want != driver.ScoresGradient {
		return e, err
	}
	if z.Rows == 0 {
		z = t.Of(t.of.Scores)
	}
	// The rows are independent, so a whole column can move at once.
	e.ByScores = framework.NewMatrix(z.Rows, z.Cols)
	for i := range z.Cols {
		for _, step := range []float64{differenceStep, -differenceStep} {
			moved := z.Select(nil, nil)
			for row := range z.Rows {
				moved.Row(row)[i] += step
			}
			for row, v := range rows(x, moved) {
				if !math.IsNaN(z.At(row, i)) {
					e.ByScores.Row(row)[i] += v / (2 * step)
				}
			}
		}
	}
	return e, err
}
