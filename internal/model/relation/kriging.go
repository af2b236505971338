package relation

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A kriging is the centred Gaussian law of some rows of scores, under one covariance. It works on correlations, and scales back.
type kriging struct {
	z, correlations framework.Matrix
	sds             []float64
	rows            *gauss.Rows
	// solved is each row's precision times its scaled scores.
	solved framework.Matrix
}

func newKriging(covariance, z framework.Matrix) (k *kriging, err error) {
	k = &kriging{z: z, correlations: covariance.Select(nil, nil), sds: make([]float64, z.Cols)}
	for j := range k.sds {
		k.sds[j] = math.Sqrt(covariance.At(j, j))
	}
	for i := range k.correlations.Data {
		k.correlations.Data[i] /= k.sds[i/z.Cols] * k.sds[i%z.Cols]
	}
	if k.rows, err = gauss.New(k.correlations, z); err != nil {
		return nil, err
	}
	scaled := framework.NewMatrix(z.Rows, z.Cols)
	for i, v := range z.Data {
		if !math.IsNaN(v) {
			scaled.Data[i] = v / k.sds[i%z.Cols]
		}
	}
	k.solved = k.rows.Solve(scaled, func(t int) *gauss.Pattern { return k.rows.Of[t] })
	return k, nil
}

// leftOut returns each score's error and sd given the others of its row. Both are NaN in a gap.
func (k *kriging) leftOut() (errors, sds framework.Matrix) {
	errors, sds = k.z.Select(nil, nil), k.z.Select(nil, nil)
	diagonals := make([][]float64, len(k.rows.Patterns))
	for t, p := range k.rows.Of {
		if diagonals[p.Index] == nil {
			diagonals[p.Index] = k.rows.Diagonal(p)
		}
		for _, j := range p.Present() {
			precision := diagonals[p.Index][j]
			errors.Set(t, j, k.sds[j]*k.solved.At(t, j)/precision)
			sds.Set(t, j, k.sds[j]/math.Sqrt(precision))
		}
	}
	return errors, sds
}

// gaps returns the mean and the sd of every score given its row, which matter in the gaps.
func (k *kriging) gaps() (means, sds framework.Matrix) {
	means, sds = linalg.Mul(linalg.Of(k.solved), linalg.Of(k.correlations)), framework.NewMatrix(k.z.Rows, k.z.Cols)
	variances := k.rows.Variances(k.correlations)
	for t, p := range k.rows.Of {
		for j, sd := range k.sds {
			means.Row(t)[j] *= sd
			sds.Set(t, j, sd*math.Sqrt(variances.At(j, p.Index)))
		}
	}
	return means, sds
}

// moments returns the mean of E[zzᵀ] over the rows, given what each has. With y = Pz, that is Σ + Σ·mean(yyᵀ − P)·Σ.
func (k *kriging) moments() framework.Matrix {
	outer := k.rows.NewOuter()
	outer.AddRows(k.solved)
	halved := linalg.Mul(linalg.Of(outer.ByOmega()), linalg.Of(k.correlations))
	moments := k.correlations.Select(nil, nil)
	linalg.AddSymmetric(moments, 2/float64(k.z.Rows), linalg.Of(k.correlations), linalg.Of(halved))
	for i := range moments.Data {
		moments.Data[i] *= k.sds[i/k.z.Cols] * k.sds[i%k.z.Cols]
	}
	return moments
}
