package relation

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// line returns the correlations of stations in a row, and scores that follow them, with some gaps.
func line(stations, rows int, gaps float64) (omega, z framework.Matrix, c framework.Calendar) {
	rng := rand.New(rand.NewPCG(1, 2))
	omega, z = framework.NewMatrix(stations, stations), framework.NewMatrix(rows, stations)
	for i := range omega.Data {
		omega.Data[i] = math.Exp(-math.Abs(float64(i/stations-i%stations)) / 5)
	}
	must.Get(gauss.Sampler(omega))(rng, z)
	for i := range z.Data {
		if rng.Float64() < gaps {
			z.Data[i] = math.NaN()
		}
	}
	for row := range rows {
		c.Times = append(c.Times, row)
	}
	return omega, z, c
}

func TestKrigingAndMomentsAreThoseOfEachRowAlone(t *testing.T) {
	const d = 6
	covariance, z, _ := line(d, 30, 0.4)
	for i := range covariance.Data {
		covariance.Data[i] *= float64(1+i/d) * float64(1+i%d)
	}
	k := must.Get(newKriging(covariance, z))
	means, sds := k.gaps()
	want := mat.NewDense(d, d, nil)
	for row := range z.Rows {
		present := gauss.GroupByGaps(z.Select([]int{row}, nil))[0].Present(d)
		mean, left := mat.NewVecDense(d, nil), mat.DenseCopyOf(covariance.Dense())
		if len(present) > 0 {
			var weights, explained mat.Dense
			cross := covariance.Select(present, nil).Dense()
			if err := weights.Solve(covariance.Select(present, present).Dense(), cross); err != nil {
				t.Fatal(err)
			}
			mean.MulVec(weights.T(), mat.NewVecDense(len(present), z.Select([]int{row}, present).Data))
			explained.Mul(cross.T(), &weights)
			left.Sub(left, &explained)
		}
		for j := range d {
			if math.Abs(means.At(row, j)-mean.AtVec(j)) > 1e-9 || math.Abs(math.Pow(sds.At(row, j), 2)-left.At(j, j)) > 1e-9 {
				t.Fatalf("row %d, station %d: %g ± %g, want %g with the variance %g", row, j, means.At(row, j), sds.At(row, j), mean.AtVec(j), left.At(j, j))
			}
		}
		want.Add(want, left)
		want.RankOne(want, 1, mean, mean)
	}
	if want.Scale(1/float64(z.Rows), want); !mat.EqualApprox(k.moments().Dense(), want, 1e-9) {
		t.Errorf("the moments are\n%v, want\n%v", mat.Formatted(k.moments().Dense()), mat.Formatted(want))
	}
}

// rootMeanSquares are those of the shifts, and of the stretches' logarithms, in the gaps of a station.
func rootMeanSquares(r *Relations, z framework.Matrix, station int) (shift, stretch float64) {
	var count float64
	for row := range z.Rows {
		if math.IsNaN(z.At(row, station)) {
			shift += math.Pow(r.Shift.At(row, station), 2)
			stretch += math.Pow(math.Log(r.Stretch.At(row, station)), 2)
			count++
		}
	}
	return math.Sqrt(shift / count), math.Sqrt(stretch / count)
}

func TestATrueModelIsLeftNearlyAlone(t *testing.T) {
	omega, z, c := line(20, 1000, 0.1)
	r := must.Get(measure(t.Context(), omega, z, framework.Matrix{}, c))
	// The error of kriging is about 0.45 there.
	if shift, stretch := rootMeanSquares(r, z, 10); shift > 0.1 || stretch > 0.1 || r.Memory.Correlation(1) > 0.05 {
		t.Errorf("shifts of %g, stretches of %g, and a memory of %v", shift, stretch, r.Memory)
	}
}

func TestADistantTwinIsFound(t *testing.T) {
	omega, z, c := line(20, 1000, 0)
	for row := range z.Rows {
		if z.Set(row, 0, 0.99*z.At(row, 19)+0.14*z.At(row, 0)); row%10 == 0 {
			z.Set(row, 0, math.NaN())
		}
	}
	r := must.Get(measure(t.Context(), omega, z, framework.Matrix{}, c))
	var squares float64
	for row := 0; row < z.Rows; row += 10 {
		squares += math.Pow(omega.At(0, 1)*z.At(row, 1)+r.Shift.At(row, 0)-z.At(row, 19), 2) / 100
	}
	// By its place alone it would be off by over 1.
	if math.Sqrt(squares) > 0.4 {
		t.Errorf("a gap lies %g from its twin, with the weight %g", math.Sqrt(squares), r.Weight)
	}
}
