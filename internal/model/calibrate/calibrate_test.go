package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// line returns the correlations of stations one unit apart, and rows of scores that have them.
func line(t *testing.T, stations, rows int) (omega, z framework.Matrix) {
	t.Helper()
	omega, z = framework.NewMatrix(stations, stations), framework.NewMatrix(rows, stations)
	for i := range stations {
		for j := range stations {
			omega.Set(i, j, 0.9*math.Exp(-math.Abs(float64(i-j))/8))
		}
		omega.Set(i, i, 1)
	}
	sample, err := gauss.Sampler(omega)
	if err != nil {
		t.Fatal(err)
	}
	sample(rand.New(rand.NewPCG(1, 2)), z)
	return omega, z
}

func calibrated(t *testing.T, omega, z framework.Matrix) *Calibration {
	t.Helper()
	errors, err := Whole(omega).Errors(t.Context(), z, framework.Matrix{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return must.Get(Whole(omega).Calibrate(t.Context(), errors, nil))
}

type normal struct{ mean, sd float64 }

func (n normal) Value(z float64) float64 { return n.mean + n.sd*z }
func (n normal) Score(y float64) float64 { return (y - n.mean) / n.sd }

// krige solves the system of ordinary kriging for one station, and returns the standardised error.
func krige(t *testing.T, omega framework.Matrix, row []float64, station int) float64 {
	t.Helper()
	var others []int
	for j, v := range row {
		if j != station && !math.IsNaN(v) {
			others = append(others, j)
		}
	}
	n := len(others)
	system, wanted := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, nil)
	wanted.SetVec(n, 1)
	for a, i := range others {
		system.SetRow(a, append(omega.Select([]int{i}, others).Data, 1))
		system.Set(n, a, 1)
		wanted.SetVec(a, omega.At(i, station))
	}
	var weights mat.VecDense
	if err := weights.SolveVec(system, wanted); err != nil {
		t.Fatal(err)
	}
	miss := row[station]
	for a, i := range others {
		miss -= weights.AtVec(a) * row[i]
	}
	return miss / math.Sqrt(1-mat.Dot(&weights, wanted))
}

func TestErrorsAreThoseOfKrigingEachStation(t *testing.T) {
	omega, z := line(t, 12, 3)
	for row, gaps := range [][]int{{}, {2, 7}, {0, 1, 3, 4, 6, 9, 11}} {
		for _, j := range gaps {
			z.Set(row, j, math.NaN())
		}
	}
	errors, err := leaveOneOut(omega, z)
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range errors.Data {
		want := krige(t, omega, z.Row(i/z.Cols), i%z.Cols)
		if math.Abs(got-want) > 1e-10 || math.IsNaN(got) != math.IsNaN(want) {
			t.Errorf("row %d, station %d: got %g, want %g", i/z.Cols, i%z.Cols, got, want)
		}
	}
}

func TestIntervalsOfATrueModelStillHold(t *testing.T) {
	const stations, target = 41, 20
	omega, z := line(t, stations, 3000)
	var others, all []int
	for j := range stations {
		if j != target {
			others = append(others, j)
		}
	}
	for row := range z.Rows {
		all = append(all, row)
	}
	c := calibrated(t, omega.Select(others, others), z.Select(nil, others))
	factors := c.Factors(omega.Select([]int{target}, others), all, nil)
	var covered float64
	errors, _ := leaveOneOut(omega, z)
	for row, factor := range factors.Data {
		if law := c.Law(normal{0, 1}, factor); math.Abs(errors.At(row, target)) < law.Value(1.644854) {
			covered++
		}
	}
	if share := covered / float64(z.Rows); share < 0.86 || share > 0.92 {
		t.Errorf("90%% intervals cover %.3f", share)
	}
}

func TestLawsWidenWhereTheFieldIsRough(t *testing.T) {
	omega, z := line(t, 40, 50)
	for j := range 10 {
		z.Row(7)[j] += float64(2*(j%2) - 1)
	}
	copy(z.Row(8), slices.Repeat([]float64{math.NaN()}, 37))
	c := calibrated(t, omega, z)
	f := c.Factors(omega.Select([]int{4, 30}, nil), []int{7, 8}, nil)
	if f.At(0, 0) < 1.3 || f.At(1, 0) > 1 || f.At(0, 1) != 1 {
		t.Errorf("the factors are %v for a rough and a smooth place, on a full and a nearly empty date", f.Data)
	}
	model := normal{3, 0.5}
	law := c.Law(model, f.At(0, 0))
	for x := -5.0; x <= 5; x += 0.25 {
		y := law.Value(x)
		if math.Abs(law.Score(y)-x) > 1e-12 || math.Abs(y+law.Value(-x)-6) > 1e-12 {
			t.Errorf("the quantile %g at %g does not invert, is not where draws go, or is off centre", y, x)
		}
	}
}

func TestFewErrorsLeaveTheShapeAlone(t *testing.T) {
	omega, z := line(t, 6, 10)
	if law := calibrated(t, omega, z).Law(normal{0, 1}, 1); math.Abs(law.Value(1.5)-1.5) > 1e-14 {
		t.Errorf("the quantile at 1.5 moved to %g", law.Value(1.5))
	}
}
