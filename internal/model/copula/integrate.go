package copula

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

const (
	gridPoints = 33 // the scores at which one pass takes a density
	negligible = 14 // how far below its top a log density has no more mass
	farthest   = 12 // the largest score that a window reaches
)

// A window is the range of scores in which one row's conditional law is looked for.
type window struct {
	row, passes int
	lo, hi      float64
}

func (w window) at(k int) float64 { return w.lo + (w.hi-w.lo)*float64(k)/(gridPoints-1) }

// integrate is the prediction of a family that has none, the paper's way: the
// conditional density is the joint one with the site added. A row's window starts
// where the last site's law lay, in units of Gaussian kriging, so one pass is often enough.
func (c *Conditional) integrate(ctx context.Context, t framework.Targets, rows []int, emit func(framework.Matrix) error) error {
	z := c.scores.Select(rows, nil)
	g, err := gauss.New(c.at.Omega, z)
	if err != nil {
		return err
	}
	filled := z.Select(nil, nil)
	for i, v := range filled.Data {
		if math.IsNaN(v) {
			filled.Data[i] = 0
		}
	}
	solved := g.Solve(filled, func(row int) *gauss.Pattern { return g.Of[row] })
	last := slices.Repeat([]window{{lo: -8, hi: 8}}, z.Rows)
	for i, site := range t.Sites {
		cross := framework.Matrix{Rows: 1, Cols: z.Cols, Data: t.Cross.Row(i)}
		variances, windows := g.Variances(cross), make([]window, z.Rows)
		kriged := func(row int) (mean, sd float64) {
			return linalg.Dot(cross.Data, solved.Row(row)), math.Sqrt(variances.Data[g.Of[row].Index] + 2*jitter)
		}
		for row, w := range last {
			mean, sd := kriged(row)
			mean = max(1-farthest, min(farthest-1, mean+sd*(w.hi+w.lo)/2))
			windows[row] = window{row: row, lo: max(-farthest, mean-sd*(w.hi-w.lo)/2), hi: min(farthest, mean+sd*(w.hi-w.lo)/2)}
		}
		quantiles, err := c.quantiles(ctx, site, cross.Data, z, windows)
		if err != nil {
			return err
		}
		for row := range last {
			mean, sd := kriged(row)
			q := (*law)(quantiles.Row(row))
			last[row].lo, last[row].hi = (q.Value(-7)-mean)/sd, (q.Value(7)-mean)/sd
		}
		if err := emit(quantiles); err != nil {
			return err
		}
	}
	return nil
}

// quantiles moves each row's window until the site's law fits it, and then integrates that.
func (c *Conditional) quantiles(ctx context.Context, site framework.Site, cross []float64, z framework.Matrix, open []window) (framework.Matrix, error) {
	out := framework.NewMatrix(z.Rows, levelCount)
	at, release, err := c.model.load(ctx, append(slices.Clip(c.stations), site), framework.Matrix{}, bordered(c.at.Omega, cross))
	if err != nil {
		return out, err
	}
	defer release()
	for len(open) > 0 {
		batch := slices.Clone(open[:min(len(open), 128)])
		open = open[len(batch):]
		at.Scores = framework.Matrix{Rows: len(batch) * gridPoints, Cols: z.Cols + 1, Data: at.Scores.Data[:0]}
		for _, w := range batch {
			for k := range gridPoints {
				at.Scores.Data = append(append(at.Scores.Data, z.Row(w.row)...), w.at(k))
			}
		}
		g, err := c.model.Family.conn.Evaluate(ctx, at, driver.Density)
		if err != nil {
			return out, err
		}
		for i, w := range batch {
			logs := g.LogDensity[i*gridPoints:][:gridPoints]
			for k := range logs {
				logs[k] += special.LogPDF(w.at(k))
			}
			if better, moved := w.adjusted(logs); moved {
				open = append(open, better)
				continue
			}
			table := quad.OnGrid(w.lo, w.hi, logs)
			if table == nil {
				return out, fmt.Errorf("%w: the density is zero for every value at the site %q", framework.ErrDomain, site.ID)
			}
			for k, level := range levels {
				out.Set(w.row, k, table.Value(level))
			}
		}
	}
	return out, nil
}

// adjusted widens a window whose mass reaches an end, and narrows one whose mass fills under half of it.
func (w window) adjusted(logs []float64) (_ window, moved bool) {
	floor := slices.Max(logs) - negligible
	first, last := slices.IndexFunc(logs, func(v float64) bool { return v >= floor }), len(logs)-1
	for logs[last] < floor {
		last--
	}
	next, width := window{row: w.row, passes: w.passes + 1, lo: w.at(first - 1), hi: w.at(last + 1)}, w.hi-w.lo
	low, high := first == 0 && w.lo > -farthest, last == len(logs)-1 && w.hi < farthest
	if low {
		next.lo -= width / 2
	}
	if high {
		next.hi += width / 2
	}
	next.lo, next.hi = max(next.lo, -farthest), min(next.hi, farthest)
	return next, w.passes < 60 && (low || high || last-first < gridPoints/2-2)
}

// jitter is the noise that keeps Ω regular when a site is on a station.
const jitter = 1e-8

// bordered adds a site to Ω.
func bordered(omega framework.Matrix, cross []float64) framework.Matrix {
	d := omega.Rows
	out := framework.NewMatrix(d+1, d+1)
	for i, k := range cross {
		copy(out.Row(i), omega.Row(i))
		out.Set(i, d, k*(1-jitter))
		out.Set(d, i, k*(1-jitter))
	}
	out.Set(d, d, 1)
	return out
}
