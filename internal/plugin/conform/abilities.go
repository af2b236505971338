package conform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

func gradientAgrees(t trial) error { return derivativesAgree(t, driver.Density) }

// derivativesAgree takes differences of the log densities that come with a want.
func derivativesAgree(t trial, want driver.Want) error {
	z := usualRows()
	at, release := t.load(all, usualRows())
	defer release()
	at.Scores = z
	g := t.evaluateAt(at, z.Rows, driver.ScoresGradient)
	plain := t.evaluateAt(at, z.Rows, driver.Gradient)
	if !floats.EqualFunc(g.LogDensity, t.evaluateAt(at, z.Rows, want).LogDensity, near) {
		return fmt.Errorf("the log densities that come with the gradient, %.5g, are not those without it", g.LogDensity)
	}
	if !floats.EqualFunc(g.Parameters, plain.Parameters, near) || !floats.EqualFunc(g.Omega.Data, plain.Omega.Data, near) {
		return errors.New("the gradient changes when the derivatives by the scores are wanted too")
	}

	// compare moves some entries together, from down to up, and then puts them back.
	var finding error
	compare := func(what string, got, down, up float64, entries ...*float64) {
		sumAt := func(value float64) float64 {
			for _, entry := range entries {
				defer func(old float64) { *entry = old }(*entry)
				*entry = value
			}
			return floats.Sum(t.evaluateAt(at, z.Rows, want).LogDensity)
		}
		want := (sumAt(up) - sumAt(down)) / (up - down) / float64(len(entries))
		if finding == nil && !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
			finding = fmt.Errorf("the derivative by %s is %.6g, but differences give %.6g", what, got, want)
		}
	}
	const h = 1e-4
	for j, p := range t.info.Parameters {
		value := t.values[j]
		step := h * max(cmp.Or(p.Unit, 1), math.Abs(value))
		if down, up := max(p.Lower, value-step), min(p.Upper, value+step); down < up {
			compare(p.Name, g.Parameters[j], down, up, &at.Parameters[j])
		}
	}
	for _, entry := range [][2]int{{0, 1}, {1, 0}, {1, 3}, {3, 2}} {
		i, k := entry[0], entry[1]
		value := at.Omega.At(i, k)
		what := fmt.Sprintf("the entry (%d, %d) of Ω, apart from its mirror image,", i+1, k+1)
		compare(what, g.Omega.At(i, k), value-h, value+h, &at.Omega.Row(i)[k], &at.Omega.Row(k)[i])
	}
	for row := range z.Rows {
		i := (row + 3) % stations
		compare(fmt.Sprintf("score %d of the row %g", i+1, z.Row(row)), g.Scores.At(row, i), z.At(row, i)-h, z.At(row, i)+h, &z.Row(row)[i])
	}
	if got := g.Scores.At(3, 1); finding == nil && got != 0 {
		return fmt.Errorf("the derivative by a gap is %g instead of 0", got)
	}
	return finding
}

func predictionAgrees(t trial) error {
	z := usualRows()
	rows, levels := []int{4, 1, 2, 3}, []float64{-2.5, -1, 0, 0.7, 2}
	quantiles := t.predict(z, rows, levels)
	for i, target := range unknown {
		for k, row := range rows {
			given := z.Select([]int{row}, known).Data
			law := t.line([]int{known[0], known[1], target}, append(given, 0), 2)
			for j, level := range levels {
				q := quantiles.At(i*len(rows)+k, j)
				// Quantiles are often read from a table, so a small shift in the score is allowed too.
				if p := special.CDF(level); !(law.cdf(q-0.01)-tolerance <= p && p <= law.cdf(q+0.01)+tolerance) {
					return fmt.Errorf("given the scores %g, the %.4f quantile at station %s is %.4f, where the density puts the probability %.4f",
						given, p, t.sites[target].ID, q, law.cdf(q))
				}
			}
		}
	}
	return nil
}

func conditionalDrawsAgree(t trial) error {
	z := usualRows()
	for _, row := range []int{2, 3} {
		given := z.Select([]int{row}, known).Data
		draws := t.simulateGiven(z, row, driver.Draws{Count: 20000, Seed: 3})
		if err := t.plane(all, given).compare(draws, t.pick(unknown)); err != nil {
			return fmt.Errorf("given the scores %g, %w", given, err)
		}
	}
	if t.info.SimulateEach {
		return drawsGivenEachRowAgree(t)
	}
	return nil
}

// drawsGivenEachRowAgree lets a high row and a low one take turns.
func drawsGivenEachRowAgree(t trial) error {
	const turns = 2500
	z, rows := usualRows(), []int{1, 2}
	draws := t.simulateGiven(z.Select(slices.Repeat(rows, turns), nil), driver.EachRow, driver.Draws{Count: turns * len(rows), Seed: 4})
	for k, row := range rows {
		given, own := z.Select([]int{row}, known).Data, make([]int, turns)
		for turn := range own {
			own[turn] = turn*len(rows) + k
		}
		if err := t.plane(all, given).compare(draws.Select(own, nil), t.pick(unknown)); err != nil {
			return fmt.Errorf("with one draw for each row, given the scores %g, %w", given, err)
		}
	}
	return nil
}
