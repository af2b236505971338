package monotone

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func survival(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// kinked is normal below a threshold, and above it generalised Pareto with another density.
func kinked(threshold, scale, shape float64) func(float64) float64 {
	return func(z float64) float64 {
		if z < threshold {
			return z
		}
		return threshold + scale*(math.Pow(survival(z)/survival(threshold), -shape)-1)/shape
	}
}

func TestATableFollowsItsFunction(t *testing.T) {
	student := distuv.StudentsT{Sigma: 1, Nu: 3}
	cases := map[string]func(float64) float64{
		"normal":    func(z float64) float64 { return 1e5 + 2*z },
		"lognormal": math.Exp,
		"student":   func(z float64) float64 { return student.Quantile(survival(-z)) }, // infinite from 8.3 on
		"bounded":   kinked(1, 0.5, -0.3),
	}
	for threshold := 0.99; threshold < 2.4; threshold += 0.053 {
		cases[fmt.Sprint("kink at ", threshold)] = kinked(threshold, 1.5, 0.25)
	}
	for name, f := range cases {
		table, err := Of(f)
		if err != nil || table.Check() != nil || len(table.Levels) > 250 {
			t.Fatalf("%s: %v, with the table %v", name, err, table)
		}
		worst := 0.0
		for z := -4.5; z < 4.5; z += 0.0017 {
			worst = max(worst, math.Abs(table.Score(f(z))-z))
			if back := table.Score(table.Value(z)); !(math.Abs(back-z) < 1e-9) {
				t.Fatalf("%s: the score of the value at %g is %g", name, z, back)
			}
		}
		if !(worst < 1e-4 || worst < 1e-3 && strings.HasPrefix(name, "kink")) {
			t.Errorf("%s: a score is off by %.2g", name, worst)
		}
	}
}

func TestEndsAndFlats(t *testing.T) {
	table, err := Of(func(z float64) float64 { return max(0, z) * max(0, z) })
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ got, want float64 }{
		{table.Value(math.Inf(-1)), 0}, {table.Value(math.Inf(1)), math.Inf(1)},
		{table.Score(-1), math.Inf(-1)}, {table.Score(0), 0}, {table.Score(4), 2},
	} {
		if c.got != c.want {
			t.Errorf("got %g, want %g", c.got, c.want)
		}
	}
	if !math.IsNaN(table.Value(math.NaN())) || !math.IsNaN(table.Score(math.NaN())) {
		t.Error("a gap became a number")
	}
}

func TestAFunctionThatFallsIsRefused(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"falling": func(z float64) float64 { return -z }, "undefined": math.Log,
		"wavy": func(z float64) float64 { return z + math.Sin(math.Pi*z) },
	} {
		if _, err := Of(f); err == nil || !strings.Contains(err.Error(), "increasing") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
