package baseline

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A variogram has the covariance sill·(1 − nugget)·exp(−(h/reach)^power) between two instruments.
type variogram struct {
	sill, reach, power, nugget float64
	// ownSills gives each row its own instead.
	ownSills bool
}

func (v variogram) correlation(logDistance float64) float64 {
	return (1 - v.nugget) * math.Exp(-math.Exp(v.power*logDistance))
}

func (v variogram) between(logDistances framework.Matrix) framework.Matrix {
	c, logReach := framework.NewMatrix(logDistances.Rows, logDistances.Cols), math.Log(v.reach)
	for i, h := range logDistances.Data {
		c.Data[i] = v.correlation(h - logReach)
	}
	return c
}

func (v variogram) within(logDistances framework.Matrix) framework.Matrix {
	c, logReach := framework.NewMatrix(logDistances.Rows, logDistances.Cols), math.Log(v.reach)
	for j := range c.Rows {
		for k, h := range logDistances.Row(j)[:j] {
			r := v.correlation(h - logReach)
			c.Set(j, k, r)
			c.Set(k, j, r)
		}
		c.Set(j, j, 1)
	}
	return c
}

func logDistances(a, b []framework.Site) framework.Matrix {
	h := framework.NewMatrix(len(a), len(b))
	for i, from := range a {
		for j, to := range b {
			h.Set(i, j, math.Log(from.Distance(to)))
		}
	}
	return h
}

// Four numbers are well determined long before these sizes, so larger records are thinned to them.
const fitStations, fitRows = 500, 2000

// A block is a set of stations, ready for the likelihood.
type block struct {
	logDistances, x framework.Matrix
	batches         []*batch
}

// fitVariogram maximises the restricted likelihood, with the rows and the sets of stations as independent replicates.
func fitVariogram(ctx context.Context, p *framework.Panel, sets [][]int, x framework.Matrix, ownSills bool) (variogram, error) {
	blocks, size := make([]block, len(sets)), 0.0
	for i, stations := range sets {
		part, b := p.Select(stations), &blocks[i]
		b.logDistances, b.x = logDistances(part.Stations, part.Stations), x.Select(stations, nil)
		b.batches = batches(part.Values.Select(evenly(part.Values.Rows, fitRows/len(sets)), nil), b.x)
		for _, v := range b.logDistances.Data {
			size += math.Exp(2*v) / float64(2*len(b.logDistances.Data)*len(sets))
		}
	}
	if size = math.Sqrt(size); size == 0 {
		size = 1
	}
	bounded := func(t, lower, upper float64) float64 { return lower + (upper-lower)*(1+math.Sin(t))/2 }
	at := func(t []float64) variogram {
		return variogram{
			ownSills: ownSills,
			reach:    size * math.Exp(bounded(t[0], -4, 5)),
			power:    bounded(t[1], 0.2, 1.99),
			nugget:   math.Exp(bounded(t[2], math.Log(1e-5), math.Log(0.95))),
		}
	}
	problem := optimize.Problem{
		Func: func(t []float64) float64 {
			deviance, _ := restricted(blocks, at(t))
			return deviance
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	start := []float64{0, 0, 0.5}
	if math.IsInf(problem.Func(start), 1) {
		return variogram{}, errors.New("kriging needs dates on which the stations' readings differ")
	}
	settings := &optimize.Settings{FuncEvaluations: 400, Converger: &optimize.FunctionConverge{Absolute: 1e-5, Iterations: 15}}
	best, err := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.3})
	if err != nil {
		return variogram{}, err
	}
	v := at(best.X)
	_, v.sill = restricted(blocks, v)
	return v, nil
}

// restricted returns −2 log restricted likelihood per degree of freedom, up to a constant, at the best sill.
func restricted(blocks []block, v variogram) (deviance, sill float64) {
	var t tally
	for _, b := range blocks {
		if !t.add(b.batches, v.within(b.logDistances), b.x, v.ownSills) {
			return math.Inf(1), 0
		}
	}
	if !(t.squares > 0) {
		return math.Inf(1), 0
	}
	if v.ownSills {
		return (t.logSills + t.logDet) / t.freedom, t.squares / t.freedom
	}
	return math.Log(t.squares/t.freedom) + t.logDet/t.freedom, t.squares / t.freedom
}

// A tally sums the terms of the restricted likelihood over rows.
type tally struct{ squares, logDet, freedom, logSills float64 }

// add reports whether the batches' systems can be solved.
func (t *tally) add(batches []*batch, c, x framework.Matrix, ownSills bool) bool {
	for _, b := range batches {
		if len(b.stations) <= len(b.regressors) {
			continue
		}
		s, ok := b.system(c, x)
		if !ok {
			return false
		}
		py := product(b.y, s.p)
		for _, group := range b.groups {
			gaps, ok := gauss.NewBlock(s.p, group.Missing)
			if !ok {
				return false
			}
			for _, i := range group.Rows {
				own, left := b.squares(py, gaps, group, i)
				if ownSills && !(own > leastSquares && left > 0) {
					continue
				}
				t.squares += own
				t.logDet += s.logDet + gaps.LogDet
				t.freedom += left
				t.logSills += left * math.Log(own/left)
			}
		}
	}
	return true
}

// leastSquares is what rounding leaves of a row whose readings are all the same.
const leastSquares = 1e-20

// squares returns a row's generalised sum of squares, and its degrees of freedom.
func (b *batch) squares(py framework.Matrix, gaps gauss.Block, group gauss.Group, row int) (squares, freedom float64) {
	return linalg.Dot(b.y.Row(row), py.Row(row)) - gaps.Form(py.Row(row), py.Row(row)), float64(len(b.stations) - len(b.regressors) - len(group.Missing))
}
