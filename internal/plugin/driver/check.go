package driver

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// ErrNaN marks a reply that holds NaN, or an infinity other than a log density
// of −∞. The plugin is still running, and may do better at another point.
var ErrNaN = errors.New("not a finite number")

// CheckDescription returns the first flaw that would keep a family from being fitted.
func CheckDescription(d framework.Description) error {
	if d.Name == "" {
		return errors.New("a family without a name")
	}
	named := map[string]bool{}
	for _, p := range d.Parameters {
		switch {
		case p.Name == "":
			return errors.New("a parameter without a name")
		case named[p.Name]:
			return fmt.Errorf("two parameters called %s", p.Name)
		case !(p.Lower <= p.Upper):
			return fmt.Errorf("the bounds %g and %g for %s, which are not in order", p.Lower, p.Upper, p.Name)
		case !finite(p.Start) || !p.Fixed && (p.Start < p.Lower || p.Start > p.Upper):
			return fmt.Errorf("the start %g for %s, which is outside its bounds %g and %g", p.Start, p.Name, p.Lower, p.Upper)
		case !finite(p.Unit) || p.Unit < 0:
			return fmt.Errorf("the unit %g for %s, which is not positive", p.Unit, p.Name)
		}
		named[p.Name] = true
	}
	for _, p := range d.Parameters {
		if p.Intercept != "" && !named[p.Intercept] {
			return fmt.Errorf("the intercept %s for %s, which is not a parameter", p.Intercept, p.Name)
		}
	}
	for _, start := range d.Starts {
		for _, name := range slices.Sorted(maps.Keys(start)) {
			if !named[name] || !finite(start[name]) {
				return fmt.Errorf("the start %s = %g, which is not a number for a parameter", name, start[name])
			}
		}
	}
	return nil
}

// CheckGradient returns the first flaw in an answer to Evaluate.
func CheckGradient(g framework.Gradient, want Want, rows, sites, parameters int) error {
	if len(g.LogDensity) != rows {
		return fmt.Errorf("%d log densities for %d rows", len(g.LogDensity), rows)
	}
	possible := true
	for i, v := range g.LogDensity {
		if math.IsInf(v, -1) {
			possible = false
		} else if !finite(v) {
			return fmt.Errorf("%v as the log density of row %d: %w", v, i+1, ErrNaN)
		}
	}
	if want == Density {
		return nil
	}
	err := cmp.Or(
		CheckVector("derivatives by the parameters", g.Parameters, parameters),
		checkShape("derivatives by Ω", g.Omega, sites, sites))
	if err == nil {
		for i := range sites {
			if !finite(g.Omega.At(i, i)) {
				g.Omega.Set(i, i, 0) // the diagonal means nothing
			}
		}
		err = CheckFinite("derivatives by Ω", g.Omega.Data)
	}
	if err == nil && want == ScoresGradient {
		err = CheckMatrix("derivatives by the scores", g.Scores, rows, sites)
	}
	if !possible && errors.Is(err, ErrNaN) {
		return fmt.Errorf("a density of 0, which has no gradient: %w", framework.ErrDomain)
	}
	return err
}

// CheckVector returns a flaw unless x is so many finite numbers.
func CheckVector(what string, x []float64, length int) error {
	if len(x) != length {
		return fmt.Errorf("%d %s instead of %d", len(x), what, length)
	}
	return CheckFinite(what, x)
}

// CheckMatrix returns a flaw unless m is finite and of that size.
func CheckMatrix(what string, m framework.Matrix, rows, cols int) error {
	return cmp.Or(checkShape(what, m, rows, cols), CheckVector(what, m.Data, rows*cols))
}

func checkShape(what string, m framework.Matrix, rows, cols int) error {
	if (m.Rows != rows || m.Cols != cols) && len(m.Data)+rows*cols > 0 {
		return fmt.Errorf("%d × %d %s instead of %d × %d", m.Rows, m.Cols, what, rows, cols)
	}
	return nil
}

// CheckFinite returns a flaw unless every number is finite.
func CheckFinite(what string, x []float64) error {
	for _, v := range x {
		if !finite(v) {
			return fmt.Errorf("%v among the %s: %w", v, what, ErrNaN)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
