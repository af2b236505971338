package driver

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	if err := CheckParameters(d.Parameters); err != nil {
		return err
	}
	for _, start := range d.Starts {
		for _, name := range slices.Sorted(maps.Keys(start)) {
			named := slices.ContainsFunc(d.Parameters, func(p framework.Parameter) bool { return p.Name == name })
			if !named || !finite(start[name]) {
				return fmt.Errorf("the start %s = %g, which is not a number for a parameter", name, start[name])
			}
		}
	}
	return nil
}

// CheckParameters returns the first flaw in those of a family or of a kernel.
func CheckParameters(parameters []framework.Parameter) error {
	named := map[string]bool{}
	for _, p := range parameters {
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
	for _, p := range parameters {
		if p.Intercept != "" && !named[p.Intercept] {
			return fmt.Errorf("the intercept %s for %s, which is not a parameter", p.Intercept, p.Name)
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
	if len(g.Errors) > 0 {
		if err := CheckVector("errors of the log densities", g.Errors, rows); err != nil {
			return err
		}
	}
	if want == Density {
		return nil
	}
	err := cmp.Or(
		CheckVector("derivatives by the parameters", g.Parameters, parameters),
		CheckShape("derivatives by Ω", g.Omega, sites, sites))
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
	return cmp.Or(CheckShape(what, m, rows, cols), CheckVector(what, m.Data, rows*cols))
}

// CheckShape returns a flaw unless m is of that size.
func CheckShape(what string, m framework.Matrix, rows, cols int) error {
	if (m.Rows != rows || m.Cols != cols) && len(m.Data)+rows*cols > 0 {
		return fmt.Errorf("%d × %d %s instead of %d × %d", m.Rows, m.Cols, what, rows, cols)
	}
	return nil
}

// CheckFinite returns a flaw unless every number is finite.
func CheckFinite(what string, x []float64) error {
	if finite(floats.Sum(x)) { // far quicker than a look at each
		return nil
	}
	for _, v := range x {
		if !finite(v) {
			return fmt.Errorf("%v among the %s: %w", v, what, ErrNaN)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// CheckCarried refuses the abilities of a margin that the protocol has no calls for. Without them the fit would be another model.
func CheckCarried(fitted framework.FittedMargin) error {
	const lacks = "its fit is a framework.%s, which a plugin cannot be; remove those methods, or give the margin to package analysis in Options"
	switch fitted.(type) {
	case framework.Local:
		return fmt.Errorf(lacks, "Local")
	case framework.Persistent:
		return fmt.Errorf(lacks, "Persistent")
	case framework.Lasting:
		return fmt.Errorf(lacks, "Lasting")
	}
	if bounded, ok := fitted.(framework.Bounded); ok {
		if lower, upper := bounded.Bounds(); finite(lower) || finite(upper) {
			return fmt.Errorf(lacks, "Bounded")
		}
	}
	return nil
}

// CheckSummary returns the first flaw that would keep a margin's summary out of a result.
func CheckSummary(s framework.MarginSummary) error {
	if s.Family == "" {
		return errors.New("a summary without a family")
	}
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		if !finite(s.Parameters[name]) {
			return fmt.Errorf("a summary in which %s is %v", name, s.Parameters[name])
		}
	}
	return nil
}

// CheckCoordinates returns a flaw unless a parametric margin lies within its bounds.
func CheckCoordinates(x, lower, upper []float64) error {
	if len(lower) != len(x) || len(upper) != len(x) {
		return fmt.Errorf("%d coordinates with %d lower and %d upper bounds", len(x), len(lower), len(upper))
	}
	for k, v := range x {
		if !finite(v) || !(lower[k] <= v && v <= upper[k]) {
			return fmt.Errorf("the coordinate %g, which is outside its bounds %g and %g", v, lower[k], upper[k])
		}
	}
	return nil
}

// CheckScores returns a flaw unless just those readings have a score that have so many lags.
func CheckScores(z framework.Matrix, p *framework.Panel, lags int) error {
	if err := CheckShape("scores", z, p.Values.Rows, p.Values.Cols); err != nil {
		return err
	}
	for i, score := range z.Data {
		row, station := i/z.Cols, i%z.Cols
		complete := true
		for k := 0; k <= lags && complete; k++ {
			earlier, ok := p.Calendar.Lag(row, k)
			complete = ok && !math.IsNaN(p.Values.At(earlier, station))
		}
		if complete == math.IsNaN(score) {
			return fmt.Errorf("the score %v for the reading %v of station %s on %s",
				score, p.Values.Data[i], p.Stations[station].ID, p.Calendar.Label(row))
		}
	}
	return nil
}
