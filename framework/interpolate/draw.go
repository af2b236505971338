package interpolate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// forgotten is the share of its start that a drawn path may still carry at its end.
const forgotten = 1e-3

// Draw returns joint draws of the sites' readings on one row, with a row per draw.
// Each call of scores must give new joint draws of the sites' normal scores given
// the stations on a row, as many each time. Draw overwrites them.
//
// With lags, each draw is the end of a path: the sites' own past is drawn too.
func (Distribution) Draw(ctx context.Context, f framework.Field, sites []framework.Site, row int, scores func(row int) (framework.Matrix, error)) (framework.Matrix, error) {
	r := newRecursion(f, []int{row})
	if len(r.lags) > 0 {
		r.planPath(row)
	}
	series := autoregress.Series{Lags: r.lags}
	var ranks, x framework.Matrix
	var err error
	for _, s := range r.steps {
		if s.kind == advance {
			x, err = scores(s.row)
		} else if s.kind == startUp && ranks.Rows == 0 {
			ranks, err = r.drawErrors(ctx, sites, s.row, scores)
		}
		if err != nil {
			return x, err
		}
		switch s.kind {
		case advance:
			r.toInnovations(sites, s.row, x)
			series.Advance(x.Data)
		case startUp:
			x = r.startUpValues(sites, s.row, ranks)
			series.Push(x.Data)
		}
	}
	if r.steps[len(r.steps)-1].kind == unknown {
		return x, fmt.Errorf("nothing can be drawn on %s, which has neither readings nor a past", f.Panel.Calendar.Label(row))
	}
	for i, v := range x.Data {
		x.Data[i] = r.back(v)
	}
	return x, nil
}

// planPath replaces the steps by the shortest run to a row that forgets its start.
func (r *recursion) planPath(row int) {
	r.steps, r.rows = nil, nil
	known := 0
	for next := max(0, row-autoregress.Memory(r.lags, row+1, forgotten)); next <= row; next++ {
		known = r.addStep(next, known)
	}
}

// drawErrors returns standard normal draws that depend on one another as the
// sites' errors do, on the first row from this one on that has a residual.
func (r *recursion) drawErrors(ctx context.Context, sites []framework.Site, row int, scores func(row int) (framework.Matrix, error)) (framework.Matrix, error) {
	for row < r.Scores.Rows-1 && !anyNumber(r.Scores.Row(row)) {
		row++
	}
	z, err := scores(row)
	if err != nil {
		return z, err
	}
	return z, r.Conditional(ctx, sites, []int{row}, func(site int, laws []framework.Law) error {
		for n := range z.Rows {
			rank := laws[0].Score(z.At(n, site))
			if math.IsNaN(rank) || math.IsInf(rank, 0) {
				rank = 0 // the site is a station, and has no error
			}
			z.Set(n, site, rank)
		}
		return nil
	})
}

// startUpValues draws from the start-up laws. All start-up steps share their ranks; see history.start.
func (r *recursion) startUpValues(sites []framework.Site, row int, ranks framework.Matrix) framework.Matrix {
	x := framework.NewMatrix(ranks.Rows, ranks.Cols)
	for j, site := range sites {
		mean, variance := r.startUpMoments(site, row)
		for n := range x.Rows {
			x.Set(n, j, mean+math.Sqrt(variance)*ranks.At(n, j))
		}
	}
	return x
}

// toInnovations replaces normal scores by the margin's values.
func (r *recursion) toInnovations(sites []framework.Site, row int, x framework.Matrix) {
	coarse.Quantiles(r.Margin, sites, slices.Repeat(r.Panel.Calendar.Times[row:row+1], x.Rows), x)
}
