// Package calibrate adjusts the width and shape of conditional laws to the errors
// with which the stations predict one another.
//
// A stationary model gives every place with the same neighbours the same spread,
// but a real field is rough in some places on some days. So the quantile of a law
// F at the probability Φ(z) becomes that of F at Φ(f·g(z)). The factor f follows the
// size of that day's errors near the site, and the curve g gives the errors their
// observed shape. The median does not move.
package calibrate

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

const (
	// localShare is the part of a site's spread that follows its neighbours' errors.
	localShare = 0.4
	// fewestStations is how many must report on a date for its errors to count.
	fewestStations = 5
	// fewestErrors is how many it takes to estimate a shape.
	fewestErrors = 300
)

// A Calibration is what the stations' errors say about the laws at new sites.
type Calibration struct {
	// sizes holds each reading's absolute error over the mean of its row's, and
	// counted holds 1 where there is one. Both are 0 elsewhere.
	sizes, counted framework.Matrix
	shape          curve
}

// None leaves every law as it is.
func None() *Calibration { return &Calibration{shape: curve{normalKnots, normalKnots}} }

// Calibrate goes by some errors, which are NaN for a limit and in a gap. It takes their shape too, unless a summary gives that.
func (n Network) Calibrate(ctx context.Context, errors framework.Matrix, known *Summary) (*Calibration, error) {
	c := &Calibration{sizes: framework.NewMatrix(errors.Rows, errors.Cols), counted: framework.NewMatrix(errors.Rows, errors.Cols)}
	meanOverRMS := make([][]float64, len(n.Patches))
	for p, patch := range n.Patches {
		sizes, counted := errors.Select(nil, patch.Stations), framework.NewMatrix(errors.Rows, len(patch.Stations))
		for t := range errors.Rows {
			meanOverRMS[p] = append(meanOverRMS[p], relativeSizes(sizes.Row(t), counted.Row(t)))
		}
		patch.Keep(c.sizes, sizes)
		patch.Keep(c.counted, counted)
	}
	if known != nil {
		c.shape = curve{normalKnots, known.Shape}
		return c, nil
	}
	standardised := make([][]float64, len(n.Patches))
	err := n.Each(ctx, func(p int, omega framework.Matrix) error {
		standardised[p] = c.standardised(n.Patches[p], omega, meanOverRMS[p])
		return nil
	})
	c.shape = newCurve(slices.Concat(standardised...))
	return c, err
}

// standardised returns the sizes of the errors of a patch's own stations, each over the sd that the others would give it.
func (c *Calibration) standardised(patch vicinity.Block, omega framework.Matrix, meanOverRMS []float64) (all []float64) {
	weights, sizes, counted := nearness(omega), patch.Of(c.sizes), patch.Of(c.counted)
	for i := range omega.Rows {
		weights.Set(i, i, 0)
	}
	factors := localFactors(weights, sizes, counted)
	for t, ratio := range meanOverRMS {
		for i := patch.Given; i < sizes.Cols; i++ {
			if counted.At(t, i) > 0 {
				all = append(all, sizes.At(t, i)*ratio/factors.At(i, t))
			}
		}
	}
	return all
}

// leaveOneOut returns the standardised errors of ordinary kriging, NaN in the
// gaps. Each row has a level of its own, since Ω leaves out a family's common factors.
func leaveOneOut(omega, z framework.Matrix) (framework.Matrix, error) {
	rows, err := gauss.New(omega, z)
	if err != nil {
		return framework.Matrix{}, err
	}
	filled := z.Select(nil, nil)
	for i, v := range filled.Data {
		if math.IsNaN(v) {
			filled.Data[i] = 0
		}
	}
	solved := rows.Solve(filled, func(t int) *gauss.Pattern { return rows.Of[t] })
	ones := framework.Matrix{Rows: len(rows.Patterns), Cols: z.Cols, Data: slices.Repeat([]float64{1}, len(rows.Patterns)*z.Cols)}
	levelWeights := rows.Solve(ones, func(k int) *gauss.Pattern { return rows.Patterns[k] })
	diagonals := make([][]float64, len(rows.Patterns))
	for k, p := range rows.Patterns {
		diagonals[k] = rows.Diagonal(p)
	}
	errors := z.Select(nil, nil)
	for t, p := range rows.Of {
		weights := levelWeights.Row(p.Index)
		total := linalg.Dot(weights, ones.Row(0))
		level := linalg.Dot(weights, filled.Row(t)) / total
		for _, i := range p.Present() {
			precision := diagonals[p.Index][i] - weights[i]*weights[i]/total
			errors.Set(t, i, (solved.At(t, i)-level*weights[i])/math.Sqrt(precision))
		}
	}
	return errors, nil
}

// relativeSizes turns a row of errors into their sizes over the mean size, marks
// those that count, and returns the mean size over the root mean square.
func relativeSizes(errors, counted []float64) float64 {
	var n, sum, sumSquares float64
	for _, e := range errors {
		if !math.IsNaN(e) {
			n, sum, sumSquares = n+1, sum+math.Abs(e), sumSquares+e*e
		}
	}
	if n < fewestStations || !(sum > 1e-9*n) || math.IsInf(sum, 0) {
		clear(errors)
		return 0
	}
	for i, e := range errors {
		if errors[i] = 0; !math.IsNaN(e) {
			errors[i], counted[i] = math.Abs(e)*n/sum, 1
		}
	}
	return sum / math.Sqrt(n*sumSquares)
}

// nearness weights a station by the inverse cube of its semivariogram with the site.
func nearness(correlations framework.Matrix) framework.Matrix {
	weights := framework.NewMatrix(correlations.Rows, correlations.Cols)
	for i, rho := range correlations.Data {
		gap := max(1-rho, 1e-9)
		weights.Data[i] = 1 / (gap * gap * gap)
	}
	return weights
}

// localFactors returns f, with a row per row of weights and a column per row of sizes.
func localFactors(weights, sizes, counted framework.Matrix) framework.Matrix {
	factors := linalg.Mul(linalg.Of(weights), linalg.Of(sizes).T())
	for i, total := range linalg.Mul(linalg.Of(weights), linalg.Of(counted).T()).Data {
		size := 1.0
		if total > 0 {
			size = factors.Data[i] / total
		}
		factors.Data[i] = 1 - localShare + localShare*size
	}
	return factors
}

// Factors returns f for each site, by row, on the given rows of the scores. The
// cross holds the sites' correlations with some stations, or with all for nil.
func (c *Calibration) Factors(cross framework.Matrix, rows, stations []int) framework.Matrix {
	if cross.Rows == 0 || len(rows) == 0 || c.sizes.Rows == 0 {
		return framework.Matrix{Rows: cross.Rows, Cols: len(rows), Data: slices.Repeat([]float64{1}, cross.Rows*len(rows))}
	}
	return localFactors(nearness(cross), c.sizes.Select(rows, stations), c.counted.Select(rows, stations))
}

// Law calibrates a law with the factor of its site and row.
func (c *Calibration) Law(model framework.Law, factor float64) Law {
	return Law{model, factor, &c.shape}
}
