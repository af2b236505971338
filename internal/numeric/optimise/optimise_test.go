package optimise

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func finish(t *testing.T, cost func(x []float64) (float64, []float64), start, lower, upper []float64) (*Search, bool) {
	t.Helper()
	p := Problem{Lower: lower, Upper: upper, Cost: func(_ context.Context, x []float64) (float64, []float64, error) {
		for j := range x {
			if x[j] < lower[j] || x[j] > upper[j] {
				t.Errorf("%v is outside the box", x)
			}
		}
		c, g := cost(x)
		return c, g, nil
	}}
	s, err := p.Begin(t.Context(), start)
	if err != nil {
		t.Fatal(err)
	}
	converged, err := s.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return s, converged
}

func rosenbrock(x []float64) (float64, []float64) {
	a, b := 1-x[0], x[1]-x[0]*x[0]
	return 100 * (a*a + 100*b*b), []float64{-200*a - 40000*b*x[0], 20000 * b}
}

func TestFindsTheMinimum(t *testing.T) {
	saddle := func(x []float64) (float64, []float64) {
		return x[0]*x[0] + 5*(x[1]*x[1]-1)*(x[1]*x[1]-1), []float64{2 * x[0], 20 * x[1] * (x[1]*x[1] - 1)}
	}
	flat := func(x []float64) (float64, []float64) {
		return 50*x[0]*x[0] + math.Exp(-3*x[1]), []float64{100 * x[0], -3 * math.Exp(-3*x[1])}
	}
	walled := func(x []float64) (float64, []float64) {
		if x[0] > 1.2 {
			return math.Inf(1), nil
		}
		return rosenbrock(x)
	}
	for name, c := range map[string]struct {
		cost               func([]float64) (float64, []float64)
		start, upper, want []float64
		atBound            [2]bool
	}{
		"in a curved valley":       {rosenbrock, []float64{-1.2, 1}, []float64{5, 5}, []float64{1, 1}, [2]bool{}},
		"on a bound":               {rosenbrock, []float64{-1.2, 1}, []float64{0.5, 5}, []float64{0.5, 0.25}, [2]bool{true, false}},
		"from a saddle":            {saddle, []float64{1, 0}, []float64{5, 5}, []float64{0, 1}, [2]bool{}},
		"at the end of a plateau":  {flat, []float64{1, 0}, []float64{5, 5}, []float64{0, 5}, [2]bool{false, true}},
		"beside the domain's edge": {walled, []float64{0, 3}, []float64{5, 5}, []float64{1, 1}, [2]bool{}},
	} {
		s, converged := finish(t, c.cost, c.start, []float64{-5, -5}, c.upper)
		got := []float64{s.X[0], math.Abs(s.X[1])}
		if !converged || !floats.EqualApprox(got, c.want, 0.02) || [2]bool{s.AtBound(0), s.AtBound(1)} != c.atBound {
			t.Errorf("%s: %v, converged %v; want %v", name, s.X, converged, c.want)
		}
	}
}

func TestAWrongGradientDoesNotConverge(t *testing.T) {
	lying := func(x []float64) (float64, []float64) { return 100 * x[0] * x[0], []float64{200*x[0] - 100} }
	if s, converged := finish(t, lying, []float64{-1}, []float64{-5}, []float64{5}); converged {
		t.Errorf("converged at %v", s.X)
	}
}
