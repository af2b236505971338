package persist

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %g, want %g", what, got, want)
	}
}

// conditional is the textbook's law of the unknown errors given the known ones.
func conditional(m Memory, times, known, unknown []int, errors []float64) (mean *mat.VecDense, covariance *mat.Dense) {
	block := func(rows, cols []int) *mat.Dense {
		b := mat.NewDense(len(rows), len(cols), nil)
		b.Apply(func(i, j int, _ float64) float64 {
			if lag := times[rows[i]] - times[cols[j]]; lag != 0 {
				return m.Correlation(max(lag, -lag))
			}
			return 1
		}, b)
		return b
	}
	var weights mat.Dense
	_ = weights.Solve(block(known, known), block(known, unknown))
	values := mat.NewVecDense(len(known), nil)
	for k, i := range known {
		values.SetVec(k, errors[i])
	}
	mean, covariance = new(mat.VecDense), new(mat.Dense)
	mean.MulVec(weights.T(), values)
	covariance.Mul(block(unknown, known), &weights)
	covariance.Sub(block(unknown, unknown), covariance)
	return mean, covariance
}

func TestKrigingAndChainsAreThoseOfTheDenseLaw(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var m Memory
		for k := range m {
			m[k] = max(0, 0.3*rng.Float64()-0.105)
		}
		var times, known, unknown []int
		var errors []float64
		var isKnown []bool
		for i, time := 0, 0; i < 30; i++ {
			time += 1 + rng.IntN(4)/3*rng.IntN(40)
			times, isKnown = append(times, time), append(isKnown, i == 7 || i != 9 && rng.IntN(2) == 0)
			if isKnown[i] {
				known, errors = append(known, i), append(errors, rng.NormFloat64())
			} else {
				unknown, errors = append(unknown, i), append(errors, math.NaN())
			}
		}
		mean, covariance := conditional(m, times, known, unknown, errors)
		means, variances := m.Krige(times, errors)
		// A series for each shock, in which that shock alone is 1, gives the chain as a matrix.
		chain, n := m.Chain(times, isKnown), len(unknown)
		walk, root := chain.Begin(n), mat.NewDense(n, n, nil)
		for a, i := range unknown {
			near(t, "a mean", means[i], mean.AtVec(a), 1e-9)
			near(t, "a variance", variances[i], covariance.At(a, a), 1e-9)
			root.Set(a, a, 1)
			walk.Next(root.RawRowView(a))
		}
		for a, weight := range chain.SumWeights() {
			near(t, "a shock's weight in the sum", weight, mat.Sum(root.ColView(a)), 1e-9)
			for b := range n {
				want := covariance.At(a, b) / math.Sqrt(covariance.At(a, a)*covariance.At(b, b))
				near(t, "a correlation", mat.Dot(root.RowView(a), root.RowView(b)), want, 1e-9)
			}
		}
	}
}

func TestAnEstimateFindsAnOffsetAndAPartThatFades(t *testing.T) {
	const series, dates, offset, fading, kept = 300, 200, 0.25, 0.4, 0.6
	rng, errors := rand.New(rand.NewPCG(2, 2)), framework.NewMatrix(dates, series)
	var c framework.Calendar
	for row := range dates {
		c.Times = append(c.Times, row)
	}
	for j := range series {
		level, x := rng.NormFloat64(), rng.NormFloat64()
		for row := range dates {
			x = kept*x + math.Sqrt(1-kept*kept)*rng.NormFloat64()
			errors.Set(row, j, 3*(math.Sqrt(offset)*level+math.Sqrt(fading)*x+math.Sqrt(1-offset-fading)*rng.NormFloat64()))
			if rng.IntN(5) == 0 {
				errors.Set(row, j, math.NaN())
			}
		}
	}
	m := Estimate(c, errors)
	for _, lag := range []int{1, 2, 5, 30, 100} {
		near(t, "a correlation", m.Correlation(lag), offset+fading*math.Pow(kept, float64(lag)), 0.05)
	}
	if m := Estimate(framework.Calendar{Times: []int{3}}, errors.Select([]int{0}, nil)); m != (Memory{}) {
		t.Errorf("one date has the memory %v", m)
	}
}
