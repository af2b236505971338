package fit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// ScoresOf returns a panel's under a margin, with the sides of the censored readings.
func ScoresOf(m framework.FittedMargin, p *framework.Panel) copula.Scores {
	z := copula.Scores{Matrix: margin.Scores(m, p), Sides: limits.Of(m).Sides(p)}
	if !z.Censored() {
		return z
	}
	z.Sides = z.Sides.Select(nil, nil)
	for i, score := range z.Data {
		if math.IsNaN(score) {
			z.Sides.Data[i] = 0
		}
	}
	return z
}

// SpreadScores returns the comparison's without its tail, and with each limit replaced by a draw from beyond it. They are standard normal if the margin is right.
func (f *Fitting) SpreadScores() framework.Matrix {
	if !f.Comparison.Data().Censored() {
		return f.Comparison.Scores
	}
	z, rng := ScoresOf(f.Comparison.FittedMargin, f.Training), rand.New(rand.NewPCG(f.Seed("spread"), 0))
	for i, side := range z.Sides.Data {
		if side != 0 {
			z.Data[i] += side * orthant.DrawHalf(rng, -side*z.Data[i])
		}
	}
	return z.Matrix
}

// tailOf returns the side on which the config's tail censors all scores, and the score from which it does. The side is 0 without a tail.
func tailOf(probability float64) (side, limit float64) {
	switch {
	case probability == 0:
		return 0, 0
	case probability > 0.5:
		return framework.Below, special.Quantile(probability)
	}
	return framework.Above, special.Quantile(probability)
}

// keepTail censors the scores that are known to lie outside the tail.
func (m *Margin) keepTail() {
	side, limit := tailOf(m.tail)
	if side == 0 {
		return
	}
	sides := framework.NewMatrix(m.Scores.Rows, m.Scores.Cols)
	copy(sides.Data, m.Sides.Data)
	for i, z := range m.Scores.Data {
		if side*(z-limit) >= 0 && sides.Data[i] != -side {
			m.Scores.Data[i], sides.Data[i] = limit, side
		}
	}
	m.Sides = sides
}

// A Window is the range in which each of a margin's scores would have been exact. Its zero value is no limit at all.
type Window struct{ lower, upper framework.Matrix }

// Window returns that of the rows in use.
func (m *Margin) Window() Window {
	if m.Sides.Rows == 0 {
		return Window{}
	}
	ends := func(side float64) framework.Matrix {
		p := framework.Panel{Frame: m.Panel.Frame, Stations: m.Panel.Stations, Calendar: m.Panel.Calendar, Values: limits.Of(m.FittedMargin).InForce(m.Panel, side)}
		for i, v := range p.Values.Data {
			if math.IsInf(v, 0) {
				p.Values.Data[i] = math.NaN()
			}
		}
		z := margin.Scores(m.FittedMargin, &p)
		tailSide, limit := tailOf(m.tail)
		for i, v := range z.Data {
			if math.IsNaN(v) {
				z.Data[i] = math.Inf(int(side))
			}
			if side == tailSide && side*(z.Data[i]-limit) > 0 {
				z.Data[i] = limit
			}
		}
		return z.Select(UsedRows(m.Scores), nil)
	}
	return Window{ends(framework.Below), ends(framework.Above)}
}

// Tie returns scores in which all that lie outside the window are equal, and beyond all
// others. Rows that are not empty take the window's in turn, so a model's draws are censored as the data were.
func (w Window) Tie(z framework.Matrix) framework.Matrix {
	const beyond, rounding = 40, 1e-9
	return w.each(z, func(z, lower, upper float64) float64 {
		switch {
		case z <= lower+rounding:
			return -beyond
		case z >= upper-rounding:
			return beyond
		}
		return z
	})
}

// Clamp is Tie for a plot: each score outside the window moves to its end.
func (w Window) Clamp(z framework.Matrix) framework.Matrix {
	return w.each(z, func(z, lower, upper float64) float64 { return max(lower, min(upper, z)) })
}

func (w Window) each(z framework.Matrix, f func(z, lower, upper float64) float64) framework.Matrix {
	if w.lower.Rows == 0 {
		return z
	}
	z = z.Select(nil, nil)
	for turn, row := range UsedRows(z) {
		lower, upper := w.lower.Row(turn%w.lower.Rows), w.upper.Row(turn%w.lower.Rows)
		for j, v := range z.Row(row) {
			z.Set(row, j, f(v, lower[j], upper[j]))
		}
	}
	return z
}

// Of returns the window of some stations.
func (w Window) Of(stations []int) Window {
	if w.lower.Rows == 0 {
		return w
	}
	return Window{w.lower.Select(nil, stations), w.upper.Select(nil, stations)}
}

// refuseLimits refuses limits to a margin that would take them for readings.
func (f *Fitting) refuseLimits() error {
	p := f.Data.Panel
	if _, able := f.family.(framework.LimitAware); able || p.Sides.Rows == 0 {
		return nil
	}
	name := "the program's own margin"
	switch {
	case f.OutsideMargin.Named():
		name = "the margin " + f.Config.Margin.Plugin
	case f.Own.Margin == nil:
		name = "a " + f.Config.Margin.Family + " margin"
	}
	return fault.Input("%d readings are written as limits, such as <0.5, which %s cannot take; use the margin.family skew-t, normal or rain", f.Result.Data.Censored, name)
}

// checkCensoring refuses what does not go with the fitted margin's censored readings, or with their absence.
func (f *Fitting) checkCensoring() error {
	if f.Comparison.Sides.Rows > 0 && f.Config.Estimator == "full" && !f.IsSnapshot() {
		return fault.Input("estimator: full does not take censored readings or a tail; use estimator: ifm, or where zeros are all that is censored, margin.family: skew-t")
	}
	const fewestInTail = 30
	count := func(z framework.Matrix) int { return floats.Count(isNumber, z.Data) }
	if exact, all := count(limits.Exact(f.Comparison.Scores, f.Comparison.Sides)), count(f.Comparison.Scores); f.Config.Tail != 0 && exact < min(fewestInTail, 1+all/10) {
		return fault.Input("tail: %g leaves %d exact scores of %d, too few to fit to; move it towards 0.5, or take the other tail if this one is censored", f.Config.Tail, exact, all)
	}
	if f.Own.Margin != nil {
		return f.Data.RefuseTies(limits.Of(f.Comparison.FittedMargin))
	}
	return nil
}
