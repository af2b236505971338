package quad

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A Table is a law whose log density is linear between close points. It gives
// quantiles to about a thousandth of the law's spread, far into both tails.
type Table struct {
	x, log       []float64
	below, above []float64 // the mass on either side of each point
}

// Tabulate follows a peak closely enough for its quantiles. It returns nil if the peak has no mass.
func (p Peak) Tabulate(guess, step float64) *Table {
	edges, _ := p.Edges(guess, step)
	return p.TabulateOn(edges)
}

// TabulateOn is Tabulate over panels that are known.
func (p Peak) TabulateOn(edges []float64) *Table {
	if len(edges) < 2 {
		return nil
	}
	logs := make([]float64, len(edges))
	for i, x := range edges {
		logs[i] = p.Log(x)
	}
	top := slices.Max(logs)
	floor := top - 4*depth // between two modes the function may vanish
	for i := range logs {
		logs[i] = max(logs[i], floor)
	}
	t := &Table{x: []float64{edges[0]}, log: []float64{logs[0]}}
	var refine func(a, b, fa, fb float64, level int)
	refine = func(a, b, fa, fb float64, level int) {
		middle := (a + b) / 2
		at := max(p.Log(middle), floor)
		tolerance := 0.05 * (1 + (top-max(fa, fb))/4)
		if bend := math.Abs(at - (fa+fb)/2); level == 0 || level < 12 && bend > tolerance {
			refine(a, middle, fa, at, level+1)
			refine(middle, b, at, fb, level+1)
			return
		}
		t.addParabola(a, b, fa, at, fb)
	}
	for i := 1; i < len(edges); i++ {
		refine(edges[i-1], edges[i], logs[i-1], logs[i], 0)
	}
	return t.finish()
}

// addParabola extends the table from a to b, along the parabola through three log densities.
func (t *Table) addParabola(a, b, fa, middle, fb float64) {
	const pieces = 8
	bend := 4 * (middle - (fa+fb)/2)
	lift := bend / (6 * pieces * pieces) // what a chord loses on average
	for k := 1.0; k <= pieces; k++ {
		s := k / pieces
		t.x, t.log = append(t.x, a+s*(b-a)), append(t.log, fa+s*(fb-fa)+bend*s*(1-s)+lift)
	}
}

func (t *Table) finish() *Table {
	n, top := len(t.x), slices.Max(t.log)
	t.below, t.above = make([]float64, n), make([]float64, n)
	density := special.Exp(t.log[0] - top)
	for i := 1; i < n; i++ {
		next, rise := special.Exp(t.log[i]-top), t.log[i]-t.log[i-1]
		mean := (next + density) / 2
		if math.Abs(rise) > 1e-5 {
			mean = (next - density) / rise
		}
		t.above[i-1] = mean * (t.x[i] - t.x[i-1])
		t.below[i], density = t.below[i-1]+t.above[i-1], next
	}
	for i := n - 2; i >= 0; i-- {
		t.above[i] += t.above[i+1]
	}
	return t
}

// Value returns the quantile at the probability Φ(z).
func (t *Table) Value(z float64) float64 {
	n := len(t.x)
	mass := special.CDF(-math.Abs(z)) * t.above[0]
	if z <= 0 {
		i := max(1, sort.SearchFloat64s(t.below[:n-1], mass))
		return t.within(i-1, i, (mass-t.below[i-1])/(t.below[i]-t.below[i-1]))
	}
	i := max(1, sort.Search(n-1, func(i int) bool { return t.above[i] < mass }))
	return t.within(i, i-1, (mass-t.above[i])/(t.above[i-1]-t.above[i]))
}

// within returns the point that has a share of the mass between two neighbours on the side of the first.
func (t *Table) within(from, to int, share float64) float64 {
	if rise := t.log[to] - t.log[from]; math.Abs(rise) > 1e-9 {
		share = math.Log1p(share*math.Expm1(rise)) / rise
	}
	return t.x[from] + share*(t.x[to]-t.x[from])
}

// Draw returns a random value.
func (t *Table) Draw(rng *rand.Rand) float64 { return t.Value(rng.NormFloat64()) }
