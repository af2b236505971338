package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// kolmogorovSmirnov tests scores against the standard normal law. As in R, the
// p-value is exact for fewer than 100 of them without ties, and otherwise the limit.
func kolmogorovSmirnov(scores []float64) *result.Test {
	sorted := slices.Sorted(slices.Values(scores))
	n := float64(len(sorted))
	var distance float64
	for i, z := range sorted {
		u := special.CDF(z)
		distance = max(distance, u-float64(i)/n, float64(i+1)/n-u)
	}
	p := limitSurvival(math.Sqrt(n) * distance)
	if n < 100 && len(slices.Compact(sorted)) == len(scores) {
		p = 1 - exactCDF(len(scores), distance)
	}
	return &result.Test{Statistic: distance, PValue: max(0, min(1, p))}
}

// limitSurvival is Kolmogorov's 2 Σ (−1)^(k−1) exp(−2k²x²), which is 1 to rounding below x = 0.15.
func limitSurvival(x float64) (p float64) {
	if x < 0.15 {
		return 1
	}
	for k, sign := 1.0, 2.0; k*x < 5 || k == 1; k, sign = k+1, -sign {
		p += sign * math.Exp(-2*k*k*x*x)
	}
	return p
}

// exactCDF is Durbin's P(D < d) = n!/nⁿ · (Hⁿ)_kk, where d = (k − h)/n with 0 < h ≤ 1.
func exactCDF(n int, d float64) float64 {
	k := int(float64(n)*d) + 1
	size, h := 2*k-1, float64(k)-float64(n)*d
	durbin := mat.NewDense(size, size, nil)
	for i := range size {
		for j := range min(size, i+2) {
			steps, entry := float64(i-j+1), 1.0
			if j == 0 {
				entry -= math.Pow(h, steps)
			}
			if i == size-1 {
				entry -= math.Pow(h, steps)
			}
			if j == 0 && i == size-1 {
				entry += math.Pow(max(0, 2*h-1), steps)
			}
			durbin.Set(i, j, entry/math.Gamma(steps+1))
		}
	}
	column, product := mat.NewVecDense(size, nil), mat.NewVecDense(size, nil)
	column.SetVec(k-1, 1)
	for i := range n {
		product.MulVec(durbin, column)
		column.ScaleVec(float64(i+1)/float64(n), product)
	}
	return column.AtVec(k - 1)
}
