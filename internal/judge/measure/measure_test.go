package measure

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g", what, got, want)
	}
}

func TestReferenceValues(t *testing.T) {
	z := framework.NewMatrix(12, 2)
	for i, y := range []float64{2, 1, 5, 3, 9, 4, 6, 12, 7, 8, 11, 10} {
		copy(z.Row(i), []float64{float64(i + 1), y})
	}
	m := Of(z, Pairs(2, 2000, 1))[0]
	expect(t, "ϱ_L", m.Lower, 0.3103183980, 1e-9)
	expect(t, "ϱ_U", m.Upper, -0.3051334591, 1e-9)
	for rho, want := range map[float64]float64{0: 0, 0.5: 0.252294, 0.7: 0.450397, 0.9: 0.775232, 1: 1} {
		expect(t, "ϱ_N", gaussianTail(6/math.Pi*math.Asin(rho/2)), want, 2e-6)
	}
}

func correlated(rows, cols int, gaps float64) framework.Matrix {
	rng, z := rand.New(rand.NewPCG(1, 2)), framework.NewMatrix(rows, cols)
	for i := range rows {
		shared := rng.NormFloat64()
		for j := range cols {
			if z.Set(i, j, 0.8*shared+0.6*rng.NormFloat64()); rng.Float64() < gaps {
				z.Set(i, j, math.NaN())
			}
		}
	}
	return z
}

func uniforms(x []float64) []float64 {
	u := make([]float64, len(x))
	for i := range x {
		for _, other := range x {
			if other < x[i] {
				u[i]++
			} else if other == x[i] {
				u[i] += 0.5
			}
		}
		u[i] /= float64(len(x))
	}
	return u
}

func TestAgreesWithTheDefinitionsUnderGapsAndTies(t *testing.T) {
	z := correlated(151, 6, 0.15)
	for i := range z.Rows {
		z.Set(i, 1, math.Round(4*z.At(i, 1)))
		z.Set(i, 4, math.Round(3*z.At(i, 4))/3)
	}
	pairs := Pairs(z.Cols, 2000, 1)
	for i, m := range Of(z, pairs) {
		var x, y, d []float64
		for row := range z.Rows {
			if a, b := z.At(row, pairs[i].J), z.At(row, pairs[i].K); !math.IsNaN(a + b) {
				x, y = append(x, a), append(y, b)
			}
		}
		u, v := uniforms(x), uniforms(y)
		for side, got := range map[float64]float64{1: m.Lower, -1: m.Upper} {
			var a, b []float64
			for k := range u {
				if side*(0.5-u[k]) > 0 && side*(0.5-v[k]) > 0 {
					a, b = append(a, math.Pow(1-2*u[k], 6)), append(b, math.Pow(1-2*v[k], 6))
				}
			}
			expect(t, "ϱ", got, stat.Correlation(a, b, nil), 1e-10)
		}
		for k := range u {
			d = append(d, u[k]-v[k])
		}
		expect(t, "Spearman", m.Spearman, stat.Correlation(u, v, nil), 1e-10)
		expect(t, "skew", m.Skew, stat.Moment(3, d, nil)/math.Pow(stat.Moment(2, d, nil), 1.5), 1e-10)
	}
}

func TestGaussianDataHaveGaussianTails(t *testing.T) {
	m := Means(Of(correlated(20000, 5, 0), Pairs(5, 2000, 1)))
	expect(t, "ϱ_L", m.Lower, m.Normal, 0.02)
	expect(t, "ϱ_U", m.Upper, m.Normal, 0.02)
}

func TestPairsWithTooFewRowsAreLeftOut(t *testing.T) {
	few := Of(correlated(5, 2, 0), Pairs(2, 2000, 1))[0]
	got := Delta([]Measures{few, {Spearman: 0.5, Lower: 0.25, Skew: math.NaN()}}, []Measures{{}, {Spearman: 0.75}})
	text, err := json.Marshal(got)
	if want := `{"rho":0.25,"lower":0.25,"upper":0,"skew":null}`; err != nil || string(text) != want {
		t.Errorf("got %s, %v; want %s", text, err, want)
	}
	var back result.Delta
	if err := json.Unmarshal(text, &back); err != nil || back.Rho != 0.25 || !math.IsNaN(back.Skew) {
		t.Errorf("read back %v, %v", back, err)
	}
}

func TestPairs(t *testing.T) {
	if n := len(Pairs(63, 2000, 1)); n != 63*62/2 {
		t.Errorf("63 stations have %d pairs", n)
	}
	sample := Pairs(600, 2000, 1)
	if len(sample) != 2000 || !slices.Equal(sample, Pairs(600, 2000, 1)) || slices.Equal(sample, Pairs(600, 2000, 2)) {
		t.Error("the sample does not follow from the seed")
	}
	expect(t, "mean first station", mean(len(sample), func(i int) float64 { return float64(sample[i].J) }), 200, 12)
}

func BenchmarkOf(b *testing.B) {
	for _, c := range []struct {
		rows int
		gaps float64
	}{{10000, 0}, {153, 0}, {153, 0.04}} {
		z, pairs := correlated(c.rows, 64, c.gaps), Pairs(64, 2000, 1)
		b.Run(fmt.Sprintf("rows=%d/gaps=%g", c.rows, c.gaps), func(b *testing.B) {
			for b.Loop() {
				Of(z, pairs)
			}
		})
	}
}
