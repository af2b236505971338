package copula

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

var gap = math.NaN()

// sitesAtOnce share the cost of a call, and each adds a column to it.
const sitesAtOnce = 8

// A kriging is the Gaussian copula's prediction of some sites on some rows. A family that has no prediction
// of its own departs from it. The shape of its law is its quantiles, less the kriged mean, over the kriged sd.
//
// No row's laws depend on which other rows are asked for, so a map is the same however its dates are shared out.
type kriging struct {
	*patch
	framework.Targets
	z         framework.Matrix
	precision *gauss.Rows
	// solved is Ω⁻¹z by row, and variances is by site and pattern of gaps.
	solved, variances framework.Matrix
	// last holds the shape that was last found on each row.
	last []law
}

func (p *patch) newKriging(t framework.Targets, rows []int) (k *kriging, err error) {
	k = &kriging{patch: p, Targets: t, z: p.scores.Select(rows, nil)}
	if k.precision, err = gauss.New(p.at.Omega, k.z); err != nil {
		return nil, err
	}
	// A product of many rows rounds each by its place among them, which could change an emulator's choices.
	k.solved = framework.NewMatrix(k.z.Rows, k.z.Cols)
	for row := range k.z.Rows {
		filled := k.z.Select([]int{row}, nil)
		for i, v := range filled.Data {
			if math.IsNaN(v) {
				filled.Data[i] = 0
			}
		}
		copy(k.solved.Row(row), k.solve(row, filled).Data)
	}
	k.variances, k.last = k.precision.Variances(t.Cross), slices.Repeat([]law{law(levels)}, k.z.Rows)
	return k, nil
}

// solve multiplies each row of x by the inverse of Ω at the stations that reported on a row.
func (k *kriging) solve(row int, x framework.Matrix) framework.Matrix {
	return k.precision.Solve(x, func(int) *gauss.Pattern { return k.precision.Of[row] })
}

func (k *kriging) kriged(site, row int) (mean, sd float64) {
	return linalg.Dot(k.Cross.Row(site), k.solved.Row(row)), math.Sqrt(k.variances.At(site, k.precision.Of[row].Index) + 2*jitter)
}

// predictByDensity is the Predict of a family that has none.
func (p *patch) predictByDensity(ctx context.Context, t framework.Targets, rows []int, emit func(framework.Matrix) error) error {
	k, err := p.newKriging(t, rows)
	if err != nil {
		return err
	}
	if len(t.Sites) >= fewestEmulated {
		return k.emulateAll(ctx, emit)
	}
	for sites := range slices.Chunk(upTo(len(t.Sites)), sitesAtOnce) {
		shapes, err := k.integrate(ctx, sites, upTo(k.z.Rows))
		if err != nil {
			return err
		}
		work.Advance(ctx, float64(len(sites)))
		for i, site := range sites {
			if err := emit(k.quantiles(site, shapes[i*k.z.Rows:][:k.z.Rows])); err != nil {
				return err
			}
		}
	}
	return nil
}

// quantiles turns a site's shape on each row into scores.
func (k *kriging) quantiles(site int, shapes []law) framework.Matrix {
	out := framework.NewMatrix(len(shapes), levelCount)
	for row, shape := range shapes {
		mean, sd := k.kriged(site, row)
		for j, v := range shape {
			out.Set(row, j, mean+sd*v)
		}
	}
	return out
}

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}
